"""The mixture when samples overlap: results come in any order, while other points are still out.

This wraps `loop.py`, and meets the same contract. It adds two things. It remembers which component
drew each point until that is told, so that the weights can still be learned. And it goes on with
the initial design until enough of that has come back. `screening.py` allows for the pending points.
"""

from dataclasses import dataclass

import numpy as np

from mocem.mixture import loop, pacing
from mocem.mixture.draws import Rules, is_jump, latin_hypercube
from mocem.mixture.loop import extend as extend
from mocem.mixture.loop import finish as finish
from mocem.points import Integers, Mask, Matrix, Points, empty_vector, join, nothing

DESIGN_SHARE = 0.3  # of the initial design must be back before a model is fitted to it


@dataclass
class State(loop.State):
    """A state of the mixture, with the origin of each point that is out."""

    drawn: Matrix = nothing()  # the points
    drawn_by: Integers = empty_vector(np.int64)  # the component that drew each
    drawn_from: Points = Points()  # each one's parent; its f is NaN if it was only predicted
    results_wanted: int = 0  # for the first sample, while that is out


def start(
    bounds: Matrix, budget: int, settings: loop.Settings, unordered: Mask | None = None
) -> State:
    """Return the state of a new run."""
    first = loop.start(bounds, budget, settings, unordered)
    return State(**vars(first), drawn=np.empty((0, len(bounds))))


def ask(state: State, left: int, rng: np.random.Generator, rules: Rules) -> Matrix:
    """Return the next sample, which allows for `rules.pending`."""
    if state.results_wanted:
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
    origins = _rows_in(sample.x, state.drawn)
    if (origins < 0).any():  # the components can take no credit for these
        state.parents = state.parents[:0]
        loop.tell(state, sample[origins < 0], free, rules)
    if len(rows := np.flatnonzero(origins >= 0)):
        # Describe the rest as if they had just been drawn as one sample.
        rows = rows[np.argsort(state.drawn_by[origins[rows]], kind="stable")]
        components = state.drawn_by[origins[rows]]
        state.component_counts = np.bincount(components, minlength=len(state.merit))
        state.parents = np.full(len(rows), -1)  # they may have left the elite by now
        loop.tell(state, sample[rows], 0, rules)
        jumps = rows[is_jump(state, components)]
        loop.remember_jumps(state, state.drawn_from[origins[jumps]], sample[jumps])
    state.results_wanted = 0


def _note_origins(state: State, x: Matrix, pending: Matrix) -> None:
    """Add the sample that was just drawn to `state.drawn`, and drop what is no longer pending."""
    parents = state.elite[state.parents]  # a copy
    parents.f[state.parents < 0] = np.nan
    is_out = _rows_in(state.drawn, pending) >= 0
    state.drawn = np.vstack([state.drawn[is_out], x])
    state.drawn_by = np.append(state.drawn_by[is_out], state.components)
    state.drawn_from = join(state.drawn_from[is_out], parents)


def _rows_in(x: Matrix, among: Matrix) -> Integers:
    """Return for each point its row among some others, or -1 if it is not there."""
    row_of = {point.tobytes(): row for row, point in enumerate(among + 0.0)}
    return np.array([row_of.get(point.tobytes(), -1) for point in x + 0.0], dtype=np.int64)
