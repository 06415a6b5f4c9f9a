import numpy as np
import pandas as pd
import pytest
from scipy.optimize import Bounds, LinearConstraint

from mocem import Optimizer, minimize

from helpers import named
from models import SQUARE, Recorded, assert_same, corner, seeded

NAMES = {"variable_names": ["a", "b"], "objective_names": ["cost", "mass"]}


def test_known_results_join_the_search_and_cost_nothing(method):
    x = np.column_stack([np.linspace(0, 1, 200), np.zeros(200)])
    frame = pd.DataFrame(np.hstack([corner(x), x])[:, ::-1], columns=["B ", " a", "MASS", "Cost"])
    frame = pd.concat([frame.assign(note="by hand"), pd.DataFrame([[np.nan]], columns=["note"])])
    model, options = Recorded(corner), {"method": method, "population": 20, **NAMES, **seeded(100)}
    result = minimize(model, SQUARE, known=frame, **options)
    assert len(model.points) == result.evaluations == 100
    assert {tuple(row) for row in x} <= {tuple(row) for row in result.x}
    assert np.median(np.array(model.points)[-20:, 1]) < 0.1  # they led the search
    assert len(Optimizer(SQUARE, known=result, **options).result().x) == len(result.x)
    with pytest.raises(ValueError, match=r"no column for \['mass'\]"):
        minimize(model, SQUARE, known=frame.drop(columns="MASS"), **options)


def test_known_points_obey_the_signs_the_bounds_and_the_constraints():
    frame = pd.DataFrame(
        {"x0": [0.1, 0.9, 7], "x1": [0, 0, 0], "f0": [-9, -8, -7], "f1": [9, 8, 99]}
    )
    options = {"known": frame, "maximize": [False, True], **seeded(100)}
    with pytest.warns(UserWarning, match="1 rows of known are left out"):
        result = minimize(corner, SQUARE, LinearConstraint([1, 0], 0.5, 1), **options)
    assert result.f.tolist() == [[-8, 8]]
    with pytest.raises(ValueError, match="violation 0"):
        minimize(lambda x: (corner(x), 0), SQUARE, returns_constraints=True, known=frame[:2])
    with pytest.raises(ValueError, match="row 0 of known has no value for x1"):
        minimize(corner, SQUARE, known=frame.assign(x1=[None, 0, 0]))


def test_known_whole_numbers_are_not_paid_for_again(method, tmp_path):
    options, model = {"integrality": True, "method": method, "seed": 0}, Recorded(corner)
    minimize(model, [(0, 5)] * 2, max_evaluations=20, log=tmp_path / "log", **options)
    result = minimize(model, [(0, 5)] * 2, known=pd.read_csv(tmp_path / "log"), **options)
    assert len(np.unique(model.points, axis=0)) == len(model.points) == 36
    assert len(result.x) == 6 and "Every point" in result.message


def test_known_may_be_empty_or_all_failed_and_a_log_may_have_any_names(tmp_path):
    expected = minimize(corner, SQUARE, **seeded(100))
    assert_same(minimize(corner, SQUARE, known=pd.DataFrame(), x0=[], **seeded(100)), expected)
    minimize(lambda x: None, SQUARE, log=tmp_path / "failed", **seeded(100))
    failed, plain = pd.read_csv(tmp_path / "failed"), seeded(100) | {"screening": False}
    assert_same(minimize(corner, SQUARE, known=failed, **plain), minimize(corner, SQUARE, **plain))
    screened = minimize(
        corner, SQUARE, known=failed, **seeded(100)
    )  # it keeps away from those points
    assert screened.success and (screened.evaluations, screened.failed) == (100, 0)
    bounds = {"d": (0, 1), "pick": (0, 1)}
    minimize(lambda x: {"f0": x[0], "D": -x[0]}, bounds, log=tmp_path / "odd", **seeded(100))
    optimizer = Optimizer(bounds, known=pd.read_csv(tmp_path / "odd"))
    assert optimizer.result().objective_names == ["f0", "D"]
    optimizer.tell([], [])
    with pytest.raises(ValueError, match="known has 0 columns"):
        optimizer.tell(x := optimizer.ask(), x, violation=x[:, 0])


def test_known_cannot_turn_the_signs_or_bring_stale_values(tmp_path):
    frame = pd.DataFrame({"x0": [0.2], "x1": [0.0], "f0": [-9.0], "f1": [-9.0], "violation 0": [0]})
    assert minimize(corner, SQUARE, Bounds([0.5, 0], 1), known=frame, **seeded(100)).f.min() >= 0
    minimize(corner, SQUARE, known=frame, checkpoint=tmp_path / "run", **seeded(100))
    with pytest.raises(ValueError, match="different known"):
        minimize(
            corner, SQUARE, known=frame.assign(f0=1), checkpoint=tmp_path / "run", **seeded(100)
        )
    with pytest.warns(UserWarning, match="left out"):
        Optimizer([(1e6, 1e6 + 1), (0, 1)], known=frame.assign(x0=1e6 + 4))
    turned = minimize(lambda x: dict(reversed(named(x).items())), SQUARE, **seeded(100))
    with pytest.raises(ValueError, match="which order maximize"):
        minimize(named, SQUARE, maximize=[False, True], known=turned, **seeded(100))
