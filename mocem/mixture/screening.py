"""Screening: draw many candidates, guess their values, and evaluate only the most promising.

The guesses come from a kernel model of a memory of limited size, so each step costs the same.
They only choose what to evaluate: no guess enters the run's elite, its archive or its result.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from mocem.mixture.draws import Draws, Rules, draw
from mocem.mixture.elite import select
from mocem.mixture.state import State, elite_size, relaxed
from mocem.points import Integers, Mask, Matrix, Points, Vector, join, pareto_front, row_sums

MEMORY = 150  # points
NOISE_LEVELS = (1e-8, 1e-2, 1.0)  # to try: from a model through the points to one far smoother
MARGIN = 0.3  # a met constraint is taken to have this much room, in typical violations
HUGE = 1e9  # scaled values are cut off here


class Model(NamedTuple):
    guess: Callable[[Matrix], Points]
    scale: Callable[[Matrix], Matrix]  # from objectives to shares of the elite's ranges
    doubt: float  # its error on points left out, over that of guessing the mean


def screen(state: State, size: int, rng: Generator, rules: Rules) -> Draws:
    """A sample of `size` points, picked from many."""
    with _libraries().limit(limits=1):  # on matrices this small, threads only get in the way
        model = fit(state)
        drawn, guesses, usable = candidates(state, model, size, rng, rules)
        # The less the model knows, the more points are taken blind, as if there were none.
        blind = rng.binomial(size, min(0.05 + 0.5 * model.doubt, 1))
        rows = pick(state, model, guesses, usable, size, blind, rng)
    rows = rows[np.argsort(drawn.components[rows], kind="stable")]
    return Draws._make(part[rows] for part in drawn)


def candidates(
    state: State, model: Model, size: int, rng: Generator, rules: Rules
) -> tuple[Draws, Points, Mask]:
    """Two rounds of draws, with their guesses, and which of them could be evaluated."""
    count = max(min(10 * size, 2_000), size, 200)
    first = draw(state, state.elite, count, rng, rules)
    guesses, allowed = model.guess(first.x), rules.allows(first.x)
    # The second round starts from the elite that there would be if the guesses were true.
    pool = join(guesses[allowed], relaxed(state, state.elite))
    second = draw(state, pool[np.concatenate(select(pool, elite_size(state)))], count, rng, rules)
    second.parents[:] = -1  # they are not rows of the real elite
    both = Draws._make(map(np.concatenate, zip(first, second, strict=True)))
    return both, join(guesses, model.guess(second.x)), np.append(allowed, rules.allows(second.x))


def pick(
    state: State, model: Model, guesses: Points, usable: Mask, size: int, blind: int, rng: Generator
) -> Integers:
    """One by one, the candidate that leads the front by most. Its guess then joins that front."""
    found = join(state.archive.points, state.archive.waiting)
    found = found[np.arange(0, len(found), len(found) // 1_000 + 1)]  # bounds the work
    front = model.scale(pareto_front(join(found, relaxed(state, state.elite))).f)
    x, f = guesses.x / state.ranges, model.scale(guesses.f)
    # A hair's lead in one objective should not make up for any loss in the others.
    f, front = (each + 0.01 * each.sum(axis=1, keepdims=True) for each in (f, front))
    leads = lead(f, front)
    violation = row_sums(guesses.violation / np.maximum(guesses.violation.max(axis=0), 1e-300))
    apart = _distances(x, state.memory.x / state.ranges)
    distance = apart.min(axis=1)
    broke_down = state.memory.failed & ~(row_sums(state.memory.violation) > 0)
    usable = usable & ~broke_down[apart.argmin(axis=1)]  # next to a failure, expect another
    rows = np.empty(size, dtype=np.int64)
    for turn in range(size):
        is_new = usable & (distance > 1e-9)
        if turn < blind:  # any of the first round
            wishes = [is_new, np.arange(len(x)) < len(x) // 2, rng.random(len(x))]
        else:  # the last third explore: they come from the quarter that is farthest from any point
            far = np.quantile(distance, 0.75) if turn >= size - (size - blind) / 3 else 0
            wishes = [is_new, -violation, distance >= far, leads]
        rows[turn] = row = _best_by(*wishes) if is_new.any() else distance.argmax()
        if turn >= blind and violation[row] == 0:
            leads = np.minimum(leads, lead(f, f[[row]]))
        distance = np.minimum(distance, _distances(x, x[[row]])[:, 0])
    return rows


def lead(f: Matrix, front: Matrix) -> Vector:
    """By how much each point could worsen in all objectives before the front dominated it."""
    ahead = front[:, 0] - f[:, :1]
    for k in range(1, f.shape[1]):
        np.maximum(ahead, front[:, k] - f[:, [k]], out=ahead)
    return ahead.min(axis=1, initial=HUGE)


def fit(state: State) -> Model:
    """A model of each objective and each constraint: a weighted sum of kernels on the memory."""
    memory, elite, worked = state.memory, relaxed(state, state.elite), ~state.memory.failed
    centre = memory.x.mean(axis=0)
    radius = np.sqrt(row_sums(((memory.x - centre) / state.ranges) ** 2).mean())
    unit = state.ranges * (radius or 1)  # the model gets finer as the search closes in
    known, f = (memory.x - centre) / unit, memory.f[worked]
    alike = kernel(known, known) * (1 + 1e-10 * np.eye(len(known)))  # solvable despite duplicates
    best = elite.f[elite.feasible] if elite.feasible.sum() > 1 else elite.f
    low, span = best.min(axis=0), np.ptp(best, axis=0)
    span = np.where(span > 0, span, np.maximum(np.ptp(f, axis=0), 1e-300))

    def scale(f: Matrix) -> Matrix:
        with np.errstate(over="ignore"):
            return np.clip((f - low) / span, -HUGE, HUGE)

    # An objective that is not always positive gets a zero of its own, just below its best value.
    zero = np.where(f.min(axis=0) > 0, scale(0 * f[0]), scale(f).min(axis=0) - 0.1)
    objectives, doubt = fit_objectives(alike[worked][:, worked], scale(f), zero)
    fits = [fit_constraint(alike, column) for column in memory.violation.T]
    weights = np.reshape([each[0] for each in fits], (-1, len(known))).T

    def guess(x: Matrix) -> Points:
        near = kernel((x - centre) / unit, known)
        with np.errstate(over="ignore"):
            f = np.clip(low + span * objectives(near[:, worked]), -1e300, 1e300)
            violation = np.sinh(np.clip(near @ weights, 0, 20)) * [each[1] for each in fits]
        return relaxed(state, Points(x, f, np.minimum(violation, 1e300)))

    return Model(guess, scale, doubt)


def kernel(a: Matrix, b: Matrix) -> Matrix:
    """How alike points are: Matérn's 5/2 kernel, on top of a slope and a bowl in each variable."""
    products = a @ b.T
    r = 1.5 * np.sqrt(np.maximum(row_sums(a * a)[:, None] + row_sums(b * b) - 2 * products, 0))
    return (1 + r + r * r / 3) * np.exp(-r) + 1 + 3 * products + a.shape[1] * (a * a) @ (b * b).T


def fit_objectives(alike: Matrix, y: Matrix, zero: Vector) -> tuple[Callable[..., Matrix], float]:
    """Each objective gets the noise level and the scale that best guess the points left out.

    It returns a function from kernels to guesses, and the doubt. The log is taken from `zero` up.
    """
    from scipy.linalg import cho_factor, cho_solve, lapack

    zero = np.minimum(zero, y.min(axis=0) - 1e-6)
    # Three scales: plain; arcsinh, which tames a few huge values; and log, which suits products.
    z = np.stack([y, np.arcsinh(y), np.log(y - zero)])
    mean, weights, errors = z.mean(axis=1, keepdims=True), [], []

    def back(z: Any) -> Any:
        bent = np.clip(z[1:], -21, 21)
        return np.stack([z[0], np.sinh(bent[0]), np.exp(bent[1]) + zero])

    for noise in NOISE_LEVELS:
        factor = cho_factor(alike + noise * np.eye(len(y)), check_finite=False)
        weights.append(np.stack([cho_solve(factor, each) for each in z - mean]))
        # What the other points alone would guess for each one, by the formula of Rippa (1999).
        diagonal = np.diag(lapack.dpotri(factor[0])[0])
        left_out = back(z - weights[-1] / diagonal[:, None])
        errors.append(np.abs(np.arcsinh(left_out) - z[1]).mean(axis=1))
    columns = np.arange(y.shape[1])
    levels, scales = np.divmod(np.vstack(errors).argmin(axis=0), len(z))
    chosen = np.array(weights)[levels, scales, :, columns].T
    doubt = np.vstack(errors).min(axis=0) / (np.abs(z[1] - mean[1]).mean(axis=0) + 1e-12)
    return lambda near: np.choose(scales, back(near @ chosen + mean)), doubt.max()


def fit_constraint(alike: Matrix, violation: Vector) -> tuple[Vector, float]:
    """The weights for arcsinh(violation / typical), and that typical violation.

    A point that meets the constraint does not say by how much. So the model is fitted to the points
    that break it, and then also to those others which it does not put safely inside.
    """
    weights, used = np.zeros(len(violation)), violation > 0
    if not used.any():
        return weights, 1.0
    typical = float(np.median(violation[used]))
    target = np.where(used, np.arcsinh(np.minimum(violation, HUGE * typical) / typical), -MARGIN)
    for _ in range(4):
        system = alike[used][:, used] + NOISE_LEVELS[0] * np.eye(used.sum())
        weights[used] = np.linalg.solve(system, target[used])
        if not (wrong := (violation == 0) & ~used & (alike @ weights > target)).any():
            break
        used = used | wrong
    return weights, typical


def remember(state: State, sample: Points) -> None:
    """Keep the elite and the newest other points. A failure has NaN, and is worth knowing too."""
    if not state.settings.screening:
        return
    old = state.memory
    f, violation = (  # a run that began with failures did not know how many columns it has
        was if was.shape[1] == now.shape[1] else np.full((len(old), now.shape[1]), np.nan)
        for was, now in ((old.f, sample.f), (old.violation, sample.violation))
    )
    memory = join(sample, Points(old.x, f, violation))
    if len(memory) > MEMORY and len(state.elite):
        distance = _distances(memory.x / state.ranges, state.elite.x / state.ranges).min(axis=1)
        age = np.maximum(np.arange(len(memory)) - len(sample) + 1, 0)  # 0 for all of the sample
        memory = memory[np.sort(np.lexsort([distance, age, distance > 0])[:MEMORY])]
    state.memory = memory[np.arange(min(len(memory), MEMORY))]


def missing_points(state: State) -> int:
    """How many more points from all over the box the first model needs."""
    wanted = min(max(2 * len(state.bounds) + 2, 20), 100, state.budget // 3)
    return wanted - max(state.evaluations, usable_points(state)) if state.settings.screening else 0


def usable_points(state: State) -> int:
    """Those in the memory that have objectives; none without screening."""
    has_memory = state.settings.screening and len(state.memory)
    return int((~state.memory.failed).sum()) if has_memory else 0


def _best_by(*wishes: Any) -> int:
    """The row where the first is largest; ties go to the second, and so on."""
    rows = np.arange(len(wishes[0]))
    for wish in wishes:
        rows = rows[wish[rows] == wish[rows].max()]
    return int(rows[0])


def _distances(a: Matrix, b: Matrix) -> Matrix:
    from scipy.spatial.distance import cdist

    return np.asarray(cdist(a, b))


@cache
def _libraries() -> Any:
    import scipy.linalg  # noqa: F401  (only a library that is loaded can be limited)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
