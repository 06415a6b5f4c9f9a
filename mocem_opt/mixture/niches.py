"""Niches: each option of a choice has a small search of its own, while it is catching up.

A new option looks poor until the other variables are tuned for it, so the elite would drop it
first. Its niche has an elite, a surrogate model and a front that are made of its own points.
All of that is worked out from evaluated points, so it does not matter who drew them, or when.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from mocem.points import Integers, Mask, Matrix, Points, Vector, nothing, row_sums
from mocem_opt.mixture import acquisition, pacing, training_set
from mocem_opt.mixture.archive import Archive
from mocem_opt.mixture.draws import Rules
from mocem_opt.mixture.elite import select
from mocem_opt.mixture.state import State
from mocem_opt.mixture.tolerance import relaxed

SHARE = 0.4  # of a sample, for options that are catching up; as much again for a divided elite
POINTS_PER_VARIABLE = 16  # a run needs about so many for each option, to try them all
ELITE_SIZE = 6
NEWEST, BEST = 50, 15  # how many points of each option are remembered


class Search(NamedTuple):
    """A search that draws a part of a sample: the whole run's, or a niche's."""

    state: State
    rules: Rules
    size: int


@dataclass
class OneOption(Rules):
    """The problem's rules, and the further one that every point takes a certain option."""

    rules: Rules
    column: int
    option: int
    pending: Matrix = nothing()

    def place(self, x: Matrix) -> Matrix:
        """Return the points with the option, moved to where they would really be evaluated."""
        return self.rules.place(np.where(np.arange(x.shape[1]) == self.column, self.option, x))

    def allows(self, x: Matrix) -> Mask:
        """Return for each point whether it may be evaluated."""
        return self.rules.allows(x)


def remember(state: State, sample: Points) -> None:
    """Add a sample to `state.niche_points`, and keep each option's newest and best points."""
    if not state.unordered.any():
        return
    points = training_set.newest_first(sample, state.niche_points)
    niches, best_first = _niches_of(state, points.x), np.argsort(_lags(state, points))
    is_kept = _places(niches).min(axis=1) <= NEWEST
    is_kept[best_first] |= _places(niches[best_first]).min(axis=1) <= BEST
    state.niche_points = points[is_kept]


def share_out(state: State, size: int, rng: Generator, rules: Rules) -> list[Search]:
    """Return the searches that draw a sample of `size` points between them."""
    if not state.unordered.any():
        return [Search(state, rules, size)]
    variables, elite = len(state.bounds), relaxed(state, state.elite)
    pending = _count(state, rules.pending)
    share_of_elite = _count(state, elite.x[elite.feasible]) / max(elite.feasible.sum(), 1)
    # An option has had its chance after some more idle points than there are variables. One that
    # fills most of the elite needs no help.
    idle = idle_points(state) + pending
    promise = (share_of_elite < 0.5) / (1 + (idle / (variables + 8)) ** 4)

    # If several options divide the elite, one model fits them all badly, so their niches help too.
    needed = POINTS_PER_VARIABLE * max(variables - 1, 1) * len(promise)
    division = 1 - share_of_elite.max() if share_of_elite.any() else 0
    share = SHARE * (promise.max() + division * min(needed / pacing.spent(state), 1))
    share *= min(pacing.horizon(state) / needed, 1) ** 1.5  # a short run cannot try every option
    count = int(share * size + rng.random())

    # The promising options with the fewest points go first, each with about a point per variable.
    urgency = promise / (1 + _count(state, state.niche_points.x) + pending)
    chosen = np.lexsort([rng.random(len(urgency)), -urgency])[: -(-count // variables)]
    sizes = np.bincount(np.arange(count) % max(len(chosen), 1)).tolist()
    searches = [_niche(state, rules, *each) for each in zip(chosen, sizes, strict=True)]
    return searches if count == size else [*searches, Search(state, rules, size - count)]


def idle_points(state: State) -> Integers:
    """Return for each niche its points since it last cut its lag behind the front by a third."""
    niches = _niches_of(state, state.niche_points.x)
    lags = np.broadcast_to(_lags(state, state.niche_points)[:, None], niches.shape)
    least = np.full(len(_options(state)), np.inf)
    np.minimum.at(least, niches, lags)
    is_close = lags <= least[niches] + np.log(1.5)
    idle = np.zeros(len(least), dtype=np.int64)
    # The points are newest first, so the oldest close one has the largest place.
    np.maximum.at(idle, niches[is_close], _places(niches)[is_close])
    return idle


def _niche(state: State, rules: Rules, niche: int, size: int) -> Search:
    """Return a niche's search.

    At every third step, and while it has too few points, it borrows the whole run's elite and
    model. The settings that suit other options are then tried with this one.
    """
    column, option = _options(state)[niche]
    pending = rules.pending[(_niches_of(state, rules.pending) == niche).any(axis=1)]
    rows = np.flatnonzero((_niches_of(state, state.niche_points.x) == niche).any(axis=1))
    own = state.niche_points[rows[: training_set.MOST_POINTS]]
    if len(own) and len(worked := own[~own.failed]) > 3 and state.steps % 3:
        state = replace(
            state,
            elite=worked[np.concatenate(select(relaxed(state, worked), ELITE_SIZE))],
            earlier_elites=worked.x,
            archive=Archive(),
            training_set=own if len(state.training_set) else Points(),
        )
    return Search(state, OneOption(rules, column, option, pending), size)


def _lags(state: State, points: Points) -> Vector:
    """Return the logarithm of how far each point is behind the elite.

    An infeasible point is behind all feasible ones, by its violation, and a failed one comes last.
    """
    points, elite = relaxed(state, points), relaxed(state, state.elite)
    lags = np.full(len(points), np.inf)
    lags[points.infeasible] = 1e4 + np.log(row_sums(points.violation)[points.infeasible])
    if len(points) and len(elite) and elite.feasible.any():
        is_ranked = points.feasible & ~points.failed
        behind = -acquisition.lead_over(elite.f[elite.feasible], points.f[is_ranked])
        lags[is_ranked] = np.log(np.maximum(behind, 1e-9))
    return lags


def _options(state: State) -> Integers:
    """Return a row (column, option) for each niche."""
    columns = np.flatnonzero(state.unordered)
    return np.array(
        [(each, option) for each in columns for option in range(int(state.ranges[each]))]
    )


def _niches_of(state: State, x: Matrix) -> Integers:
    """Return the numbers of the niches that each point is in, with a column for each choice."""
    counts = state.ranges[state.unordered]
    options = x.reshape(-1, len(state.bounds))[:, state.unordered]
    return np.rint(options + counts.cumsum() - counts).astype(np.int64)


def _count(state: State, x: Matrix) -> Integers:
    """Return how many of some points each niche has."""
    total = int(state.ranges[state.unordered].sum())
    return np.bincount(_niches_of(state, x).ravel(), minlength=total)


def _places(niches: Integers) -> Integers:
    """Return each point's place among the points of its niche, from 1, in the order of the rows."""
    order = np.argsort(niches, axis=None, kind="stable")
    in_order = niches.ravel()[order]
    places = np.empty(niches.size, dtype=np.int64)
    places[order] = np.arange(1, niches.size + 1) - in_order.searchsorted(in_order)
    return places.reshape(niches.shape)
