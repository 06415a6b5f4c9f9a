import numpy as np
import pandas as pd

from mocem import minimize
from mocem.mixture import training_set
from mocem.points import Points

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
