import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import NonlinearConstraint

from helpers import evaluated
from models import Recorded, assert_same


@pytest.mark.parametrize(
    "function", [lambda x: x.sum() - 1, lambda x: 3 * x[0] - x[1] - x[4] - 0.5]
)
def test_a_function_that_is_linear_is_recognised_without_calling_it_more(function):
    counted = Recorded(function)
    _, x = evaluated([{"type": "ineq", "fun": lambda x: x[3]}, {"type": "eq", "fun": counted}])
    assert len(counted.points) == 200
    assert_allclose([function(point) for point in x[20:]], 0, atol=1e-9)


def test_an_inequality_is_not_taken_for_a_plane():
    limits = [NonlinearConstraint(np.sum, 0, 0.8), NonlinearConstraint(lambda x: x[3] - x[4], 0, 0)]
    result, _ = evaluated(limits, max_evaluations=1_000)
    assert result.x.sum(axis=1).min() < 0.3


@pytest.mark.parametrize("function", [np.sum, lambda x: x @ x])
def test_planes_and_tolerances_survive_a_checkpoint(function, tmp_path):
    limit, saved = NonlinearConstraint(function, 1, 1), {"checkpoint": tmp_path / "run"}
    options = {"max_evaluations": 1_000, "equality_tolerance": 0.01}
    evaluated(limit, callback=lambda now: now.evaluations > 50, **saved | options)
    assert_same(evaluated(limit, **saved | options)[0], evaluated(limit, **options)[0])
