import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint

from mocem import minimize

from models import SQUARE, Recorded, corner, seeded


@pytest.mark.parametrize("whole", [False, True])
def test_keep_feasible_never_calls_the_model_outside(constrained_method, whole):
    def inside(x):
        return np.hypot(x[0] - 90, x[1] - 10)

    model, limit = Recorded(corner), NonlinearConstraint(inside, 0, 6, keep_feasible=True)
    options = {"method": constrained_method, "integrality": whole, "x0": [0, 0], "population": 30}
    result = minimize(model, [(0, 100)] * 2, limit, max_evaluations=300, seed=0, **options)
    assert max(map(inside, model.points)) <= 6 and result.failed == 0
    assert result.evaluations == len(model.points) == len(np.unique(model.points, axis=0))
    assert 100 < result.evaluations <= 113 if whole else result.evaluations == 300
    assert np.ptp(result.x[:, 0]) > 7


def test_keep_feasible_ends_with_a_message_if_no_point_turns_up():
    model, beyond = Recorded(corner), LinearConstraint([1, 1], 3, np.inf, keep_feasible=True)
    result = minimize(model, SQUARE, beyond, **seeded(100))
    assert (model.points, result.success, "keep_feasible" in result.message) == ([], False, True)
