import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mocem
from mocem.points import Points, own_generator
from mocem_opt.mixture import draws, loop

from models import SQUARE, corner


def test_weights_follow_the_gain_and_keep_a_floor():
    state = loop.start(np.array(SQUARE), 100, loop.Settings(components=("normal", "momentum")))
    state.component_counts = np.array([1, 3])
    loop.refit_weights(state, np.array([3.0, 1, 1, 1]))
    assert_allclose(state.merit, [0.3 * 0.75 + 0.35, 0.3 * 0.25 + 0.35])
    state.merit = np.array([1.0, 0])
    assert_allclose(draws.weights(state), [0.98, 0.02])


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


def on_a_sphere(x):  # the front is the unit sphere, with the last two variables at 0.3
    bowl = ((x[:, -2:] - 0.3) ** 2).sum(axis=1, keepdims=True)
    return x[:, :-2] + bowl, 1 - np.linalg.norm(x[:, :-2], axis=1)


SPHERE = {"returns_constraints": True, "vectorized": True, "max_evaluations": 6000}


@pytest.mark.parametrize("objectives", [1, 2, 3, 4, 10])
def test_one_to_ten_objectives_with_a_constraint(objectives):
    result = mocem.minimize(on_a_sphere, [(0, 1)] * (objectives + 2), seed=0, **SPHERE)
    radius = np.linalg.norm(result.f, axis=1)
    assert radius.min() >= 1
    assert np.median(radius) < 1 + 0.01 * objectives**2 / 2
    assert len(result.f) == 1 if objectives == 1 else np.ptp(result.f, axis=0).min() > 0.8


@pytest.mark.slow
def test_with_ten_objectives_nine_runs_of_ten_reach_every_end():
    def reaches_every_end(seed):
        result = mocem.minimize(on_a_sphere, [(0, 1)] * 12, seed=seed, **SPHERE)
        return (result.f / np.linalg.norm(result.f, axis=1, keepdims=True)).max(axis=0).min() > 0.9

    assert sum(map(reaches_every_end, range(10, 20))) >= 9


def test_a_plateau_and_extreme_values_do_not_break_it():
    with np.errstate(all="raise", under="ignore"):
        flat = mocem.minimize(lambda x: [1, 1], SQUARE, max_evaluations=500, seed=0)
        huge = mocem.minimize(lambda x: corner(x) + 1e300 * (x[1] > 0.5), SQUARE, seed=0)
    assert len(flat.x) == 1
    assert huge.hypervolume([1, 1]) > 0.499


@pytest.mark.parametrize("budget, screens", [(200, True), (20_000, False)])
def test_driven_on_its_own_the_mixture_screens_and_makes_the_run_of_minimize(budget, screens):
    problem, rng = mocem.benchmarks.get("MOP-C2"), own_generator(1)
    state = loop.start(problem.bounds, budget, loop.Settings())
    while state.evaluations < budget:
        x = loop.ask(state, budget - state.evaluations, rng)
        loop.tell(state, Points(x, *problem.evaluate(x)))
    assert (len(state.training_set) > 0) == screens
    expected = mocem.minimize(problem, max_evaluations=budget, seed=1).f
    assert np.array_equal(np.unique(loop.finish(state).f, axis=0), expected)
