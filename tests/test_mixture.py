"""The mixture method: its parts by hand, and what it promises as a whole."""

import numpy as np
import pytest
from models import SQUARE, corner
from numpy.testing import assert_allclose, assert_array_equal

import mocem
from mocem.mixture import archive, draws, elite, loop
from mocem.mixture.components import COMPONENTS
from mocem.points import Points


def points(f, violation=None):
    f = np.array(f, dtype=float)
    return Points(f, f, f[:, :0] if violation is None else np.array(violation)[:, None])


def test_leads_by_hand():
    others = np.array([[2.0, 3], [0, 3], [0, 0]])
    assert_allclose(elite.leads(np.array([[1.0, 1]]), others), [[5, 4, 0]])


def test_thinning_takes_from_the_crowd_and_leaves_no_hole():
    t = np.array([0, 0.25, 0.5, 0.501, 0.502, 0.503, 0.75, 1])
    kept = t[elite.thin(np.column_stack([t, 1 - t]), 5)]
    assert_allclose(np.sort(kept), [0, 0.25, 0.5, 0.75, 1], atol=0.004)
    assert len(elite.thin(np.ones((500, 2)), 7)) == 7


def test_feasible_points_come_first_and_scouts_must_be_ahead_of_them():
    pool = points([[5, 5]] * 4 + [[6, 6], [0, 0], [4, 6], [3, 7]], [0, 0, 0, 0, 1, 9, 2, 3.0])
    kept, scouts = elite.select(pool, 4)
    assert (sorted(kept), sorted(scouts)) == ([0, 1, 2, 3], [5, 6])


def test_gain_is_the_area_that_a_point_adds():
    kept, front = archive.Archive(), points([[0, 1], [1, 0]])
    archive.add(kept, front, 100)
    gains = archive.gain(kept, front, points([[0.5, 0.2], [1, 1], [0, 1], [-0.5, 1]]))
    assert_allclose(gains, [0.4, 0, 0, 0.05])
    assert_allclose(kept.room, [1, 0])


def test_weights_follow_the_gain_and_keep_a_floor():
    state = loop.start(np.array(SQUARE), 100, loop.Settings(components=("normal", "momentum")))
    state.counts = np.array([1, 3])
    loop.refit_weights(state, np.array([3.0, 1, 1, 1]))
    assert_allclose(state.merit, [0.3 * 0.75 + 0.35, 0.3 * 0.25 + 0.35])
    state.merit = np.array([1.0, 0])
    assert_allclose(draws.weights(state), [0.98, 0.02])


def test_the_first_sample_is_a_latin_hypercube():
    x = draws.latin_hypercube(np.array([[0, 10], [10, 20]]), 10, np.random.default_rng(0))
    assert_array_equal(np.sort(x, axis=0).astype(int).T, [range(10), range(10, 20)])


@pytest.mark.parametrize("component", COMPONENTS)
def test_each_component_improves_on_the_first_sample(component):
    options = {"vectorized": True, "seed": 0, "population": 20, "components": [component]}
    start, end = (mocem.minimize(corner, SQUARE, max_evaluations=n, **options) for n in (40, 1000))
    assert end.hypervolume([1, 1]) > start.hypervolume([1, 1]) + 0.01


def test_rescaling_the_objectives_changes_nothing():
    problem, scale = mocem.benchmarks.get("MOP4"), np.array([2.0**-30, 2.0**40])
    options = {"vectorized": True, "max_evaluations": 3000, "seed": 0}
    plain = mocem.minimize(problem.fun, problem.bounds, **options)
    scaled = mocem.minimize(lambda x: problem.fun(x) * scale, problem.bounds, **options)
    assert_array_equal(plain.x, scaled.x)


@pytest.mark.parametrize("move", [lambda x: x, lambda x: 1 - x, lambda x: x[:, ::-1]])
def test_reflecting_or_reordering_the_variables_does_no_harm(move):
    problem = mocem.benchmarks.get("ZDT1", layout="reflected")
    result = mocem.minimize(lambda x: problem.fun(move(x)), problem.bounds, vectorized=True, seed=0)
    assert result.hypervolume(problem.reference) > 0.999 * problem.true_hyperarea


@pytest.mark.parametrize("objectives", [1, 2, 3, 4, 10])
def test_one_to_ten_objectives_with_a_constraint(objectives):
    def model(x):  # the front is the unit sphere, with the last two variables at 0.3
        bowl = ((x[:, -2:] - 0.3) ** 2).sum(axis=1, keepdims=True)
        return x[:, :-2] + bowl, 1 - np.linalg.norm(x[:, :-2], axis=1)

    options = {"returns_constraints": True, "vectorized": True, "max_evaluations": 6000, "seed": 0}
    result = mocem.minimize(model, [(0, 1)] * (objectives + 2), **options)
    radius = np.linalg.norm(result.f, axis=1)
    assert radius.min() >= 1
    assert np.median(radius) < 1 + 0.01 * objectives**2 / 2
    assert len(result.f) == 1 if objectives == 1 else np.ptp(result.f, axis=0).min() > 0.8


def test_a_plateau_and_extreme_values_do_not_break_it():
    with np.errstate(all="raise", under="ignore"):
        flat = mocem.minimize(lambda x: [1, 1], SQUARE, max_evaluations=500, seed=0)
        huge = mocem.minimize(lambda x: corner(x) + 1e300 * (x[1] > 0.5), SQUARE, seed=0)
    assert len(flat.x) == 1
    assert huge.hypervolume([1, 1]) > 0.499
