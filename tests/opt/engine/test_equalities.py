import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import LinearConstraint

from mocem_opt.engine import equalities
from mocem_opt.inputs.variables import Variables

from helpers import BOX, evaluated


def test_a_projection_by_hand():
    planes, x = np.array([[1.0, 1, 1, 1]]), np.array([[0.5, 0.5, 0.3], [1, 0.8, 0]])
    moved = equalities.move_onto(planes, x, Variables([(0, 1)] * 3), np.random.default_rng(0))
    assert_allclose(moved, [[0.4, 0.4, 0.2], [0.6, 0.4, 0]])


@pytest.mark.parametrize("screening", [False, True])
def test_every_point_is_on_the_stated_planes(screening):
    a = np.array([[1, 1, 1, 1, 1], [2, 2, 2, 2, 2], [1, 0, -1, 0, 0], [0, 0, 0, 1, 0]])
    limits = LinearConstraint(a, [2, 4, 0.1, 0], [2, 4, 0.1, 0.9])
    _, x = evaluated(limits, [*BOX[:4], (0.5, 0.5)], screening=screening)
    assert_allclose(x @ a[:3].T, [[2, 4, 0.1]] * 200, atol=1e-9)
    assert (x.min(), x.max() <= 1, np.ptp(x[:, 3]) > 0.5) == (0, True, True)


@pytest.mark.parametrize("whole", [[1, 1, 1, 1, 1], [1, 1, 1, 0, 0]])
def test_whole_numbers_share_a_total(whole):
    _, x = evaluated(LinearConstraint(np.ones(5), 60, 60), [(0, 50)] * 5, integrality=whole)
    assert (x[:, :3] % 1 == 0).all()
    assert np.isclose(x.sum(axis=1), 60).mean() > 0.75


def test_a_plane_that_misses_the_box_is_reported():
    result, _ = evaluated(LinearConstraint(np.ones(5), 7, 7))
    assert not result.success and result.least_violation == pytest.approx(2, abs=0.002)


def test_a_plane_is_given_up_if_the_function_bends_where_no_sample_was():
    def bends(x):  # linear in nearly all of the box, and met where the sum is 0.2
        return max(x.sum() - 0.7, (x.sum() - 0.2) / 2)

    result, _ = evaluated({"type": "eq", "fun": bends}, [(0, 1)] * 8, max_evaluations=3_000)
    assert result.success
    assert_allclose(result.x.sum(axis=1), 0.2, atol=0.0021)


def test_an_integer_among_many_variables_takes_no_more_memory():
    def peak(integers):
        variables = Variables([(0, 9)] * 2000, np.arange(2000) < integers)
        tracemalloc.start()
        equalities.move_onto(planes, x, variables, rng)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    rng = np.random.default_rng(0)
    a, x = rng.random((20, 2000)), rng.uniform(3, 6, (750, 2000))
    planes = np.column_stack([a, 4.5 * a.sum(axis=1)])
    assert peak(integers=1) < 1.3 * peak(integers=0)
