"""The evaluated points that the surrogate model is fitted to. There are none without screening.

Their number is limited, so a step of a long run costs no more than a step of a short one.
"""

import moocore
import numpy as np

from mocem.points import Mask, Matrix, Points, join, row_sums
from mocem_opt.mixture import pacing
from mocem_opt.mixture.choices import one_hot, one_hot_ranges
from mocem_opt.mixture.state import State

MOST_POINTS = 150


def add(state: State, sample: Points) -> None:
    """Add a sample to `state.training_set`. If it is full, the elite and the newest points stay.

    A failed evaluation is kept too, with NaN as its objectives, so that screening can avoid it.
    """
    if pacing.candidates_per_point(state) == 1:
        state.training_set = Points()
        return
    points = newest_first(sample, state.training_set)
    if len(points) > MOST_POINTS and len(state.elite):
        scaled, scaled_elite = _centred_on(state, points.x, state.elite.x)
        nearest = squared_distances(scaled, scaled_elite).argmin(axis=1)
        from_elite = row_sums((scaled - scaled_elite[nearest]) ** 2)  # exactly 0 for its own points
        age = np.maximum(np.arange(len(points)) - len(sample) + 1, 0)  # 0 for all of the sample
        # The last key decides first: elite points, then the young, then those near the elite.
        best_first = np.lexsort([from_elite, age, from_elite > 0])
        points = points[np.sort(best_first[:MOST_POINTS])]
    state.training_set = points[np.arange(min(len(points), MOST_POINTS))]


def newest_first(sample: Points, old: Points) -> Points:
    """Return both sets of points. Old ones from before the model showed its output get NaN."""

    def widened(values: Matrix, width: int) -> Matrix:
        return values if values.shape[1] == width else np.full((len(old), width), np.nan)

    violation = widened(old.violation, sample.violation.shape[1])
    return join(sample, Points(old.x, widened(old.f, sample.f.shape[1]), violation))


def stands_for_failure(points: Points) -> Mask:
    """Return the points at which the model seems to have given a number such as 1e12 for "failed".

    No surrogate can follow such a value. It is an objective's worst, comes up exactly at three or
    more points, and is at least a hundred times the size of the others, which vary. If a point
    with that value is non-dominated, the value is part of a real trade-off, and no failure.
    """
    found = np.zeros(len(points), dtype=bool)
    for values in points.f.T:
        worst = np.fmax.reduce(values)
        is_worst, others = values == worst, values[values < worst]
        if is_worst.sum() < 3 or not len(others) or worst < 100 * np.abs(others).max():
            continue
        is_rival = is_worst | (~points.failed & ~points.infeasible)
        is_best = moocore.is_nondominated(points.f[is_rival], keep_weakly=True)
        is_a_trade_off = (is_best & (is_worst & points.feasible)[is_rival]).any()
        if np.ptp(others) > 0 and not is_a_trade_off:
            found |= is_worst & (len(np.unique(points.x[is_worst], axis=0)) >= 3)
    if found.any() and (~found & ~points.failed).sum() < 3:
        found[:] = False  # too few points would be left to fit a model to
    return found


def missing_points(state: State) -> int:
    """Return how many more points the initial design needs before a first model is fitted."""
    if pacing.candidates_per_point(state) == 1:
        return 0
    return pacing.initial_design(state) - max(state.evaluations, usable_points(state))


def usable_points(state: State) -> int:
    """Return how many points of the training set have objectives."""
    return int((~state.training_set.failed).sum()) if len(state.training_set) else 0


def is_new(state: State, x: Matrix) -> Mask:
    """Return for each point whether it differs from the training set and from the points before."""
    points = np.vstack([state.training_set.x, x]) + 0.0  # adding 0.0 turns -0.0 into 0.0
    as_bytes = points.view(f"V{points.itemsize * points.shape[1]}").ravel()
    is_first = np.zeros(len(points), dtype=bool)
    is_first[np.unique(as_bytes, return_index=True)[1]] = True
    return is_first[len(state.training_set) :]


def is_near_failure(state: State, x: Matrix) -> Mask:
    """Return for each point whether the model failed, for no known reason, at the nearest one."""
    training = state.training_set
    failed_unexplained = (training.failed | stands_for_failure(training)) & ~training.infeasible
    if not failed_unexplained.any():
        return np.zeros(len(x), dtype=bool)
    return failed_unexplained[squared_distances_to(state, x).argmin(axis=1)]


def squared_distances_to(state: State, x: Matrix) -> Matrix:
    """Return the squared distance from each point to each training point, in shares of the box."""
    return squared_distances(*_centred_on(state, x, state.training_set.x))


def _centred_on(state: State, x: Matrix, others: Matrix) -> tuple[Matrix, Matrix]:
    """Return both sets of points in shares of the box, measured from the mean of the others."""
    x, others, ranges = one_hot(state, x), one_hot(state, others), one_hot_ranges(state)
    centre = others.mean(axis=0)
    return (x - centre) / ranges, (others - centre) / ranges


def squared_distances(a: Matrix, b: Matrix) -> Matrix:
    """Return the squared distance from each row of a to each row of b. Both should be centred."""
    # One product of matrices gives |a|^2 - 2 a.b + |b|^2 for all the pairs.
    left = np.column_stack([row_sums(a * a), -2 * a, np.ones(len(a))])
    right = np.column_stack([np.ones(len(b)), b, row_sums(b * b)])
    squares = left @ right.T
    return np.abs(squares, out=squares)  # rounding can leave one just below 0
