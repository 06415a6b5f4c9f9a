"""Screening: draw many candidates, predict their values, and evaluate only the most promising.

The predictions only choose what to evaluate. None enters the run's elite, archive or result.
"""

from dataclasses import replace
from functools import cache
from threading import RLock
from typing import TYPE_CHECKING

import numpy as np
from numpy.random import Generator

from mocem.points import Integers, Mask, Matrix, Points, join
from mocem_opt.mixture import acquisition, pacing, surrogate, training_set
from mocem_opt.mixture.draws import Draws, Rules, draw, is_jump
from mocem_opt.mixture.elite import select
from mocem_opt.mixture.state import State
from mocem_opt.mixture.surrogate import Surrogate
from mocem_opt.mixture.tolerance import relaxed

if TYPE_CHECKING:
    from threadpoolctl import ThreadpoolController

SMALL_SAMPLE = 20  # while the usual sample is no larger, its points are picked one by one
BLIND_SHARE = 0.7  # the share of blind draws if the model predicts no better than the mean
MOST_CANDIDATES = 4_000  # this bounds the work if the user has set a large population
MOST_BELIEVED = 400  # pending points that are allowed for; more would take too long

# A limit on BLAS is the whole process's, so runs in several threads take turns to set and lift it.
_TURN_TO_SCREEN = RLock()


def screen(state: State, size: int, rng: Generator, rules: Rules) -> Draws:
    """Return a sample of `size` points, picked from many candidates."""
    # On matrices this small, the threads of BLAS only get in the way.
    with _TURN_TO_SCREEN, _thread_pools().limit(limits=1):
        model = surrogate.fit(state)
        is_blind = rng.random(size) < blind_share(state, model)
        expected, real_rows = with_pending(state, model, rules.pending)
        if pacing.usual_population(state) > SMALL_SAMPLE:
            drawn = tournaments(expected, model, is_blind, rng, rules)
        else:
            drawn = best_candidates(expected, model, is_blind, rng, rules)
    return drawn._replace(parents=np.where(drawn.parents >= 0, real_rows[drawn.parents], -1))


def with_pending(state: State, model: Surrogate, pending: Matrix) -> tuple[State, Integers]:
    """Return the state as it would be if the pending points came back just as predicted.

    A sample that is drawn from it builds on those points, and does not fill the same gaps again.
    Ginsbourger, Le Riche and Carraro (2010) call this the kriging believer. The second result has
    for each point of that state's elite its row in the real elite, or -1.
    """
    if not len(pending):
        return state, np.arange(len(state.elite))
    believed = model.predict(pending[:MOST_BELIEVED])
    pool = join(state.elite, believed)
    rows = np.concatenate(select(relaxed(state, pool), pacing.elite_size(state)))
    expected = replace(state, elite=pool[rows], training_set=join(state.training_set, believed))
    return expected, np.where(rows < len(state.elite), rows, -1)


def blind_share(state: State, model: Surrogate) -> float:
    """Return the share of a sample that is drawn as if there were no model.

    It follows the model's error. At the start of a run it is less, because so little is known
    then that even a poor model helps.
    """
    spent = pacing.spent(state)
    return BLIND_SHARE * model.relative_loo_error * spent / (spent + pacing.SHORTEST_HORIZON)


def best_candidates(
    state: State, model: Surrogate, is_blind: Mask, rng: Generator, rules: Rules
) -> Draws:
    """Return a small sample, whose points are picked one by one from all the candidates."""
    size = len(is_blind)
    drawn, predicted, allowed = candidates(state, model, size, rng, rules)
    rows = acquisition.pick(state, model, predicted, allowed, size - is_blind.sum(), rng)
    # The blind picks are random ones of the rest.
    # Allowed ones are preferred, and among those the ones of the first round.
    preference = 4 * allowed + 2 * (drawn.parents >= 0) + rng.random(len(allowed))
    preference[rows] = -1
    return drawn.take(np.append(rows, np.argsort(-preference)[: size - len(rows)]))


def candidates(
    state: State, model: Surrogate, size: int, rng: Generator, rules: Rules
) -> tuple[Draws, Points, Mask]:
    """Return two rounds of draws, their predicted values, and which of them may be evaluated."""
    total = min(max(pacing.CANDIDATES, 20 * size), MOST_CANDIDATES)
    count = max(total // 2, size)
    first = draw(state, state.elite, count, rng, rules)
    predicted, allowed = model.predict(first.x), rules.allows(first.x)
    # The second round starts from the elite that there would be if the predictions were true.
    pool = join(predicted[allowed], relaxed(state, state.elite))
    predicted_elite = pool[np.concatenate(select(pool, pacing.elite_size(state)))]
    second = draw(state, predicted_elite, count, rng, rules)
    second.parents[:] = -1  # they are not rows of the real elite
    both = Draws.joined([first, second])
    allowed = np.append(allowed, rules.allows(second.x))
    allowed &= training_set.is_new(state, both.x) & ~training_set.is_near_failure(state, both.x)
    return both, join(predicted, model.predict(second.x)), allowed


def tournaments(
    state: State, model: Surrogate, is_blind: Mask, rng: Generator, rules: Rules
) -> Draws:
    """Return a large sample. Each of its points is the best of a few draws of one component.

    The model can then improve on a draw, but it cannot pull the whole sample towards its own
    errors. A point that `is_blind` is simply the first of its few.
    """
    size = len(is_blind)
    rivals = min(pacing.candidates_per_point(state), max(MOST_CANDIDATES // size, 2))
    drawn = draw(state, state.elite, size, rng, rules, repeats=rivals)
    winners = np.arange(size) * rivals
    # A jump looks for a valley that the model has not seen, so the model must not judge it.
    is_judged = ~is_blind & ~is_jump(state, drawn.components[winners])
    x = drawn.x[is_judged.repeat(rivals)]
    if len(x):
        allowed = rules.allows(x) & ~training_set.is_near_failure(state, x)
        scores = acquisition.score(state, model, model.predict(x), allowed)
        winners[is_judged] += scores.reshape(-1, rivals).argmax(axis=1)
    return drawn.take(winners)


@cache
def _thread_pools() -> "ThreadpoolController":
    import scipy.linalg  # noqa: F401  (only a library that is loaded can be limited)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
