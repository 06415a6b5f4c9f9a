"""The loop of the mixture method: `start`, then `ask` and `tell` in turn, then `finish`."""

from dataclasses import replace

import numpy as np

from mocem.paper.cem import smooth
from mocem.points import Mask, Matrix, Points, Vector, join, row_sums, with_placeholder_objectives
from mocem_opt.mixture import archive as archives
from mocem_opt.mixture import niches, pacing, screening, second_start, tolerance, training_set
from mocem_opt.mixture.draws import Draws, Rules, draw, is_jump, latin_hypercube
from mocem_opt.mixture.elite import select
from mocem_opt.mixture.state import Settings, State

EARLIER_POINTS = 400  # how many points of earlier elites are remembered
JUMP_LENGTHS = 50  # how many lengths of jumps that worked are remembered
NO_RULES = Rules()


def start(bounds: Matrix, budget: int, settings: Settings, unordered: Mask | None = None) -> State:
    """Return the state of a new run, in which all the components have the same merit."""
    count = len(settings.components)
    if unordered is None:
        unordered = np.zeros(len(bounds), dtype=bool)
    return State(settings, bounds, budget, np.full(count, 1 / count), unordered)


def ask(state: State, left: int, rng: np.random.Generator, rules: Rules = NO_RULES) -> Matrix:
    """Steps 1 and 2: return the next sample, of no more points than are `left` in the budget.

    The state notes which component drew each point, and from which parent, for `tell`.
    """
    second_start.begin_or_end(state, has_pending_points=len(rules.pending) > 0)
    size = pacing.population(state, len(rules.pending))
    missing = training_set.missing_points(state) - len(rules.pending)
    adds_to_the_first_sample = state.steps == 1 and len(rules.pending) and not len(state.elite)
    if not adds_to_the_first_sample:
        state.steps += 1
    # Step 1: the initial design looks all over the box. So does a second start.
    if state.steps == 1 or missing > 0 or len(state.elite) < 2:
        state.parents = state.parents[:0]
        if state.steps == 1 and rules.needs_initial_design:
            missing = pacing.design_for_equalities(state)
        size = state.settings.population or max(size, missing)
        return rules.place(latin_hypercube(state.bounds, min(size, left), rng))
    # Step 2: draw the sample from the mixture. With choices, their niches draw a part of it.
    parts = []
    for search in niches.share_out(state, min(size, left), rng, rules):
        drawn = draw_part(search, rng)
        if search.state is not state:  # its parents are not rows of the run's elite
            drawn.parents[:] = -1
        parts.append(drawn)
    drawn = Draws.joined(parts)
    drawn = drawn.take(np.argsort(drawn.components, kind="stable"))
    state.component_counts = np.bincount(drawn.components, minlength=len(state.merit))
    state.parents = drawn.parents
    return drawn.x


def draw_part(search: niches.Search, rng: np.random.Generator) -> Draws:
    """Return a search's part of a sample, picked from many more draws if there is a model."""
    state, rules, size = search
    if training_set.usable_points(state) > 2:
        return screening.screen(state, size, rng, rules)
    return draw(state, state.elite, size, rng, rules)


def tell(state: State, sample: Points, free: int = 0, rules: Rules = NO_RULES) -> None:
    """Steps 3 to 5: update the state with a sample, of which `free` points cost no budget."""
    state.evaluations += len(sample) - free
    if state.steps == 0:
        # Enough points from earlier work take the place of step 1, the initial design.
        if free >= pacing.population(state) and not rules.needs_initial_design:
            state.steps = int(not sample.failed.all())
        state.known += free
    rankable, state.elite, state.has_placeholders = with_placeholder_objectives(
        sample, state.elite, state.has_placeholders
    )
    if not rankable.failed.all():
        update_mixture(state, rankable)
    training_set.add(state, sample)
    niches.remember(state, sample)
    # The first sample may show that a constraint's tolerance is of no use after all: because the
    # rules move points onto the constraint, or because infeasible points have no objectives.
    is_enforced = rules.learn_equalities(sample, is_first=state.steps == 1)
    if state.steps == 1 and state.tolerance.size:
        infeasible_points_fail = (sample.failed & sample.infeasible).any()
        state.tolerance = np.where(is_enforced | infeasible_points_fail, 0.0, state.tolerance)


def update_mixture(state: State, sample: Points) -> None:
    """Steps 3 to 5: change the elite, the components' merits and the archive."""
    worked = ~sample.failed
    new = sample[worked]
    # Step 3: choose the new elite from the sample and the old elite together.
    pool = join(new, state.elite)
    tolerance.update(state, new, spent=len(sample))
    kept, scouts = select(tolerance.relaxed(state, pool), pacing.elite_size(state))
    # Step 4: refit the mixture, unless the sample was not drawn from it.
    if len(state.parents) == len(sample):
        gain = np.zeros(len(sample))
        gain[worked] = archives.gain(state.archive, state.elite, new)
        if not gain.any():  # then a point gains by getting into the elite
            gain[worked] = np.isin(np.arange(len(new)), kept)
        refit_weights(state, gain)
        jumps = (is_jump(state, state.components) & (state.parents >= 0)).nonzero()[0]
        remember_jumps(state, state.elite[state.parents[jumps]], sample[jumps])
    # Step 5: remember earlier points, for the component `momentum`, and archive the sample.
    a_third = state.elite.x[state.steps % 3 :: 3]  # of the old elite, and another third each step
    old = a_third if state.earlier_elites.size else pool.x  # at first there is no old elite
    older = state.earlier_elites.reshape(-1, old.shape[1])
    state.earlier_elites = np.concatenate([old, older])[:EARLIER_POINTS]
    state.elite = pool[np.concatenate([kept, scouts])]
    archives.add(state.archive, new, state.settings.archive_size)


def refit_weights(state: State, gain: Vector) -> None:
    """Move `state.merit` towards each component's share of the gain per point, by equation (6)."""
    counts = state.component_counts
    gain_per_point = np.bincount(state.components, gain, len(counts)) / np.maximum(counts, 1)
    if gain_per_point.any():
        shares = gain_per_point / gain_per_point.sum()
        state.merit = smooth(shares, state.merit, state.settings.smoothing)


def remember_jumps(state: State, before: Points, after: Points) -> None:
    """Add to `state.jump_lengths` the jumps that landed on a point that dominates their parent."""
    change = after.f - before.f
    is_better = (change.max(axis=1) <= 0) & (row_sums(change) < 0)
    is_better &= row_sums(after.violation) <= row_sums(before.violation)
    if is_better.any():
        moves = np.abs(after.x - before.x)[is_better] / state.ranges
        lengths = row_sums(moves * ~state.unordered)  # a change of option has no length
        # Short jumps nearly always work, and would crowd out the ones that reach another valley.
        # One that is longer than a whole range has landed anywhere, and cannot be repeated.
        long_ones = lengths[(lengths > 0.015) & (lengths < 1)]
        state.jump_lengths = np.concatenate([long_ones, state.jump_lengths])[:JUMP_LENGTHS]


def extend(state: State, budget: int) -> None:
    """Give the run a larger budget."""
    state.budget = budget


def finish(state: State) -> Points:
    """Return the feasible points that nothing so far dominates. The state is unchanged."""
    both_starts = replace(state.archive, points=join(state.archive.points, state.set_aside))
    return archives.front(both_starts, state.settings.archive_size)
