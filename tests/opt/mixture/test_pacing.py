from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from mocem import Optimizer, benchmarks, minimize
from mocem_opt.mixture import loop, pacing

from models import SQUARE, Recorded, corner


def states(budget, **settings):
    """The state of a run after each number of evaluations."""
    state = loop.start(np.array(SQUARE), budget, loop.Settings(**settings))
    return [replace(state, evaluations=spent) for spent in range(budget)]


def test_samples_grow_and_screening_fades_without_a_leap():
    run = states(30_000)
    sizes = np.array([pacing.population(state) for state in run])
    efforts = np.array([pacing.candidates_per_point(state) for state in run])
    assert (sizes[0], sizes[-1], set(np.diff(sizes))) == (4, 200, {0, 1})
    assert (efforts[0], efforts[-1]) == (225, 1) and (np.diff(efforts) <= 0).all()
    assert (efforts[:-1] <= 1.25 * efforts[1:] + 1).all()


def test_the_setting_keeps_screening_up_or_turns_it_off():
    assert pacing.candidates_per_point(states(30_000, screening=True)[-1]) > 1
    assert pacing.candidates_per_point(states(100, screening=False)[0]) == 1


@pytest.mark.parametrize(
    "variables, budget, setting, size",
    [
        (10, 2_000, None, 22),
        (10, 2_001, None, 22),
        (2, 15_000, None, 20),
        (80, 15_000, None, 100),
        (10, 60, None, 10),
        (10, 20, None, 6),
        (10, 3, None, 3),
        (10, 15_000, False, 24),
    ],
)
def test_the_first_sample(variables, budget, setting, size):
    optimizer = Optimizer([(0, 1)] * variables, max_evaluations=budget, screening=setting)
    assert len(optimizer.ask()) == size


def test_the_start_of_a_run_does_not_depend_on_a_distant_budget():
    def first_points(budget):
        model = Recorded(corner)
        options = {"max_evaluations": budget, "callback": lambda so_far: so_far.evaluations >= 150}
        minimize(model, SQUARE, seed=0, **options)
        return np.array(model.points)

    np.testing.assert_array_equal(first_points(600), first_points(10**6))


@pytest.mark.parametrize(
    "known, budget, size, screens",
    [(1_000, 15_000, 60, True), (30_000, 30_000, 200, False), (30_000, 200, 4, True)],
)
def test_known_points_count_as_spent_but_a_short_run_is_still_screened(
    known, budget, size, screens
):
    x = np.random.default_rng(0).random((known, 2))
    sheet = pd.DataFrame(np.hstack([x, corner(x)]), columns=["x0", "x1", "f0", "f1"])
    optimizer = Optimizer(SQUARE, known=sheet, max_evaluations=budget, seed=0)
    assert len(optimizer.ask()) == size
    assert (len(optimizer._search.method_state.training_set) > 0) == screens


def test_a_long_run_that_is_stopped_early_is_about_as_good_as_a_short_one():
    problem = benchmarks.get("MOP2")

    def gap(**options):
        stop = {"callback": lambda so_far: so_far.evaluations >= 200}
        results = [minimize(problem, seed=seed, **stop, **options) for seed in range(3)]
        volume = np.median([each.hypervolume(problem.reference) for each in results])
        return 1 - volume / problem.true_hyperarea

    planned = gap(max_evaluations=200)
    assert gap() < 1.5 * planned < gap(screening=False)
