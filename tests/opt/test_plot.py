import matplotlib.pyplot as plt
import numpy as np
import pytest

from mocem import minimize

from models import LINE, seeded


@pytest.mark.parametrize("objectives", [1, 2, 3, 6])
def test_plots_take_an_axis_and_keep_names_as_text(objectives):
    names = [f"$ per {number} \\bad{{$" for number in range(objectives)]
    centres = np.linspace(0, 1, objectives)
    result = minimize(lambda x: (x[0] - centres) ** 2, LINE, objective_names=names, **seeded(600))
    given = plt.subplots()[1]
    assert result.plot(given) is given
    own = result.plot()
    assert (own.name == "3d") == (objectives == 3)
    for ax in given, own:
        ax.figure.canvas.draw()  # a name read as a formula would raise here
        assert ax.has_data()
