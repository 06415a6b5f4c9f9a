"""One run of one solver, and the indicators that measure it."""

import time
from collections.abc import Callable
from typing import Any

import moocore
import numpy as np

from mocem.benchmarks import Benchmark
from mocem.optimize.inputs.problem import Problem
from mocem.optimize.minimize import minimize
from mocem.points import Matrix
from mocem.study.runs import controls, indicators, peers
from mocem.study.runs.store import Record

MILESTONES = (50, 100, 200, 300, 500, 1_000, 2_000, 3_000, 5_000, 7_000, 10_000, 15_000)


def measured_run(
    problem: Benchmark,
    method: str,
    evaluations: int,
    settings: dict[str, Any],
    seed: int,
    brief: bool = False,
) -> Record:
    """The paper's measures of a result, and the points that decide its epsilon.

    Those points are all that is needed for the exact epsilon of many runs pooled.
    """
    import scipy.special  # noqa: F401  (loaded now, so that the import is not timed)

    started = time.perf_counter()
    if method in controls.CONTROLS:
        front = controls.blind_search(problem, method, evaluations, np.random.default_rng(seed))
    else:
        result = minimize(
            problem, method=method, max_evaluations=evaluations, seed=seed, **settings
        )
        front, evaluations = result.f, result.evaluations
    seconds, truth = time.perf_counter() - started, problem.true_front()
    measures = {
        "hyperarea": moocore.hypervolume(front, problem.reference) if len(front) else 0.0,
        "size": len(front),
        "seconds": seconds,
        "evaluations": evaluations,
    }
    if brief:
        return Record(seed, measures, front[:0])
    if not len(front):  # no point was feasible
        missing = dict.fromkeys(["epsilon", "epsilon_swapped", "igd_plus"], np.inf)
        return Record(seed, measures | missing, front)
    covered = indicators.cover(front, truth)
    measures["epsilon"] = covered.shifts.max()
    measures["epsilon_swapped"] = indicators.epsilon(truth, front)
    measures["igd_plus"] = covered.igd_plus
    return Record(seed, measures, front[np.unique(covered.closest)])


def watched(problem: Problem, note: Callable[[Matrix], None]) -> Problem:
    """Return a problem that passes each batch's objectives to `note`, with NaN where infeasible."""

    def model(x: Matrix) -> Any:
        returned = problem.fun(x)
        f, g = returned if problem.constrained else (returned, x[:, :0])
        note(np.where((g <= 0).all(axis=1, keepdims=True), f, np.nan))
        return returned

    return Problem(
        model,
        problem.bounds,
        vectorized=True,
        returns_constraints=problem.constrained,
        objective_names=problem.objective_names,
    )


def traced_run(
    problem: Problem, method: str, evaluations: int, settings: dict[str, Any], seed: int
) -> Record:
    """The feasible points that any solver evaluated: rows of (evaluation number, objectives).

    Only points that were non-dominated at some milestone are kept.
    """
    log: list[Matrix] = []
    logged = watched(problem, log.append)
    started = time.perf_counter()
    if method in peers.SAMPLERS:
        peers.run_optuna(logged, method, evaluations, seed)
    elif method in peers.ALL_PEERS:
        peers.run_pymoo(logged, method, evaluations, seed, **settings)
        del log[0]  # the adapter's own look at the problem
    else:
        minimize(logged, method=method, max_evaluations=evaluations, seed=seed, **settings)
    seconds, f = time.perf_counter() - started, np.vstack(log)[:evaluations]
    trace = np.column_stack([np.arange(1, len(f) + 1), f])[np.isfinite(f).all(axis=1)]
    keep = np.zeros(len(trace), dtype=bool)
    for milestone in {*MILESTONES, evaluations}:
        so_far = trace[:, 0] <= milestone
        keep[so_far] |= moocore.is_nondominated(trace[so_far, 1:])
    return Record(seed, {"evaluations": len(f), "seconds": seconds}, trace[keep])
