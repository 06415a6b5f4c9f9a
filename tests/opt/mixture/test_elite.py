import numpy as np
import pytest
from numpy.testing import assert_allclose

from mocem_opt.mixture import elite

from helpers import points


def test_leads_by_hand():
    others = np.array([[2.0, 3], [0, 3], [0, 0]])
    assert_allclose(elite.shifted_distances(np.array([[1.0, 1]]), others), [[5, 4, 0]])


def test_thinning_takes_from_the_crowd_and_leaves_no_hole():
    t = np.array([0, 0.25, 0.5, 0.501, 0.502, 0.503, 0.75, 1])
    kept = t[elite.thin(np.column_stack([t, 1 - t]), 5)]
    assert_allclose(np.sort(kept), [0, 0.25, 0.5, 0.75, 1], atol=0.004)
    assert len(elite.thin(np.ones((500, 2)), 7)) == 7


def test_feasible_points_come_first_and_scouts_must_be_ahead_of_them():
    pool = points([[5, 5]] * 4 + [[6, 6], [0, 0], [4, 6], [3, 7]], [0, 0, 0, 0, 1, 9, 2, 3.0])
    kept, scouts = elite.select(pool, 4)
    assert (sorted(kept), sorted(scouts)) == ([0, 1, 2, 3], [5, 6])


@pytest.mark.parametrize("objectives", [2, 3])
def test_with_few_objectives_an_end_is_an_objectives_best_point(objectives):
    f = np.random.default_rng(0).dirichlet(np.ones(objectives), 30)
    assert elite.ends_of(f).tolist() == f.argmin(axis=0).tolist()


@pytest.mark.parametrize("objectives", [4, 10])
def test_with_many_objectives_the_ends_lie_on_the_axes_and_survive_thinning(objectives):
    ends = np.eye(objectives)
    crowds = 0.9 * np.tile(ends, (5, 1))
    crowds += 0.1 * np.random.default_rng(0).dirichlet(np.ones(objectives), len(crowds))
    f = np.vstack([crowds, ends])
    rows = list(range(len(crowds), len(f)))
    assert elite.ends_of(f).tolist() == rows
    assert sorted(elite.thin(f, objectives)) == rows
