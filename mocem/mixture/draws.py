"""Drawing points: all over the box at first, and then from the mixture of the components."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from mocem.mixture.components import COMPONENTS, Sources, below, remoteness
from mocem.mixture.state import State
from mocem.points import Integers, Mask, Matrix, Points, Vector, row_sums, to_unit_range

NEIGHBOURS = 8
LEAST_WEIGHT = 0.02


class Rules(NamedTuple):
    """What is known of a problem without evaluating it."""

    place: Callable[[Matrix], Matrix] = np.asarray  # moves points to whole numbers, for example
    allows: Callable[[Matrix], Mask] = lambda x: np.ones(len(x), dtype=bool)


class Draws(NamedTuple):
    x: Matrix
    components: Integers  # which one drew each point, in ascending order
    parents: Integers  # the row of the elite that it started from


def latin_hypercube(bounds: Matrix, size: int, rng: Generator) -> Matrix:
    """A sample with one value in each of `size` equal parts of every variable's range."""
    parts = rng.permuted(np.tile(np.arange(size), (len(bounds), 1)), axis=1).T
    return bounds[:, 0] + (parts + rng.random(parts.shape)) / size * np.ptp(bounds, axis=1)


def weights(state: State) -> Vector:
    """Each component's chance to draw a point: mostly by merit, partly by the time of the run."""
    names, progress = state.settings.components, state.evaluations / state.budget
    sharpened = state.merit**1.5
    chances = LEAST_WEIGHT + (1 - LEAST_WEIGHT * len(names)) * sharpened / sharpened.sum()
    # A jump to a better valley is rare and pays off late, so merit underrates it early on.
    # Beyond two objectives the gain is measured on the elite, which underrates filling.
    late = 0.8 * progress**2 if state.elite.f.shape[1] > 2 else 0.0
    for name, share in ("jump", 0.45 * (1 - progress) ** 2), ("fill", late):
        if name in names:
            chances *= 1 - share
            chances[names.index(name)] += share
    return chances


def draw(state: State, elite: Points, size: int, rng: Generator, rules: Rules) -> Draws:
    """Each point comes from one component, which starts from a random point of an elite."""
    counts, parents = rng.multinomial(size, weights(state)), below(len(elite), size, rng)
    (low, high), ranges = state.bounds.T, state.ranges
    # Neighbours are near in their variables too: a step between two valleys would be wasted.
    scaled = np.hstack([to_unit_range(elite.f), (elite.x - low) / ranges])
    neighbours = np.argsort(remoteness(scaled, scaled), axis=1)[:, :NEIGHBOURS]
    sources = Sources(elite.x, neighbours, state.former, state.jumps, state.archive, ranges)
    components = np.repeat(np.arange(len(counts)), counts)
    wanted, first = np.empty((size, len(low))), 0
    for name, count in zip(state.settings.components, counts.tolist(), strict=True):
        if count:
            rows = slice(first, first + count)
            wanted[rows] = COMPONENTS[name](sources, parents[rows], rng)
        first += count
    # Of the points that cross a bound, every other one stops on it, and the rest halfway to it.
    x, half = np.minimum(np.maximum(wanted, low), high), slice(state.steps % 2, None, 2)
    x[half] += (x[half] != wanted[half]) * (elite.x[parents[half]] - x[half]) / 2
    # A copy of an elite point would waste an evaluation, so redraw one of its variables.
    known, sums = np.sort(row_sums(elite.x)), row_sums(x)
    copies = (known.take(known.searchsorted(sums), mode="clip") == sums).nonzero()[0]
    variable = below(len(low), len(copies), rng)
    x[copies, variable] = low[variable] + rng.random(len(copies)) * ranges[variable]
    return Draws(rules.place(x), components, parents)
