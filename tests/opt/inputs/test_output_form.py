import numpy as np
import pandas as pd
import pytest

from mocem import Problem, minimize

from helpers import POINTS, named
from models import LINE, SQUARE, Recorded, assert_same, corner, seeded


def test_dictionaries_give_the_names():
    def model(x):
        return {"cost": x[0], "mass": 1 - x[0] + x[1]}

    result = minimize(model, {"radius": (0, 1), "height": (0, 1)}, **seeded(200))
    assert_same(result, minimize(corner, SQUARE, **seeded(200)))
    assert list(result.to_frame()) == ["radius", "height", "cost", "mass"]
    assert (
        minimize(model, SQUARE, maximize={"mass": True, "cost": False}, **seeded(200)).f.max() > 1.9
    )


def test_the_users_signs(method):
    options = {"maximize": [True, False], "method": method, "max_evaluations": 400, "seed": 0}
    single = minimize(lambda x: [3, 1], LINE, **options)
    assert single.f.tolist() == [[3, 1]]
    assert single.hypervolume([0, 2]) == 3
    result = minimize(lambda x: [x[0], x[0] ** 2], [(-1, 1)], **options)
    np.testing.assert_array_equal(result.f[:, 0], result.x[:, 0])
    assert result.f[:, 0].min() > -0.05
    assert result.pick([1, 0]).f[0] == result.f[:, 0].max() > 0.95
    assert result.history["best f0"].iloc[-1] == result.f[:, 0].max()
    np.testing.assert_array_equal(result.plot().collections[0].get_offsets(), result.f)


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_changing_number_of_objectives(method, vectorized):
    model = Recorded(lambda x: corner(x)[..., : 2 if len(model.points) < 3 else 1])
    with pytest.raises(ValueError, match=r"\(2,\) against \(1,\)"):
        minimize(model, SQUARE, vectorized=vectorized, method=method, maximize=[True, False])


@pytest.mark.parametrize("kind", ["dict", "series"])
def test_with_no_names_given_the_first_order_holds_even_after_a_resume(kind, tmp_path):
    def model(x):
        order = slice(None, None, -1 if len(calls.points) > 1 and x[0] > 0.5 else 1)
        g = POINTS[kind](["low", "high"][order], [0.2 - x[0], x[0] - 0.9][order])
        return POINTS[kind](["cost", "mass"][order], corner(x)[order]), g

    calls, options = Recorded(model), {"returns_constraints": True, **seeded(100)}
    minimize(calls, SQUARE, checkpoint=tmp_path / "run", callback=lambda now: True, **options)
    result = minimize(calls, SQUARE, checkpoint=tmp_path / "run", **options)
    assert_same(
        result, minimize(lambda x: (corner(x), [0.2 - x[0], x[0] - 0.9]), SQUARE, **options)
    )
    assert result.objective_names == (["cost", "mass"] if kind == "dict" else ["f0", "f1"])


def test_the_labels_of_a_series_count_though_they_are_not_the_names():
    flags = pd.Series({"mass": True, "cost": False})
    assert minimize(named, SQUARE, maximize=flags, **seeded(100)).x[0] == pytest.approx(
        [0, 1], abs=0.1
    )
    result = minimize(lambda x: pd.Series(named(x)), SQUARE, **seeded(100))
    assert result.pick({"mass": 0, "cost": 1}).f[0] == result.f[:, 0].min()
    with pytest.raises(ValueError, match="csot"):
        result.pick({"csot": 0, "msas": 1})
    frame = pd.DataFrame({"ub": [1, 200], "lb": [0, 100]}, index=["a", "b"])
    assert Problem(corner, frame, variable_names=["b", "a"]).bounds.tolist() == [[100, 200], [0, 1]]
