import numpy as np
from numpy.testing import assert_allclose

from mocem.paper import penalty


def test_penalty_on_four_points():
    f = np.array([[0.0, 10], [10, 0], [3, 0], [0, 0]])
    violation = np.array([[0.0, 0], [0, 0], [4, 0], [5, 2]])
    assert_allclose(penalty.mean_violation(violation), [0, 0, 0.4, 1])
    # Half are feasible. Third point: d = (0.5, 0.4), p = 0.5 * 0.4 + 0.5 * (0.3, 0).
    assert_allclose(penalty.penalised(f, violation), [[0, 1], [1, 0], [0.85, 0.6], [1.5, 1.5]])


def test_penalty_is_the_violation_while_nothing_is_feasible():
    modified = penalty.penalised(np.array([[1.0, 7], [1, 9]]), np.array([[2.0, 0], [1, 0]]))
    assert_allclose(modified, [[0.5, 0.5], [0.25, 0.25]])
