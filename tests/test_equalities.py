"""The mixture samples on linear equalities, and closes in on curved ones."""

import numpy as np
import pytest
from models import Recorded, assert_same, corner
from numpy.testing import assert_allclose
from scipy.optimize import LinearConstraint, NonlinearConstraint

from mocem import minimize
from mocem.benchmarks import awkward
from mocem.optimize import equalities
from mocem.optimize.variables import Variables
from mocem.study.rivals import hard_cases

BOX = [(0, 1)] * 5
SHORT = {"max_evaluations": 200, "seed": 0, "screening": False}


def evaluated(constraints, bounds=BOX, **options):
    model = Recorded(corner)
    return minimize(model, bounds, constraints, **SHORT | options), np.array(model.points)


def test_a_projection_by_hand():
    planes, x = np.array([[1.0, 1, 1, 1]]), np.array([[0.5, 0.5, 0.3], [1, 0.8, 0]])
    moved = equalities.onto(planes, x, Variables([(0, 1)] * 3), np.random.default_rng(0))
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


def test_a_plane_is_given_up_if_the_function_bends_where_no_sample_was():
    def bends(x):  # linear in nearly all of the box, and met where the sum is 0.2
        return max(x.sum() - 0.7, (x.sum() - 0.2) / 2)

    result, _ = evaluated({"type": "eq", "fun": bends}, [(0, 1)] * 8, max_evaluations=3_000)
    assert result.success
    assert_allclose(result.x.sum(axis=1), 0.2, atol=0.0021)


@pytest.mark.parametrize("function", [np.sum, lambda x: x @ x])
def test_planes_and_tolerances_survive_a_checkpoint(function, tmp_path):
    limit, saved = NonlinearConstraint(function, 1, 1), {"checkpoint": tmp_path / "run"}
    options = {"max_evaluations": 1_000, "equality_tolerance": 0.01}
    evaluated(limit, callback=lambda now: now.evaluations > 50, **saved | options)
    assert_same(evaluated(limit, **saved | options)[0], evaluated(limit, **options)[0])


@pytest.mark.parametrize("name", awkward.EQUALITIES)
def test_the_front_along_an_equality_is_covered(name):
    gaps = [hard_cases.score(name, 15_000, None, seed) for seed in range(3)]
    assert np.median(gaps) < (0.001 if "weights" in name else 0.2)
