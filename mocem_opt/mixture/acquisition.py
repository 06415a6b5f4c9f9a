"""The acquisition rule: which candidates are worth evaluating, going by their predicted values.

The objectives are scaled to the elite's ranges here.
"""

import moocore
import numpy as np
from numpy.random import Generator

from mocem.points import Integers, Mask, Matrix, Points, Vector, row_sums
from mocem_opt.mixture import training_set
from mocem_opt.mixture.state import State
from mocem_opt.mixture.surrogate import HUGE, Surrogate
from mocem_opt.mixture.tolerance import relaxed

EXPLORING_SHARE = 0.25  # of the picks
INFEASIBLE = -10 * HUGE  # a score below that of any candidate that is predicted to be feasible
SHORTLIST = 200  # how many candidates, of those that lead most, have their hypervolume estimated
RAYS = 256  # along which a hypervolume is estimated


def score(state: State, model: Surrogate, predicted: Points, allowed: Mask) -> Vector:
    """Return a number for each candidate, which is largest for the most promising.

    It is the candidate's lead over the front. Below all those come the candidates that are
    predicted to be infeasible, by their violation, and last those that are not `allowed`.
    """
    return _score_against(model.scale(_front_so_far(state)), model, predicted, allowed)


def _score_against(front: Matrix, model: Surrogate, predicted: Points, allowed: Mask) -> Vector:
    leads = additive_lead(_tilted(model.scale(predicted.f)), _tilted(front))
    violation = row_sums(predicted.violation / np.maximum(predicted.violation.max(axis=0), 1e-300))
    scores = np.where(violation > 0, INFEASIBLE * (1 + violation), leads)
    return np.where(allowed, scores, -np.inf)


def pick(
    state: State, model: Surrogate, predicted: Points, allowed: Mask, count: int, rng: Generator
) -> Integers:
    """Return the rows of `count` candidates to evaluate, or of fewer if too few are allowed.

    A pick is the candidate that adds most hypervolume, or the one with the best score if none adds
    any. Its prediction then joins the front, so that the next pick goes elsewhere. The last picks
    explore: they come from the quarter of the candidates that is farthest from any evaluated point.
    """
    f, front = model.scale(predicted.f), model.scale(_front_so_far(state))
    scores = _score_against(front, model, predicted, allowed)
    exploiting = count - int(EXPLORING_SHARE * count + rng.random())
    shortlist = np.argsort(-scores)[: min(SHORTLIST, np.count_nonzero(scores > 0))]
    by_volume = shortlist[most_hypervolume(f[shortlist], front, exploiting, rng)]
    if exploiting < count:
        distance = training_set.squared_distances_to(state, predicted.x).min(axis=1)
        is_near = distance < np.quantile(distance, 0.75)

    columns, rows = _tilted(f).T.copy(), []
    for turn in range(count):
        if turn < len(by_volume):
            row = by_volume[turn]
        elif turn < exploiting:
            row = scores.argmax()
        else:  # this ranks the near feasible candidates after the distant ones, but before the rest
            row = (scores - 5 * HUGE * is_near).argmax()
        if scores[row] == -np.inf:
            break
        rows.append(row)
        if scores[row] > INFEASIBLE:
            lead_over_the_pick = (columns[:, [row]] - columns).max(axis=0)
            scores = np.minimum(scores, lead_over_the_pick)
        scores[row] = -np.inf
    return np.array(rows, dtype=np.int64)


def most_hypervolume(f: Matrix, front: Matrix, count: int, rng: Generator) -> Integers:
    """Return up to `count` rows of f. Each adds most hypervolume to the front and the rows before.

    The volume is estimated along random rays from the reference point, which is cheap with any
    number of objectives K: it is proportional to the mean, over the rays, of the K-th power of the
    length that the points dominate (Zhang and Golovin, 2020).
    """
    if not (len(f) and len(front)):
        return np.arange(0)
    points = np.vstack([f, front])
    best = points[moocore.is_nondominated(points)]
    margin = 0.1 * np.maximum(np.ptp(best, axis=0), 0.1)
    reference = best.max(axis=0) + margin
    sides = np.maximum(reference - points, 0) / (reference - best.min(axis=0))
    rays = np.abs(rng.standard_normal((f.shape[1], RAYS)))
    rays /= np.linalg.norm(rays, axis=0)
    lengths = np.full((len(points), RAYS), np.inf)
    for side, ray in zip(sides.T, rays, strict=True):
        np.minimum(lengths, side[:, None] / ray, out=lengths)
    volumes, covered = lengths[: len(f)] ** f.shape[1], lengths[len(f) :].max(axis=0) ** f.shape[1]

    gains = np.maximum(volumes - covered, 0)  # (points, rays)
    rows: list[int] = []
    while len(rows) < count and (totals := row_sums(gains)).any():
        rows.append(int(totals.argmax()))
        gains = np.maximum(gains - gains[rows[-1]], 0)
    return np.array(rows, dtype=np.int64)


def lead_over(front: Matrix, f: Matrix) -> Vector:
    """Return each point's lead over a front, for objectives that are not scaled yet."""
    low, span = front.min(axis=0), np.ptp(front, axis=0)
    span = np.where(span > 0, span, np.maximum(np.ptp(np.vstack([front, f]), axis=0), 1e-300))
    with np.errstate(over="ignore"):
        scaled = np.clip((f - low) / span, -HUGE, HUGE)
    return additive_lead(_tilted(scaled), _tilted((front - low) / span))


def additive_lead(f: Matrix, front: Matrix) -> Vector:
    """Return by how much each point could worsen in all objectives before the front dominated it.

    The lead of a point that is already dominated is negative.
    """
    if f.shape[1] == 2 and len(front) > 1:
        # A point that slides up the diagonal meets the front between two neighbours.
        front = moocore.filter_dominated(front)  # tilting makes some points dominate others
        front = front[np.argsort(front[:, 0])]
        place = (front[:, 0] - front[:, 1]).searchsorted(f[:, 0] - f[:, 1])
        neighbours = np.clip([place - 1, place], 0, len(front) - 1)
        return np.maximum(*(front.T[:, neighbours] - f.T[:, None])).min(axis=0)
    ours, theirs = f.T.astype(np.float32), front.T.astype(np.float32, order="C")  # for speed
    ahead = theirs[0] - ours[0, :, None]  # (points, front)
    for objective in range(1, f.shape[1]):
        np.maximum(ahead, theirs[objective] - ours[objective, :, None], out=ahead)
    return ahead.min(axis=1, initial=HUGE).astype(float)


def _front_so_far(state: State) -> Matrix:
    """Return the objectives of the front. Beyond two objectives, a large archive is sampled."""
    elite, parts = relaxed(state, state.elite), []
    for archived in (state.archive.points.f, state.archive.unmerged.f):
        stride = 1 if elite.f.shape[1] == 2 else len(archived) // 500 + 1
        parts.append(archived[::stride].reshape(-1, elite.f.shape[1]))
    f = np.vstack([*parts, elite.f[elite.feasible]])
    return f[moocore.is_nondominated(f)]


def _tilted(f: Matrix) -> Matrix:
    """Return the objectives, each with a hundredth of their sum added.

    Without that, a tiny lead in one objective would make up for any loss in the others.
    """
    return f + 0.01 * row_sums(f)[:, None]
