"""The loop of the mixture method: `start`, then `ask` and `tell` in turn, then `finish`."""

import numpy as np

from mocem.mixture import archive as archives
from mocem.mixture import screening
from mocem.mixture.draws import Rules, draw, latin_hypercube
from mocem.mixture.elite import select
from mocem.mixture.state import Settings, State, elite_size, population, relaxed
from mocem.paper.cem import smooth
from mocem.points import Matrix, Points, Vector, join, row_sums

FORMER_POINTS = 400  # remembered from earlier elites
JUMPS = 50  # remembered lengths of jumps that worked
NO_RULES = Rules()


def start(bounds: Matrix, budget: int, settings: Settings) -> State:
    count = len(settings.components)
    return State(settings, bounds, budget, np.full(count, 1 / count))


def ask(state: State, left: int, rng: np.random.Generator, rules: Rules = NO_RULES) -> Matrix:
    """Steps 1 and 2: the next sample, of no more points than are `left` in the budget."""
    size, missing = population(state), screening.missing_points(state)
    state.steps += 1
    # Step 1: look everywhere first.
    if state.steps == 1 or missing > 0 or len(state.elite) < 2:
        state.parents, size = state.parents[:0], state.settings.population or max(size, missing)
        return rules.place(latin_hypercube(state.bounds, min(size, left), rng))
    # Step 2: draw the sample from the mixture, or draw many more and screen them.
    if screening.usable_points(state) > 2:
        drawn = screening.screen(state, min(size, left), rng, rules)
    else:
        drawn = draw(state, state.elite, min(size, left), rng, rules)
    state.counts = np.bincount(drawn.components, minlength=len(state.merit))
    state.parents = drawn.parents
    return drawn.x


def tell(state: State, sample: Points) -> None:
    """Steps 3 to 5: learn from an evaluated sample."""
    state.evaluations += len(sample)
    worked = ~sample.failed
    if not worked.any():
        return
    # Step 3: the new elite.
    new = sample[worked]
    pool = join(new, state.elite)
    shrink_tolerance(state, new, len(sample))
    kept, scouts = select(relaxed(state, pool), elite_size(state))
    # Step 4: refit the mixture.
    if len(state.parents):
        gain = np.zeros(len(sample))
        gain[worked] = archives.gain(state.archive, state.elite, new)
        if not gain.any():  # nothing is feasible yet, or nothing has improved
            gain[worked] = np.isin(np.arange(len(new)), kept)
        refit_weights(state, gain)
        remember_jumps(state, sample)
    # Step 5: remember a third of the old elite, and archive the sample.
    old = state.elite.x[state.steps % 3 :: 3] if state.former.size else pool.x
    state.former = np.concatenate([old, state.former.reshape(-1, old.shape[1])])[:FORMER_POINTS]
    state.elite = pool[np.concatenate([kept, scouts])]
    archives.add(state.archive, new, state.settings.archive_size)


def shrink_tolerance(state: State, new: Points, spent: int) -> None:
    """A constraint that the first sample hardly meets, such as an equality, starts out wider.

    The elite can then spread along it, as in the epsilon method of Takahama and Sakai (2006). The
    tolerance is 0 after 70% of the budget, or after 5,000 points: a run may be stopped early.
    """
    if state.steps == 1:
        is_narrow = (new.violation > 0).mean(axis=0) > 0.98
        state.tolerance = np.quantile(new.violation, 0.1, axis=0) * is_narrow
    elif state.tolerance.any():
        left = max(min(0.7 * state.budget, 5_000) - state.evaluations, 0)
        state.tolerance = state.tolerance * (left / (left + spent)) ** 3


def refit_weights(state: State, gain: Vector) -> None:
    """A component's merit is its share of the gain per sample, smoothed with equation (6)."""
    drawn_by = np.repeat(np.arange(len(state.counts)), state.counts)
    rates = np.bincount(drawn_by, gain, len(state.counts)) / np.maximum(state.counts, 1)
    if rates.any():
        state.merit = smooth(rates / rates.sum(), state.merit, state.settings.smoothing)


def remember_jumps(state: State, sample: Points) -> None:
    """Keep the lengths of the jumps that landed on a point that dominates their start."""
    is_jump = np.repeat([name == "jump" for name in state.settings.components], state.counts)
    rows = (is_jump & (state.parents >= 0)).nonzero()[0]
    before, after = state.elite[state.parents[rows]], sample[rows]
    change = after.f - before.f
    better = (change.max(axis=1) <= 0) & (row_sums(change) < 0)
    better &= row_sums(after.violation) <= row_sums(before.violation)
    if better.any():
        lengths = row_sums(np.abs(after.x - before.x)[better] / state.ranges)
        # Short steps nearly always work, and would crowd out the ones that change valleys.
        state.jumps = np.concatenate([lengths[lengths > 0.015], state.jumps])[:JUMPS]


def extend(state: State, budget: int) -> None:
    state.budget = budget


def finish(state: State) -> Points:
    """The feasible points that nothing evaluated so far dominates."""
    return archives.front(state.archive, state.settings.archive_size)
