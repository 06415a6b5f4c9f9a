import numpy as np
import pandas as pd
import pytest

from mocem import minimize
from mocem.points import Points
from mocem_opt.mixture import training_set

from helpers import taught
from models import corner

CUBE = [(0, 1)] * 4


def test_the_memory_has_a_limit_and_keeps_the_elite():
    state, _ = taught(corner, 1_000)
    poor = np.random.default_rng(1).random((500, 4)) + [0, 2, 0, 0]
    training_set.add(state, Points(poor, corner(poor), poor[:, :0]))
    assert len(state.training_set) == training_set.MOST_POINTS
    assert {*map(tuple, state.elite.x)} < {*map(tuple, state.training_set.x)}


def test_known_points_feed_the_model_even_if_they_repeat_or_disagree():
    x = np.random.default_rng(0).random((40, 4))
    known = pd.DataFrame(np.hstack([x, corner(x)]), columns=["x0", "x1", "x2", "x3", "f0", "f1"])
    known = pd.concat([known, known.head(5), known.head(5).assign(f1=known["f1"] + 0.01)])
    options = {"max_evaluations": 18, "seed": 0}
    assert minimize(corner, CUBE, known=known, **options).hypervolume([1, 1]) > 0.43
    assert (
        minimize(corner, CUBE, known=known, screening=False, **options).hypervolume([1, 1]) < 0.43
    )


@pytest.mark.parametrize(
    "worst, times, found", [(1e12, 3, 3), (1e12, 2, 0), (1000, 3, 3), (999, 3, 0)]
)
def test_only_a_huge_value_that_comes_again_stands_for_a_failure(worst, times, found):
    f = np.array([[1, 1], [2, -10], [3, 0], [np.nan] * 2, *[[1, worst]] * times])
    sample = Points(np.arange(len(f))[:, None], f, f[:, :0])
    assert training_set.stands_for_failure(sample).sum() == found


@pytest.mark.filterwarnings("ignore:the model gave NaN")
def test_a_huge_value_for_a_failure_costs_no_more_than_nan():
    def volume(for_a_failure, seed):
        def model(x):
            fails = np.random.default_rng(x.view(np.uint64).tolist()).random() < 0.15
            return [for_a_failure] * 2 if fails else [np.mean(x**2), np.mean((x - 1) ** 2)]

        result = minimize(model, [(-1, 2)] * 5, max_evaluations=200, seed=seed)
        return result.hypervolume([1.1, 1.1])

    huge, nan = (np.median([volume(value, seed) for seed in range(5)]) for value in (1e12, np.nan))
    assert huge > 0.98 * nan
