"""Screening: draw many candidates, predict their values, and evaluate only the most promising.

The predictions only choose what to evaluate. None enters the run's elite, archive or result.
"""

from functools import cache
from threading import RLock
from typing import TYPE_CHECKING

import numpy as np
from numpy.random import Generator

from mocem.mixture import surrogate
from mocem.mixture.draws import Draws, Rules, draw
from mocem.mixture.elite import select
from mocem.mixture.state import State, elite_size
from mocem.mixture.surrogate import Surrogate
from mocem.mixture.tolerance import relaxed
from mocem.mixture.training_set import distances, stands_for_failure
from mocem.points import Integers, Mask, Matrix, Points, Vector, join, pareto_front, row_sums

if TYPE_CHECKING:
    from threadpoolctl import ThreadpoolController

# A limit on BLAS is the whole process's, so runs in several threads take turns to set and lift it.
_TURN_TO_SCREEN = RLock()


def screen(state: State, size: int, rng: Generator, rules: Rules) -> Draws:
    """Return a sample of `size` points, picked from many candidates."""
    # On matrices this small, the threads of BLAS only get in the way.
    with _TURN_TO_SCREEN, _thread_pools().limit(limits=1):
        model = surrogate.fit(state)
        drawn, predicted, allowed = candidates(state, model, size, rng, rules)
        # The worse the model predicts, the more points are picked blind, as if there were no model.
        blind = rng.binomial(size, min(0.05 + 0.5 * model.relative_loo_error, 1))
        rows = pick(state, model, predicted, allowed, size, blind, rng)
    rows = rows[np.argsort(drawn.components[rows], kind="stable")]
    return Draws(drawn.x[rows], drawn.components[rows], drawn.parents[rows])


def candidates(
    state: State, model: Surrogate, size: int, rng: Generator, rules: Rules
) -> tuple[Draws, Points, Mask]:
    """Return two rounds of draws, their predicted values, and which of them may be evaluated."""
    count = max(min(10 * size, 2_000), size, 200)
    first = draw(state, state.elite, count, rng, rules)
    predicted, allowed = model.predict(first.x), rules.allows(first.x)
    # The second round starts from the elite that there would be if the predictions were true.
    pool = join(predicted[allowed], relaxed(state, state.elite))
    predicted_elite = pool[np.concatenate(select(pool, elite_size(state)))]
    second = draw(state, predicted_elite, count, rng, rules)
    both = Draws(
        np.concatenate([first.x, second.x]),
        np.concatenate([first.components, second.components]),
        np.concatenate([first.parents, np.full(count, -1)]),  # -1: not a row of the real elite
    )
    predicted = join(predicted, model.predict(second.x))
    return both, predicted, np.append(allowed, rules.allows(second.x))


def pick(
    state: State,
    model: Surrogate,
    predicted: Points,
    allowed: Mask,
    size: int,
    blind: int,
    rng: Generator,
) -> Integers:
    """Return the rows of the `size` candidates to evaluate. This is the acquisition rule.

    The first `blind` picks are random. Each of the others is the candidate with the least predicted
    violation, and among those the one that leads the front by most. Its prediction then joins the
    front, so that the next pick goes elsewhere.
    """
    x, f = predicted.x / state.ranges, _tilted(model.scale(predicted.f))
    leads = additive_lead(f, _tilted(model.scale(_front_so_far(state))))
    violation = row_sums(predicted.violation / np.maximum(predicted.violation.max(axis=0), 1e-300))
    training = state.training_set
    to_training_points = distances(x, training.x / state.ranges)
    distance = to_training_points.min(axis=1)  # to the nearest point that is evaluated or picked
    # Next to a point where the model failed for no known reason, expect another failure.
    failed_unexplained = (training.failed | stands_for_failure(training)) & ~training.infeasible
    allowed = allowed & ~failed_unexplained[to_training_points.argmin(axis=1)]
    is_of_first_round = np.arange(len(x)) < len(x) // 2

    rows = np.empty(size, dtype=np.int64)
    for turn in range(size):
        is_new = allowed & (distance > 1e-9)
        if turn < blind:
            sort_keys = [is_new, is_of_first_round, rng.random(len(x))]
        else:
            # The last third of these picks explore: they come from the most distant quarter.
            explores = turn >= size - (size - blind) / 3
            least_distance = np.quantile(distance, 0.75) if explores else 0
            sort_keys = [is_new, -violation, distance >= least_distance, leads]
        rows[turn] = row = _best_row(sort_keys) if is_new.any() else distance.argmax()
        if turn >= blind and violation[row] == 0:
            leads = np.minimum(leads, additive_lead(f, f[[row]]))
        distance = np.minimum(distance, distances(x, x[[row]])[:, 0])
    return rows


def additive_lead(f: Matrix, front: Matrix) -> Vector:
    """Return by how much each point could worsen in all objectives before the front dominated it.

    The lead of a point that is already dominated is negative.
    """
    ahead = front[:, 0] - f[:, :1]  # (points, front)
    for objective in range(1, f.shape[1]):
        np.maximum(ahead, front[:, objective] - f[:, [objective]], out=ahead)
    return ahead.min(axis=1, initial=surrogate.HUGE)


def _front_so_far(state: State) -> Matrix:
    """Return the objectives of the front, from the elite and at most 1,000 archived points."""
    archived = join(state.archive.points, state.archive.unmerged)
    archived = archived[np.arange(0, len(archived), len(archived) // 1_000 + 1)]
    return pareto_front(join(archived, relaxed(state, state.elite))).f


def _tilted(f: Matrix) -> Matrix:
    """Return the objectives, each with a hundredth of their sum added.

    Without that, a tiny lead in one objective would make up for any loss in the others.
    """
    return f + 0.01 * f.sum(axis=1, keepdims=True)


def _best_row(sort_keys: list[Vector | Mask]) -> int:
    """Return the row where the first key is largest. The later keys break ties, in their order."""
    rows = np.arange(len(sort_keys[0]))
    for key in sort_keys:
        rows = rows[key[rows] == key[rows].max()]
    return int(rows[0])


@cache
def _thread_pools() -> "ThreadpoolController":
    import scipy.linalg  # noqa: F401  (only a library that is loaded can be limited)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
