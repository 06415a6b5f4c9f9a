"""Drawing points: all over the box at first, and then from the mixture of the components."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from mocem.points import Integers, Mask, Matrix, Points, Vector, row_sums, to_unit_range
from mocem_opt.mixture import choices, pacing
from mocem_opt.mixture.components import COMPONENTS, Sources, distance_scores, random_indices
from mocem_opt.mixture.elite import ends_of
from mocem_opt.mixture.state import State

NEIGHBOURS = 8  # of each point of the elite, counting the point itself
ENDS_SHARE = 0.15  # of the parents are ends of the front
LEAST_WEIGHT = 0.02  # so that a component which has fallen behind can come back


class Rules:
    """What is known about a problem without evaluating it. In this base class, nothing is.

    `engine/rules.py` has the rules for discrete variables, equalities and keep_feasible.
    """

    pending: Matrix = np.empty((0, 0))  # the points that are out for evaluation, and not yet told

    @property
    def needs_initial_design(self) -> bool:
        """Return True if the rules must see a sample of the whole box, whatever else is known."""
        return False

    def place(self, x: Matrix) -> Matrix:
        """Return the points moved to where they would really be evaluated."""
        return x

    def allows(self, x: Matrix) -> Mask:
        """Return for each point whether it may be evaluated."""
        return np.ones(len(x), dtype=bool)

    def learn_equalities(self, sample: Points, is_first: bool) -> Mask:
        """Learn from a sample, and return for each constraint whether `place` will now meet it."""
        return np.zeros(sample.violation.shape[1], dtype=bool)


class Draws(NamedTuple):
    """New points, and where each came from."""

    x: Matrix
    components: Integers  # the component that drew each point
    parents: Integers  # the row of the elite that each point started from

    def take(self, rows: Integers) -> "Draws":
        """Return some of the draws."""
        return Draws(self.x[rows], self.components[rows], self.parents[rows])

    @staticmethod
    def joined(parts: "list[Draws]") -> "Draws":
        """Return all the draws of all the parts, in order."""
        return Draws(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))


def latin_hypercube(bounds: Matrix, size: int, rng: Generator) -> Matrix:
    """Return a sample with one value in each of `size` equal parts of every variable's range."""
    parts = rng.permuted(np.tile(np.arange(size), (len(bounds), 1)), axis=1).T
    return bounds[:, 0] + (parts + rng.random(parts.shape)) / size * np.ptp(bounds, axis=1)


def weights(state: State) -> Vector:
    """Return each component's chance to draw a point: mostly by merit, partly by a schedule."""
    names, progress = state.settings.components, pacing.progress(state)
    sharpened = state.merit**1.5
    chances = LEAST_WEIGHT + (1 - LEAST_WEIGHT * len(names)) * sharpened / sharpened.sum()
    scheduled_shares = {
        # A jump to a better valley is rare and pays off late, so merit underrates it early on.
        "jump": 0.45 * (1 - progress) ** 2,
        # Beyond two objectives the gain is measured against the elite, which underrates filling.
        "fill": 0.8 * progress**2 if state.elite.f.shape[1] > 2 else 0.0,
    }
    for name, share in scheduled_shares.items():
        if name in names:
            chances *= 1 - share
            chances[names.index(name)] += share
    return chances


def draw(
    state: State, elite: Points, size: int, rng: Generator, rules: Rules, repeats: int = 1
) -> Draws:
    """Return `size` new points. Each is drawn by one component, from a random parent in `elite`.

    With `repeats`, each choice of a component and a parent gives that many points in a row. The
    component `fill` also notes in the archive which gaps it has aimed at.
    """
    counts = rng.multinomial(size, weights(state)) * repeats
    parents = _random_parents(elite, size, rng).repeat(repeats)
    # Neighbours must be near in their variables too: a step between two valleys would be wasted.
    offsets = choices.one_hot(state, elite.x) - choices.one_hot(state, state.bounds.T[:1])
    scaled = np.hstack([to_unit_range(elite.f), offsets / choices.one_hot_ranges(state)])
    neighbours = np.argsort(distance_scores(scaled, scaled), axis=1)[:, :NEIGHBOURS]
    sources = Sources(
        elite.x, neighbours, state.earlier_elites, state.jump_lengths, state.archive, state.bounds
    )
    x, first_row = np.empty((len(parents), len(state.bounds))), 0
    for name, count in zip(state.settings.components, counts.tolist(), strict=True):
        if count:
            rows = slice(first_row, first_row + count)
            x[rows] = COMPONENTS[name](sources, parents[rows], rng)
        first_row += count
    components = np.repeat(np.arange(len(counts)), counts)
    if state.unordered.any():
        choices.restore_options(state, x, elite.x[parents], is_jump(state, components), rng)
    x = _within_bounds(state, x, elite.x, parents)
    _redraw_copies(state, x, elite.x, rng)
    return Draws(rules.place(x), components, parents)


def is_jump(state: State, components: Integers) -> Mask:
    """Return which points `jump` has drawn, given the number of each point's component."""
    return np.take(state.settings.components, components) == "jump"


def _random_parents(elite: Points, size: int, rng: Generator) -> Integers:
    """Return random rows of the elite.

    The ends of the front come up more often, because only from there can it grow longer. A run
    that starts small has often seen just a part of it.
    """
    parents = random_indices(len(elite), size, rng)
    feasible = elite.feasible.nonzero()[0]
    if len(feasible):
        ends = feasible[ends_of(elite.f[feasible])]
        count = rng.binomial(size, ENDS_SHARE)
        parents[random_indices(size, count, rng)] = ends[random_indices(len(ends), count, rng)]
    return parents


def _within_bounds(state: State, wanted: Matrix, elite: Matrix, parents: Integers) -> Matrix:
    """Return the points with every value that has crossed a bound brought back.

    In every other point such a value stops on the bound, where many optima lie. In the rest it
    stops halfway between the parent and the bound, so that the elite does not pile up there.
    """
    low, high = state.bounds.T
    x = np.minimum(np.maximum(wanted, low), high)
    half = slice(state.steps % 2, None, 2)
    has_crossed = x[half] != wanted[half]
    x[half] += has_crossed * (elite[parents[half]] - x[half]) / 2
    return x


def _redraw_copies(state: State, x: Matrix, elite: Matrix, rng: Generator) -> None:
    """Redraw one variable of each copy of an elite point, in place: a copy would be wasted."""
    # Equal sums of the variables are a quick test for equal points. A point that merely has the
    # same sum is redrawn too, which does no harm.
    elite_sums, sums = np.sort(row_sums(elite)), row_sums(x)
    next_elite_sum = elite_sums.take(elite_sums.searchsorted(sums), mode="clip")
    copies = (next_elite_sum == sums).nonzero()[0]
    variable = random_indices(x.shape[1], len(copies), rng)
    shares = rng.random(len(copies))
    x[copies, variable] = state.bounds[variable, 0] + shares * state.ranges[variable]
