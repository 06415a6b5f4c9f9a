"""The mixture when samples overlap: results come in any order, while other points are pending.

This wraps `loop.py`, and meets the same contract. It adds two things. It remembers which component
drew each point until that is told, so that the weights can still be learned. And it goes on with
the initial design until enough of that has come back. `screening.py` allows for the pending points.
"""

from dataclasses import dataclass

import numpy as np

from mocem.points import Integers, Mask, Matrix, Points, empty_vector, join, nothing
from mocem_opt.mixture import loop, pacing
from mocem_opt.mixture.draws import Rules, is_jump, latin_hypercube
from mocem_opt.mixture.loop import extend as extend
from mocem_opt.mixture.loop import finish as finish

DESIGN_SHARE = 0.3  # of the initial design must be back before a model is fitted to it


@dataclass
class State(loop.State):
    """A state of the mixture, with the origin of each pending point."""

    pending_x: Matrix = nothing()
    pending_components: Integers = empty_vector(np.int64)  # the component that drew each
    pending_parents: Points = Points()  # a parent's f is NaN if that was only predicted
    # How many results make up the first sample. It is 0 before that is drawn and after it is told.
    results_wanted: int = 0


def start(
    bounds: Matrix, budget: int, settings: loop.Settings, unordered: Mask | None = None
) -> State:
    """Return the state of a new run."""
    first = loop.start(bounds, budget, settings, unordered)
    return State(**vars(first), pending_x=np.empty((0, len(bounds))))


def ask(state: State, left: int, rng: np.random.Generator, rules: Rules) -> Matrix:
    """Return the next sample, which allows for `rules.pending`."""
    if state.results_wanted > 0:  # the initial design goes on
        size = min(pacing.population(state, len(rules.pending)), left)
        return rules.place(latin_hypercube(state.bounds, size, rng))
    x = loop.ask(state, left, rng, rules)
    if state.steps == 1:
        state.results_wanted = int(DESIGN_SHARE * pacing.initial_design(state))
        if rules.needs_initial_design:
            state.results_wanted = pacing.design_for_equalities(state)
    if len(state.parents) and not state.has_placeholders:
        _note_origins(state, x, rules.pending)
    # A sample is in the order of its components, and may be used only in part.
    return rng.permutation(x)


def tell(state: State, sample: Points, free: int, rules: Rules) -> None:
    """Update the state with any evaluated points, of which `free` cost no budget."""
    origins = _rows_in(sample.x, state.pending_x)
    if (origins < 0).any():  # no component drew these
        state.parents = state.parents[:0]  # with no parents, `loop.tell` leaves the weights alone
        loop.tell(state, sample[origins < 0], free, rules)
    if len(rows := np.flatnonzero(origins >= 0)):
        # Describe the rest as if they had just been drawn as one sample.
        rows = rows[np.argsort(state.pending_components[origins[rows]], kind="stable")]
        components = state.pending_components[origins[rows]]
        state.component_counts = np.bincount(components, minlength=len(state.merit))
        state.parents = np.full(len(rows), -1)  # they may have left the elite by now
        loop.tell(state, sample[rows], 0, rules)
        jumps = rows[is_jump(state, components)]
        loop.remember_jumps(state, state.pending_parents[origins[jumps]], sample[jumps])
    state.results_wanted = 0


def _note_origins(state: State, x: Matrix, pending: Matrix) -> None:
    """Add the sample that was just drawn to the pending points, and drop those that are told."""
    parents = state.elite[state.parents]  # a copy
    parents.f[state.parents < 0] = np.nan
    is_pending = _rows_in(state.pending_x, pending) >= 0
    state.pending_x = np.vstack([state.pending_x[is_pending], x])
    state.pending_components = np.append(state.pending_components[is_pending], state.components)
    state.pending_parents = join(state.pending_parents[is_pending], parents)


def _rows_in(x: Matrix, among: Matrix) -> Integers:
    """Return for each point its row among some others, or -1 if it is not there."""
    row_of = {point.tobytes(): row for row, point in enumerate(among + 0.0)}
    return np.array([row_of.get(point.tobytes(), -1) for point in x + 0.0], dtype=np.int64)
