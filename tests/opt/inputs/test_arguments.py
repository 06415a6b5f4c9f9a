import pandas as pd
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint

from mocem import minimize

from models import SQUARE, Recorded, corner


@pytest.mark.parametrize(
    "options, cause",
    [
        ({"bounds": None}, "bounds are needed"),
        ({"bounds": [0, 1]}, "pair per variable"),
        ({"bounds": [(0, 1)] * 10_001}, "10,000"),
        ({"bounds": [(0.2, 0.8)], "integrality": True}, "no whole number"),
        ({"integrality": [True]}, "1 entries for 2 variables"),
        ({"maximize": "yes"}, "maximize"),
        ({"maximize": [True] * 31}, "number of objectives"),
        ({"maximize": [True] * 3, "objective_names": ["a", "b"]}, "maximize has 3"),
        ({"maximize": [True] * 3, "method": "beta"}, "two objectives"),
        ({"max_evaluations": 0}, "max_evaluations"),
        ({"max_evaluations": 10**12}, "1,000,000,000"),
        ({"max_evaluations": 5, "replications": 3}, "too small"),
        ({"seed": -1}, "seed"),
        ({"workers": 0}, "workers"),
        ({"callback": 3}, "callback"),
        ({"population": 10**6}, "population"),
        ({"smoothing": 2}, "smoothing"),
        ({"x0": [[0.5, 2]]}, "x1 = 2.0"),
        ({"x0": [[0.5]]}, "shape"),
        ({"x0": pd.DataFrame({"a": [0]})}, "no column"),
        ({"variable_names": ["a", "a"]}, "repeated"),
        ({"constraints": {"type": "ineq"}}, "NonlinearConstraint"),
        ({"constraints": LinearConstraint([1, 1, 1], 0, 1)}, "2 columns"),
        ({"constraints": NonlinearConstraint(sum, 2, 1)}, "no value can meet"),
        ({"constraints": LinearConstraint([1, 1], 0, 1), "method": "beta"}, "does not handle"),
    ],
)
def test_bad_arguments_fail_before_the_first_evaluation(options, cause):
    model = Recorded(corner)
    with pytest.raises((ValueError, TypeError), match=cause):
        minimize(model, **{"bounds": SQUARE} | options)
    assert not model.points
