"""A second start: a long run sets its front aside for a while, and looks all over the box again.

A run starts with small samples, so it may settle in a poor valley. By the second start the samples
are large. That search has an elite of its own, because the earlier points would dominate its first
ones and push them out of a shared elite.
"""

import numpy as np

from mocem.points import Points, join
from mocem_opt.mixture import archive as archives
from mocem_opt.mixture import pacing
from mocem_opt.mixture.elite import select
from mocem_opt.mixture.state import State

# The first start gets this many evaluations for each variable, or for ten if there are fewer.
POINTS_PER_VARIABLE = 200
# These three are multiples of the evaluations that were spent before a new start.
ENDS_AT = 3  # the two fronts are joined here
LEAST_BUDGET = 4  # a smaller budget would leave too few evaluations to refine the joined front
NEXT_AT = 5  # a further start may begin here


def begin_or_end(state: State, has_pending_points: bool) -> None:
    """Begin a new start if one is due, or end the present one if it has spent its evaluations."""
    if len(state.set_aside):
        if state.evaluations >= ENDS_AT * state.restarted_at:
            _take_back(state)
        return
    first = POINTS_PER_VARIABLE * max(len(state.bounds), 10)
    is_due = state.evaluations >= max(first, NEXT_AT * state.restarted_at)
    has_room = LEAST_BUDGET * state.evaluations <= state.budget
    # Pending points would lead the new start straight back to the old valley. A run with a
    # tolerance or with placeholders is still on its way to the feasible region.
    is_hindered = has_pending_points or state.tolerance.any() or state.has_placeholders
    if is_due and has_room and not is_hindered:
        _set_aside(state)


def _set_aside(state: State) -> None:
    """Move the front and the elite to `state.set_aside`, and clear what was fitted to them."""
    state.restarted_at = state.evaluations
    state.set_aside = join(archives.front(state.archive, state.settings.archive_size), state.elite)
    state.elite = state.training_set = state.niche_points = Points()
    state.archive, state.earlier_elites = archives.Archive(), np.empty((0, 0))
    state.merit = np.full(len(state.merit), 1 / len(state.merit))


def _take_back(state: State) -> None:
    """Choose the elite from both searches, and put the earlier front back into the archive."""
    earlier, state.set_aside = state.set_aside, Points()
    # Placeholders mean that the new start has found no point with objectives.
    pool = earlier if state.has_placeholders else join(earlier, state.elite)
    state.elite = pool[np.concatenate(select(pool, pacing.elite_size(state)))]
    state.has_placeholders = False
    archives.add(state.archive, earlier, state.settings.archive_size)
