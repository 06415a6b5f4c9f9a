"""The elite of the mixture method: feasible points first, then by front, then by what each adds."""

import moocore
import numpy as np
from numpy.typing import NDArray

from mocem.paper.penalty import mean_violation
from mocem.points import Integers, Matrix, Points, row_sums, spread_evenly, to_unit_range

MANY_OBJECTIVES = 4


def select(pool: Points, size: int) -> tuple[Integers, Integers]:
    """Return the pool's rows that make up the elite, and the rows of its scouts.

    If too few points are feasible, the least violating ones fill the elite up. Scouts are further
    infeasible points that would improve the front. Half of them are the nearest to feasible, and
    mark the boundary. The others have the best objectives, and pull the search across infeasible
    regions.
    """
    is_feasible = pool.feasible
    if is_feasible.all():
        return best_by_fronts(pool.f, size), np.arange(0)
    feasible = np.flatnonzero(is_feasible)
    kept = feasible[best_by_fronts(pool.f[feasible], size)]
    infeasible = np.flatnonzero(~is_feasible)
    infeasible = infeasible[np.argsort(mean_violation(pool.violation[infeasible]), kind="stable")]
    fillers, rest = infeasible[: size - len(kept)], infeasible[size - len(kept) :]
    if len(kept):  # a scout must not be dominated by the feasible elite
        scaled = to_unit_range(pool.f)
        rest = rest[shifted_distances(scaled[rest], scaled[kept]).min(axis=1) > 0]
    scouts = np.union1d(rest[: size // 4], rest[best_by_fronts(pool.f[rest], size // 4)])
    return np.concatenate([kept, fillers]), scouts


def best_by_fronts(f: Matrix, size: int) -> Integers:
    """Return the best `size` rows: whole fronts while they fit, and then the next front thinned."""
    if len(f) <= size:
        return np.arange(len(f))
    ranks = moocore.pareto_rank(f)
    last_rank = np.partition(ranks, size)[size]
    whole, split = (ranks < last_rank).nonzero()[0], (ranks == last_rank).nonzero()[0]
    if len(whole) == size:
        return whole
    return np.concatenate([whole, split[thin(f.take(split, 0), size - len(whole))]])


def thin(f: Matrix, size: int) -> Integers:
    """Return `size` rows of one front. Copies are dropped first, and then points in crowds."""
    is_distinct = moocore.is_nondominated(f)  # within one front, this marks one of any copies
    rows = is_distinct.nonzero()[0]
    if len(rows) <= size:
        return np.argsort(~is_distinct, kind="stable")[:size]
    if len(rows) > size + 400:  # this bounds the work for very large samples
        rows = rows[spread_evenly(f[rows], size + 400)]
    scaled = to_unit_range(f.take(rows, 0))
    distances = shifted_distances(scaled, scaled)
    np.fill_diagonal(distances, np.inf)
    if f.shape[1] >= MANY_OBJECTIVES:  # no end counts as crowded, so each keeps its place
        distances[ends_of(scaled)] += f.shape[1]
    while len(rows) > size:
        nearest = distances.argmin(axis=1)
        # Sorting twice gives ranks. Rank 0 is the most crowded point, and so the first to go.
        crowding_rank = distances[np.arange(len(rows)), nearest].argsort().argsort()
        is_among_the_best = crowding_rank >= len(rows) - size
        # Many go at once, but not one whose nearest point goes before it: that would open a hole.
        stay = (is_among_the_best | (crowding_rank[nearest] < crowding_rank)).nonzero()[0]
        rows, distances = rows[stay], distances.take(stay, 0).take(stay, 1)
    return rows


def ends_of(f: Matrix) -> Integers:
    """Return for each objective a row at an end of the front.

    With few objectives that is its best point. With many, most points are about best in some
    objective, and the ends are where one objective is given up for all the others. Each is then the
    point at the least angle to that objective's axis, or the better one of two at a like angle.
    """
    if f.shape[1] < MANY_OBJECTIVES:
        return f.argmin(axis=0)
    along = to_unit_range(f)
    across = row_sums(along)[:, None] - along
    return (across / (along + 0.1) + 0.1 * along).argmin(axis=0)


def shifted_distances(f: Matrix, others: Matrix) -> NDArray[np.float32]:
    """Return the squared distance from each point i to each other point j, as a matrix (i, j).

    Only the objectives in which i is better count, so the distance is 0 if j dominates i. This is
    the shift-based distance of Li, Yang and Liu (2014). Unlike a contribution to the hypervolume,
    it stays cheap with many objectives.
    """
    total = np.zeros((len(f), len(others)), dtype=np.float32)
    for ours, theirs in zip(f.T.astype(np.float32), others.T.astype(np.float32), strict=True):
        ahead = theirs - ours[:, None]
        ahead *= ahead > 0
        total += ahead * ahead
    return total
