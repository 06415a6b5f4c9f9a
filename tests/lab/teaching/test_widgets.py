import ipywidgets
import matplotlib.pyplot as plt

from mocem_lab.teaching import widgets


def test_a_released_notebooks_widget_has_a_picture_and_redraws(monkeypatch):
    shown, boxes = [], []
    monkeypatch.setattr(widgets, "display", lambda bundle, raw: shown.append(bundle))
    monkeypatch.setattr(ipywidgets.Widget, "_widget_construction_callback", boxes.append)
    widgets.explore(lambda slope: plt.plot([0, slope]), slope=(1, 5, 1, 2))
    slider, image = next(box for box in boxes if isinstance(box, ipywidgets.VBox)).children
    assert bytes(image.value) == shown[0]["image/png"]
    slider.value = 3
    assert bytes(image.value) != shown[0]["image/png"]
