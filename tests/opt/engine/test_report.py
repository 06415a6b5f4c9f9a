import numpy as np
import pytest
from scipy.optimize import LinearConstraint

from mocem import minimize

from models import SQUARE, corner


def test_all_points_fail(method):
    with pytest.warns(RuntimeWarning):
        result = minimize(lambda x: [np.nan] * 2, SQUARE, method=method, max_evaluations=450)
    assert (result.success, result.failed) == (False, 450)
    assert (result.x.shape, result.f.shape) == ((0, 2), (0, 2))
    assert "All 450 evaluations failed" in result.message


def test_a_constraint_that_nothing_meets(constrained_method):
    beyond = LinearConstraint([1, 1], 3, np.inf)
    options = {"method": constrained_method, "max_evaluations": 2000, "seed": 0}
    result = minimize(lambda x: [*corner(x), x[1]][:2], SQUARE, beyond, **options)
    assert (result.success, result.x.shape, result.f.shape) == (False, (0, 2), (0, 2))
    assert "No feasible point" in result.message
    assert result.least_violating == pytest.approx([1, 1], abs=0.02)
    assert result.least_violation == pytest.approx([1], abs=0.04)
    assert result.to_frame().empty
    with pytest.raises(ValueError, match="no point to pick"):
        result.pick()
