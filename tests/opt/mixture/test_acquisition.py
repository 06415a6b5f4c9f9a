import numpy as np
import pytest
from numpy.testing import assert_allclose

from mocem.points import Points
from mocem_opt.mixture import acquisition, surrogate

from helpers import taught
from models import corner


def test_the_lead_by_hand():
    front = np.array([[0.0, 1], [1, 0]])
    f = np.array([[0.25, 0.5], [0, 1], [1.5, 1.25], [-0.25, 3]])
    assert_allclose(acquisition.additive_lead(f, front), [0.5, 0, -0.5, 0.25])


@pytest.mark.parametrize("objectives", [1, 2, 3, 5])
def test_the_lead_is_its_definition(objectives):
    f, points = np.random.default_rng(0).normal(size=(2, 200, objectives))
    front = points[:30]  # some are dominated, as they are in a tilted front
    expected = (front - f[:, None]).max(axis=2).min(axis=1)
    assert_allclose(acquisition.additive_lead(f, front), expected, atol=1e-6)


def test_picks_by_hypervolume_take_the_largest_gain_first_and_nothing_that_is_covered():
    front = np.array([[0.0, 1], [1, 0]])
    f = np.array([[0.1, 0.7], [0.41, 0.41], [0.4, 0.4], [1.05, 1.05]])
    assert list(acquisition.most_hypervolume(f, front, 4, np.random.default_rng(0))) == [2, 0]


def test_feasible_candidates_come_first_and_forbidden_ones_never():
    state, x = taught(corner, constraint=lambda x: x[:, 2] - 0.5)
    x, model = x[:5], surrogate.fit(state)
    f = np.array([[-9.0, -9], [-9, -9], [5, 5], [-1, -1], [-9, -9]])
    predicted, allowed = Points(x, f, np.array([[2.0], [1], [0], [0], [0]])), np.arange(5) < 4
    assert list(np.argsort(-acquisition.score(state, model, predicted, allowed))) == [3, 2, 1, 0, 4]
    rows = acquisition.pick(state, model, predicted, allowed, 5, np.random.default_rng(0))
    assert list(rows) == [3, 2, 1, 0]
