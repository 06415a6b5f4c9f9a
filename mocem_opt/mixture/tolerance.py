"""A constraint that the first sample hardly ever meets, such as an equality, starts out wider.

Violations within a tolerance are forgiven, so the elite can spread along the constraint. The
tolerance then shrinks to nothing. This is the epsilon method of Takahama and Sakai (2006).
"""

import numpy as np

from mocem.points import Points
from mocem_opt.mixture import pacing
from mocem_opt.mixture.state import State


def relaxed(state: State, points: Points) -> Points:
    """Return the points as the elite judges them, with the tolerance taken off their violations."""
    if not state.tolerance.any():
        return points
    return Points(points.x, points.f, np.maximum(points.violation - state.tolerance, 0))


def update(state: State, new: Points, spent: int) -> None:
    """Set `state.tolerance` from the first sample, and shrink it with each later one.

    `spent` is the size of the sample. The tolerance reaches 0 at 70% of the horizon, or after
    5,000 points if that is sooner.
    """
    if state.steps == 1:
        is_hardly_met = (new.violation > 0).mean(axis=0) > 0.98
        state.tolerance = np.quantile(new.violation, 0.1, axis=0) * is_hardly_met
    elif state.tolerance.any():
        points_left = max(min(0.7 * pacing.horizon(state), 5_000) - pacing.spent(state), 0)
        # With a higher power, the tolerance is gone before the elite has spread along the front.
        state.tolerance = state.tolerance * (points_left / (points_left + spent)) ** 2
