"""Noisy models: how the budget is split, and which points are evaluated afresh at the end."""

import moocore
import numpy as np

from mocem.points import Matrix, Points, join, pareto_front, spread_evenly
from mocem_opt.engine.repeats import fingerprints

FINAL_CHECK_SHARE = 0.25  # of the budget, kept for evaluating the final front afresh


def final_replications(replications: int) -> int:
    """Return the fresh evaluations that a point of the final front gets, if the budget allows."""
    return max(10, 2 * replications)


def most_finalists(evaluations: int, replications: int) -> int:
    """Return how many of the best points can be evaluated afresh with so many evaluations.

    A front of two or three points is of little use, however well they are measured. So a small
    budget is spread over up to eight points, of which each is evaluated at least three times.
    """
    with_fewest_each = evaluations // max(3, replications)
    return max(evaluations // final_replications(replications), min(with_fewest_each, 8))


def search_budget(budget: int, replications: int) -> int:
    """Return how many points the search may try, after the final check has had its share."""
    reserve = max(int(budget * FINAL_CHECK_SHARE), final_replications(replications))
    if budget < reserve + replications:
        raise ValueError(
            f"max_evaluations={budget} is too small for replications={replications}: "
            f"at least {reserve + replications} are needed"
        )
    return (budget - reserve) // replications


def finalists(points: Points, size: int) -> Points:
    """Choose up to `size` distinct points to evaluate afresh, front by front. All are feasible.

    Later fronts are included because noise has decided in part which points are in the first.
    """
    if not len(points):
        return points
    points = points[np.sort(np.unique(points.x, axis=0, return_index=True)[1])]
    ranks = moocore.pareto_rank(points.f)
    chosen = np.empty(0, dtype=np.int64)
    for rank in range(min(ranks.max() + 1, size)):
        if len(chosen) < size:
            rows = np.flatnonzero(ranks == rank)
            chosen = np.append(chosen, rows[spread_evenly(points.f[rows], size - len(chosen))])
    return points[chosen]


def average(batch: Points, replications: int) -> Points:
    """Return each point's mean results. If one replication fails or is infeasible, so is it."""
    if replications == 1:
        return batch
    f, violation = (
        values.reshape(len(batch) // replications, replications, -1 if values.size else 0)
        for values in (batch.f, batch.violation)
    )
    return Points(batch.x[::replications], f.mean(axis=1), violation.mean(axis=1))


def merge_copies(points: Points) -> Points:
    """Return each distinct point's means, from replications in any order and number."""
    x, point_of_row, counts = np.unique(points.x, axis=0, return_inverse=True, return_counts=True)
    totals = np.zeros((len(x), points.f.shape[1] + points.violation.shape[1]))
    np.add.at(totals, point_of_row.ravel(), np.hstack([points.f, points.violation]))
    return Points(x, *np.hsplit(totals / counts[:, None], [points.f.shape[1]]))


def confirm(
    batch: Points, replications: int, earlier: Points, earlier_errors: Matrix
) -> tuple[Points, Matrix]:
    """Return the front of the finalists' fresh means, and the standard errors of those means.

    If the run was extended, the points of its `earlier` final front compete with the new ones.
    """
    means = average(batch, replications)
    spread = batch.f.reshape(len(means), replications, -1).std(axis=1, ddof=1)
    # The errors travel beside x, to be filtered together with their points.
    pool = Points(np.hstack([means.x, spread / np.sqrt(replications)]), means.f, means.violation)
    if len(earlier):
        is_other = ~np.isin(fingerprints(earlier.x), fingerprints(means.x))
        earlier = Points(np.hstack([earlier.x, earlier_errors]), earlier.f, earlier.violation)
        pool = join(pool, earlier[is_other])
    kept = pareto_front(pool[~pool.failed])
    x, errors = np.hsplit(kept.x, [means.x.shape[1]])
    return Points(x, kept.f, kept.violation), errors
