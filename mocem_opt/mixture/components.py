"""The densities of the mixture. Each returns one new point for each parent, a row of the elite.

None of them prefers a direction, a place in the box or an order of the variables. To add one,
write a function like these and list it in COMPONENTS; its weight is learned.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from mocem.points import Integers, Matrix, Vector, row_sums
from mocem_opt.mixture.archive import Archive

SMALLEST_USEFUL_ARCHIVE = 10  # with fewer points, the components use the elite instead
GROUP = 8  # how many archived points a normal is fitted to
_PLACES_AWAY = np.array([-9, -6, -4, -3, -2, -1, 1, 2, 3, 4, 6, 9])


class Sources(NamedTuple):
    """What the components draw from."""

    elite: Matrix  # its points x
    neighbours: Integers  # row i: the elite points nearest to point i, itself first
    earlier_elites: Matrix
    jump_lengths: Vector  # of jumps that worked, as shares of a variable's range
    archive: Archive
    bounds: Matrix


def normal(sources: Sources, parents: Integers, rng: Generator) -> Matrix:
    """Return draws from a normal that is fitted to a group of neighbours on the front.

    It is Algorithm 1 with a full covariance. Selection leaves the neighbours spread along a narrow
    valley, so the draws follow that, whichever way it is turned.
    """
    archive, size = sources.archive, len(parents)
    if len(archive.gaps) < SMALLEST_USEFUL_ARCHIVE:
        group = sources.elite[sources.neighbours[parents].T]  # (members, size, D)
    else:
        rows = _rows_by_contribution(archive, size, rng)
        strides = 10 ** rng.random(size)  # so that groups have many widths
        others = _archive_neighbours(archive, rows, rng, GROUP - 1, strides)
        group = archive.points.x[np.vstack([rows, others])]
    mean = group.sum(axis=0) / len(group)
    # A sum of the members' deviations, with normal weights, has the group's covariance.
    weights = rng.standard_normal((len(group), size)) / np.sqrt(len(group))
    step = np.einsum("ms,msd->sd", weights, group - mean)
    # Half the draws centre on the mean, which averages the members' errors out. The others centre
    # on a member, from where they can reach beyond the group.
    centre = np.where(rng.random((size, 1)) < 0.5, mean, group[0])
    return centre + rng.lognormal(0.3, 0.6, (size, 1)) * step


def difference(sources: Sources, parents: Integers, rng: Generator) -> Matrix:
    """Return the parents, each moved along the difference of two of its neighbours.

    Such steps follow ridges and constraints, as in differential evolution.
    """
    size, count = len(parents), sources.neighbours.shape[1]
    one = random_indices(count, size, rng)
    another = (one + 1 + random_indices(count - 1, size, rng)) % count
    first, second = sources.elite.take(sources.neighbours[parents, [one, another]], 0)
    return sources.elite[parents] + (0.3 + 0.7 * rng.random((size, 1))) * (first - second)


def momentum(sources: Sources, parents: Integers, rng: Generator) -> Matrix:
    """Return the parents, each moved the way the elite has been moving.

    The step leads from a point of an earlier elite to one of today's, as in JADE (Zhang and
    Sanderson, 2009).
    """
    size = len(parents)
    step = _random_rows(sources.elite, size, rng) - _random_rows(sources.earlier_elites, size, rng)
    return sources.elite[parents] + (0.3 + 0.7 * rng.random((size, 1))) * step


def marginals(sources: Sources, parents: Integers, rng: Generator) -> Matrix:
    """Return the parents, with about a third of their values taken from other elite points.

    This is the paper's idea of drawing each variable by itself from the elite's values.
    """
    size, variables = len(parents), sources.elite.shape[1]
    is_replaced = rng.random((size, variables)) < 0.3
    is_replaced[np.arange(size), random_indices(variables, size, rng)] = True  # at least one
    others = random_indices(len(sources.elite), is_replaced.shape, rng)
    donors = np.where(is_replaced, others, parents[:, None])
    return sources.elite[donors, np.arange(variables)]


def jump(sources: Sources, parents: Integers, rng: Generator) -> Matrix:
    """Return the parents with one variable moved, which is the way to another valley.

    Half the jumps have a length of any scale, and half repeat a length that has worked. A few land
    anywhere in the box instead, because the initial design is too small to find every valley.
    """
    x, size = sources.elite[parents], len(parents)
    low, high = sources.bounds.T
    spread = rng.standard_normal(size)
    length = spread * 10 ** rng.uniform(-2.5, 0, size)
    if len(sources.jump_lengths):
        repeated = _random_rows(sources.jump_lengths, size, rng) * rng.normal(1, 0.02, size)
        length = np.where(rng.random(size) < 0.5, np.copysign(repeated, spread), length)
    variable = random_indices(x.shape[1], size, rng)
    x[np.arange(size), variable] += length * (high - low)[variable]
    anywhere = (rng.random(size) < 0.15).nonzero()[0]
    x[anywhere] = low + rng.random((len(anywhere), len(low))) * (high - low)
    return x


def fill(sources: Sources, parents: Integers, rng: Generator) -> Matrix:
    """Return points between neighbours in the archive, in the front's largest gaps.

    The gaps that it aims at are marked down in the archive, so the next call looks elsewhere.
    """
    archive, size = sources.archive, len(parents)
    if len(archive.gaps) < SMALLEST_USEFUL_ARCHIVE:
        x = sources.elite[parents]
        return x + rng.normal(0.5, 0.5, (size, 1)) * (_elite_neighbours(sources, parents, rng) - x)
    count = min(size, len(archive.gaps))
    largest_gaps = np.sort(np.argpartition(archive.gaps, -count)[-count:])
    rows = largest_gaps[np.arange(size) % count]
    archive.gaps[rows] /= 10
    x = archive.points.x
    if archive.scaled.shape[1] == 2:  # the front is a curve in order, so aim at the gap's middle
        beside, share = np.minimum(rows + 1, len(x) - 1), rng.normal(0.5, 0.05, (size, 1))
    else:
        (beside,), share = _archive_neighbours(archive, rows, rng), rng.normal(0.3, 0.5, (size, 1))
    return x[rows] + share * (x[beside] - x[rows])


def polish(sources: Sources, parents: Integers, rng: Generator) -> Matrix:
    """Return draws from a small normal around archived points, such as the front's corners."""
    archive = sources.archive
    if len(archive.gaps) < SMALLEST_USEFUL_ARCHIVE:
        x, other = sources.elite[parents], _elite_neighbours(sources, parents, rng)
    else:
        rows = _rows_by_contribution(archive, len(parents), rng)
        (beside,) = _archive_neighbours(archive, rows, rng)
        x, other = archive.points.x[rows], archive.points.x[beside]
    return x + 0.5 * (other - x) * rng.standard_normal(x.shape)


COMPONENTS: dict[str, Callable[[Sources, Integers, Generator], Matrix]] = {
    component.__name__: component
    for component in (normal, difference, momentum, marginals, jump, fill, polish)
}


def distance_scores(queries: Matrix, among: Matrix) -> Matrix:
    """Return a matrix whose row i sorts the points `among` by their distance from query i.

    An entry is the squared distance less the query's own squared length, which saves time.
    """
    return row_sums(among**2) - 2 * queries @ among.T


def random_indices(limit: int, shape: int | tuple[int, ...], rng: Generator) -> Integers:
    """Return random whole numbers below a limit. For short arrays this beats rng.integers."""
    return (rng.random(shape) * limit).astype(np.int64)


def _random_rows(values: NDArray, count: int, rng: Generator) -> NDArray:
    return values.take(random_indices(len(values), count, rng), 0)


def _elite_neighbours(sources: Sources, parents: Integers, rng: Generator) -> Matrix:
    """Return a random neighbour of each parent, other than the parent itself."""
    which = 1 + random_indices(sources.neighbours.shape[1] - 1, len(parents), rng)
    return sources.elite.take(sources.neighbours[parents, which], 0)


def _rows_by_contribution(archive: Archive, count: int, rng: Generator) -> Integers:
    """Return random rows of the archive, in proportion to the hypervolume that each contributes."""
    totals = archive.cumulative_contributions
    return np.searchsorted(totals, rng.random(count) * totals[-1])


def _archive_neighbours(
    archive: Archive, rows: Integers, rng: Generator, count: int = 1, strides: Vector | float = 1
) -> Integers:
    """Return for each of some rows of the archive `count` other rows nearby, as (count, rows)."""
    length, objectives = archive.scaled.shape
    if objectives == 2:  # go a few strides along the curve, and turn back at its ends
        places = _PLACES_AWAY[random_indices(len(_PLACES_AWAY), (count, len(rows)), rng)]
        away = (places * strides).astype(np.int64)
        there = rows + away
        return np.where((there < 0) | (there >= length), rows - away, there) % length
    # Each is the nearest of 30 random points. The nearest of all would not reach across a hole.
    some = random_indices(length, (count, 30), rng)
    distance = distance_scores(archive.scaled[rows], archive.scaled[some.ravel()])
    distance[rows[:, None] == some.ravel()] = np.inf
    nearest = distance.reshape(len(rows), count, 30).argmin(axis=2)
    return np.take_along_axis(some, nearest.T, axis=1)
