"""The densities of the mixture. Each draws one whole point for each parent, a row of the elite.

None of them prefers a direction, a place in the box or an order of the variables.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from mocem.mixture.archive import Archive
from mocem.points import Integers, Matrix, Vector, row_sums

_PLACES_AWAY = np.array([-9, -6, -4, -3, -2, -1, 1, 2, 3, 4, 6, 9])


class Sources(NamedTuple):
    """What the components draw from."""

    elite: Matrix
    neighbours: Integers  # row i: the elite points nearest to point i in objective space
    former: Matrix  # points of earlier elites
    jumps: Vector  # lengths of jumps that worked, as shares of a variable's range
    archive: Archive
    ranges: Vector  # of the variables


def remoteness(queries: Matrix, among: Matrix) -> Matrix:
    """Row i orders `among` by distance from query i: it is the squared one, less a constant."""
    return row_sums(among**2) - 2 * queries @ among.T


def below(limit: int, shape: int | tuple[int, ...], rng: Generator) -> Integers:
    """Random whole numbers below a limit. For short arrays, this is faster than rng.integers."""
    return (rng.random(shape) * limit).astype(np.int64)


def _any_of(values: Any, count: int, rng: Generator) -> Any:
    return values.take(below(len(values), count, rng), 0)


def _a_neighbour(sources: Sources, parents: Integers, rng: Generator) -> Matrix:
    """Not the nearest, which is the parent itself."""
    which = 1 + below(sources.neighbours.shape[1] - 1, len(parents), rng)
    return sources.elite.take(sources.neighbours[parents, which], 0)


def normal(sources: Sources, parents: Integers, rng: Generator) -> Matrix:
    """Algorithm 1, for one part of the front: a normal fitted to the parent's neighbours."""
    group = sources.elite[sources.neighbours[parents].T]
    mean = group.sum(axis=0) / len(group)
    sigma = np.sqrt(((group - mean) ** 2).sum(axis=0) / len(group))
    return mean + sigma * rng.standard_normal(mean.shape)


def difference(sources: Sources, parents: Integers, rng: Generator) -> Matrix:
    """A step along the difference of two neighbours: it follows ridges and constraints."""
    size, count = len(parents), sources.neighbours.shape[1]
    one = below(count, size, rng)
    another = (one + 1 + below(count - 1, size, rng)) % count
    first, second = sources.elite.take(sources.neighbours[parents, [one, another]], 0)
    return sources.elite[parents] + (0.3 + 0.7 * rng.random((size, 1))) * (first - second)


def momentum(sources: Sources, parents: Integers, rng: Generator) -> Matrix:
    """A step the way the elite has been moving, as in JADE (Zhang and Sanderson, 2009)."""
    count = len(parents)
    step = _any_of(sources.elite, count, rng) - _any_of(sources.former, count, rng)
    return sources.elite[parents] + (0.3 + 0.7 * rng.random((count, 1))) * step


def marginals(sources: Sources, parents: Integers, rng: Generator) -> Matrix:
    """The paper's idea, on about a third of the variables: values from all over the elite."""
    size, variables = len(parents), sources.elite.shape[1]
    chosen = rng.random((size, variables)) < 0.3
    chosen[np.arange(size), below(variables, size, rng)] = True
    donors = np.where(chosen, below(len(sources.elite), chosen.shape, rng), parents[:, None])
    return sources.elite[donors, np.arange(variables)]


def jump(sources: Sources, parents: Integers, rng: Generator) -> Matrix:
    """One variable moves, by any length or by one that has worked: the way to the next valley."""
    x, size = sources.elite[parents], len(parents)
    spread = rng.standard_normal(size)
    length = spread * 10 ** rng.uniform(-2.5, -0.4, size)
    if len(sources.jumps):
        again = np.copysign(_any_of(sources.jumps, size, rng) * rng.normal(1, 0.02, size), spread)
        length = np.where(rng.random(size) < 0.5, again, length)
    variable = below(x.shape[1], size, rng)
    x[np.arange(size), variable] += length * sources.ranges[variable]
    return x


def fill(sources: Sources, parents: Integers, rng: Generator) -> Matrix:
    """A point between two neighbours in the archive, where the front has most room."""
    archive, size = sources.archive, len(parents)
    if len(archive.room) < 10:  # between neighbours in the elite, then
        x = sources.elite[parents]
        return x + rng.normal(0.5, 0.5, (size, 1)) * (_a_neighbour(sources, parents, rng) - x)
    most = min(size, len(archive.room))
    rows = np.sort(np.argpartition(archive.room, -most)[-most:])[np.arange(size) % most]
    archive.room[rows] /= 10  # so that the next step looks elsewhere
    x = archive.points.x
    if archive.scaled.shape[1] == 2:  # a curve, in order: aim at the middle of the gap
        beside, share = np.minimum(rows + 1, len(x) - 1), rng.normal(0.5, 0.05, (size, 1))
    else:
        beside, share = _beside(archive, rows, rng), rng.normal(0.3, 0.5, (size, 1))
    return x[rows] + share * (x[beside] - x[rows])


def polish(sources: Sources, parents: Integers, rng: Generator) -> Matrix:
    """A small normal around an archived point that counts for much, such as a corner."""
    archive = sources.archive
    if len(archive.room) < 10:
        x, other = sources.elite[parents], _a_neighbour(sources, parents, rng)
    else:
        rows = np.searchsorted(archive.worth, rng.random(len(parents)) * archive.worth[-1])
        x, other = archive.points.x[rows], archive.points.x[_beside(archive, rows, rng)]
    return x + 0.5 * (other - x) * rng.standard_normal(x.shape)


def _beside(archive: Archive, rows: Integers, rng: Generator) -> Integers:
    """For each archived point, another one nearby."""
    count, objectives = archive.scaled.shape
    if objectives == 2:  # a few places along the curve
        away = _any_of(_PLACES_AWAY, len(rows), rng)
        there = rows + away
        return np.where((there < 0) | (there >= count), rows - away, there) % count
    some = below(count, 30, rng)  # the nearest of all would be too near to reach across a hole
    distance = remoteness(archive.scaled[rows], archive.scaled[some])
    distance[rows[:, None] == some] = np.inf
    return some[distance.argmin(axis=1)]


COMPONENTS: dict[str, Callable[[Sources, Integers, Generator], Matrix]] = {
    component.__name__: component
    for component in (normal, difference, momentum, marginals, jump, fill, polish)
}
