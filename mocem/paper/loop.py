"""Algorithms 2 and 11 as ask and tell, with the enhancements and the readings as settings.

This is `moo_cem.py` turned inside out, so that a run can pause, be saved and go on, and it calls
the fast twins. A run is `start`, then `ask` and `tell` in turn until `state.done`, then `finish`.
Those functions meet the contract in `optimize/methods.py`; the paper has no use for its `rules`
and `unordered`. Step numbers are Algorithm 2's, with Algorithm 11's in brackets.
"""

from dataclasses import dataclass, replace

import numpy as np

from mocem.paper import fast, ranking, readings
from mocem.paper.cem import smooth
from mocem.paper.histogram import Histogram
from mocem.paper.moo_cem import outer_loops
from mocem.paper.penalty import penalised
from mocem.paper.sampling import draw_with
from mocem.paper.settings import VARIANTS as VARIANTS
from mocem.paper.settings import Settings
from mocem.points import (
    Mask,
    Matrix,
    Points,
    join,
    nothing,
    pareto_front,
    spread_evenly,
    uniform_sample,
    with_placeholder_objectives,
)


@dataclass
class State:
    """All that a run remembers between samples."""

    settings: Settings
    bounds: Matrix
    budget: int
    # Step 1.
    elite: Points = Points()
    iteration: int = 0  # t: the samples drawn in this outer loop
    loop: int = 1  # k
    histogram: Histogram = Histogram()
    parameters: Matrix = nothing()  # smoothed; only the early stop reads them
    evaluations: int = 0
    done: bool = False
    has_placeholders: bool = False  # see `points.with_placeholder_objectives`


def start(bounds: Matrix, budget: int, settings: Settings, unordered: object = None) -> State:
    """Step 1: an empty Elite."""
    return State(settings, bounds, budget)


def ask(state: State, left: int, rng: np.random.Generator, rules: object = None) -> Matrix:
    """Steps 2-16 (2-22): the next sample, of N points or of as many as are `left` in the budget."""
    settings = state.settings
    size = min(settings.population, left)
    state.iteration += 1
    if not len(state.elite) or (state.iteration == 1 and settings.fresh_sample):
        # Steps 2-3. Reading: an outer loop opens with a uniform sample, and keeps the Elite.
        return uniform_sample(state.bounds, size, rng)
    if state.loop == 1 and settings.first_loop == "parameters" and state.parameters.size:
        return readings.draw_from(state.parameters, state.bounds, size, settings, rng)
    histogram = readings.histogram_as_read(state.histogram, state.elite.x, settings)
    # Step 14 (20).
    sizes = fast.frequencies(fast.invert(histogram.counts, settings.inversion, rng), size)
    # Steps 4-16 (4-22).
    if callable(settings.sampler):
        x = draw_with(settings.sampler, state.elite.x, histogram.edges, sizes, rng)
    elif settings.sampler == "normal" and settings.normal_fit == "fitted":
        x = readings.draw_fitted_normals(histogram, sizes, rng)
    else:
        x = fast.draw(histogram, sizes, settings.sampler, rng)
    return rng.permuted(x, axis=0) if settings.shuffle else x


def select(points: Points, threshold: int, settings: Settings) -> Mask:
    """Steps 18 and 23 (24-29 and 35): the points of rank at most rho_E."""
    constrained = settings.constraint_handling == "penalty" and points.violation.shape[1] > 0
    f = penalised(points.f, points.violation) if constrained else points.f
    if settings.ranking == "fronts":
        if settings.as_printed:
            return ranking.efficient_sort(f) <= threshold
        return fast.efficient_sort(f, threshold) <= threshold
    if settings.ties_dominate:
        f = readings.without_ties(f)
    return (ranking if settings.as_printed else fast).count_dominators(f, threshold) <= threshold


def tell(state: State, sample: Points, free: int = 0, rules: object = None) -> None:
    """Steps 18-25 (24-37): learn from an evaluated sample, of which `free` points cost nothing."""
    settings = state.settings
    state.evaluations += len(sample) - free
    # Not in the paper: a model may give no objectives where a constraint is broken.
    sample, state.elite, state.has_placeholders = with_placeholder_objectives(
        sample, state.elite, state.has_placeholders
    )
    sample = sample[~sample.failed]
    if settings.constraint_handling == "discard":
        sample = sample[sample.feasible]
    if len(sample) or (len(state.elite) and settings.elite_update == "together"):
        update_elite(state, sample)
    settled = False
    if len(state.elite):
        # Steps 20-22 (31-34).
        old = state.parameters
        new = fast.elite_parameters(state.histogram, state.bounds, settings.sampler)
        state.parameters = smooth(new, old, settings.smoothing) if old.size else new
        settled = old.size > 0 and readings.has_settled(state.parameters, old, settings)
    # Step 22 (34). Reading: loop k ends when it has settled, or at k equal shares of the budget.
    ends = outer_loops(state.budget, settings.loops, settings.population)
    is_spent = state.evaluations >= ends[min(state.loop, len(ends)) - 1]
    is_spent |= not settings.carry_over and state.iteration * settings.population >= ends[0]
    if settled or is_spent:
        # Steps 23-25 (35-37).
        state.loop, state.iteration, state.parameters = state.loop + 1, 0, np.empty((0, 0))
        state.done = state.loop > len(ends)
        if len(state.elite):
            adopt(state, state.elite[select(state.elite, 1, settings)])


def update_elite(state: State, sample: Points) -> None:
    """Step 18 (24-29). Reading: the old Elite competes with the new sample."""
    elite, settings = state.elite, state.settings
    if settings.elite_update == "appended":
        kept = np.append(np.ones(len(elite), dtype=bool), select(sample, 2, settings))
    else:  # x plays no part in a rank, so it is not copied for this
        kept = select(
            join(*(replace(each, x=each.x[:, :0]) for each in (elite, sample))), 2, settings
        )
    if kept[len(elite) :].any() or not kept[: len(elite)].all():
        adopt(state, fast.survivors(elite, sample, kept))


def adopt(state: State, elite: Points) -> None:
    """Step 19 (30): take a new Elite, and form its histograms."""
    limit = state.settings.archive_size
    if len(elite) > limit:  # not in the paper: bounds the memory of very long runs
        elite = elite[spread_evenly(elite.f, limit - limit // 10)]
    state.elite = elite
    # Reading: the classes get finer with each outer loop.
    classes = state.loop + state.settings.extra_classes
    state.histogram = fast.form_histogram(elite.x, state.bounds, classes)


def extend(state: State, budget: int) -> None:
    """Not in the paper: a larger budget, whose outer loops take over where the run stands."""
    ends = outer_loops(budget, state.settings.loops, state.settings.population)
    state.loop = min(state.loop, 1 + sum(end <= state.evaluations for end in ends[:-1]))
    state.budget, state.done = budget, False


def finish(state: State) -> Points:
    """Step 26 (38): rank 0 on the true objectives. Reading: infeasible points are dropped first."""
    return pareto_front(state.elite)
