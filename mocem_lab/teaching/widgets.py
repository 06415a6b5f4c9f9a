"""Sliders that redraw through a running kernel, for the notebooks of release 0.1.0."""

import io
from collections.abc import Callable
from typing import Any

import matplotlib.pyplot as plt
from IPython.display import display


def explore(draw: Callable[..., None], **sliders: tuple[float, float, float, float]) -> None:
    """A picture with a slider (low, high, step, start) for each argument of `draw`.

    The same output holds the first picture as a plain image, for readers with no kernel.
    """
    import ipywidgets

    controls = {}
    for name, (low, high, step, start) in sliders.items():
        kind = ipywidgets.IntSlider if isinstance(step, int) else ipywidgets.FloatSlider
        label, style = name.replace("_", " "), {"description_width": "initial"}
        controls[name] = kind(start, min=low, max=high, step=step, description=label, style=style)
        controls[name].continuous_update = False
    image = ipywidgets.Image(format="png", layout={"max_width": "100%", "align_self": "flex-start"})

    def redraw(change: Any = None) -> None:
        with io.BytesIO() as buffer:
            draw(**{name: control.value for name, control in controls.items()})
            plt.savefig(buffer, format="png")
            plt.close()  # so that the notebook does not show it a second time
            image.value = buffer.getvalue()

    redraw()
    for control in controls.values():
        control.observe(redraw, "value")
    view = ipywidgets.VBox([*controls.values(), image])._repr_mimebundle_()
    text = f"A picture with sliders for {', '.join(sliders)}; run the cell to move them."
    display(view | {"image/png": bytes(image.value), "text/plain": text}, raw=True)
