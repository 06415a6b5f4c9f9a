"""The evaluated points that the surrogate model is fitted to. There are none without screening.

Their number is limited, so a step of a long run costs no more than a step of a short one.
"""

import numpy as np

from mocem.mixture.state import State
from mocem.points import Mask, Matrix, Points, join

MOST_POINTS = 150
LEAST_FAILURE_VALUE = 999  # no smaller number is ever taken to mean "failed"


def add(state: State, sample: Points) -> None:
    """Add a sample to `state.training_set`. If it is full, the elite and the newest points stay.

    A failed evaluation is kept too, with NaN as its objectives, so that screening can avoid it.
    """
    if not state.settings.screening:
        return
    old = state.training_set
    old = Points(old.x, _as_wide_as(sample.f, old.f), _as_wide_as(sample.violation, old.violation))
    points = join(sample, old)  # the newest come first
    if len(points) > MOST_POINTS and len(state.elite):
        from_elite = distances(points.x / state.ranges, state.elite.x / state.ranges).min(axis=1)
        age = np.maximum(np.arange(len(points)) - len(sample) + 1, 0)  # 0 for all of the sample
        # The last key decides first: elite points, then the young, then those near the elite.
        best_first = np.lexsort([from_elite, age, from_elite > 0])
        points = points[np.sort(best_first[:MOST_POINTS])]
    state.training_set = points[np.arange(min(len(points), MOST_POINTS))]


def _as_wide_as(new: Matrix, old: Matrix) -> Matrix:
    """Return the old values, or NaN if they are from before the model showed its output's width."""
    return old if old.shape[1] == new.shape[1] else np.full((len(old), new.shape[1]), np.nan)


def stands_for_failure(points: Points) -> Mask:
    """Return the points at which the model seems to have given a number such as 1e12 for "failed".

    No surrogate can follow such a value. It shows itself as an objective's worst, which comes up
    exactly at three or more points, and is a hundred times the size of any other, or more.
    """
    found = np.zeros(len(points), dtype=bool)
    for values in points.f.T[(points.f >= LEAST_FAILURE_VALUE).any(axis=0)]:
        worst = np.nanmax(values)
        is_worst, others = values == worst, np.abs(values[values < worst])
        if len(others) and worst >= 100 * others.max():
            found |= is_worst & (len(np.unique(points.x[is_worst], axis=0)) >= 3)
    if found.any() and (~found & ~points.failed).sum() < 3:
        found[:] = False  # too few points would be left to fit a model to
    return found


def missing_points(state: State) -> int:
    """Return how many more points the initial design needs before a first model is fitted.

    It has 2D + 2 points: at least 20, and at most 100 or a third of the budget.
    """
    if not state.settings.screening:
        return 0
    wanted = min(max(2 * len(state.bounds) + 2, 20), 100, state.budget // 3)
    return wanted - max(state.evaluations, usable_points(state))


def usable_points(state: State) -> int:
    """Return how many points of the training set have objectives."""
    if not (state.settings.screening and len(state.training_set)):
        return 0
    return int((~state.training_set.failed).sum())


def distances(a: Matrix, b: Matrix) -> Matrix:
    """Return the Euclidean distance from each row of a to each row of b."""
    from scipy.spatial.distance import cdist  # slow to import, and only screening needs it

    return np.asarray(cdist(a, b))
