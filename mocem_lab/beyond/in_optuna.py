"""`OptunaSampler` against Optuna's TPE on problems with mixed variables: their gaps and times."""

import warnings
from itertools import product
from typing import Any

import moocore
import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import mocem
from mocem.points import Matrix
from mocem_lab.beyond.peers import optuna_study
from mocem_lab.beyond.problems import mixed, suite
from mocem_lab.evidence.significance import ALPHA, family_of_rank_tests
from mocem_lab.runs.fronts import scaled_hypervolume

TRIALS = 200
SAMPLERS = "OptunaSampler", "TPE"
LONG_RUNS = 3  # of `minimize` with its default budget, for the best known front
TIMED_PROBLEM, TIMED_TRIALS = "i_beam", 2_000


def _sampler(name: str, seed: int) -> Any:
    import optuna

    return (optuna.samplers.TPESampler if name == "TPE" else mocem.OptunaSampler)(seed=seed)


def feasible_trials(problem: Any, method: str, trials: int, seed: int) -> tuple[Any, Matrix]:
    """Return the parameters and the objectives of the feasible trials of one study."""
    study = optuna_study(problem, _sampler(method, seed), trials)
    feasible = [t for t in study.trials if t.values and max(t.constraints.values(), default=0) <= 0]
    x = np.array([list(trial.params.values()) for trial in feasible], dtype=object)
    f = np.reshape([trial.values for trial in feasible], (-1, len(study.directions)))
    return x.reshape(len(f), len(problem.bounds)), f


def front(name: str, method: str, seed: int) -> Matrix:
    """Return the feasible objectives that one run finds on the mixed form of a problem."""
    problem = mixed.build(name)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # some problems have no value on their bounds
        if method == "long":
            return mocem.minimize(problem, seed=seed).f
        return feasible_trials(problem, method, TRIALS, seed)[1]


def gaps(runs: int, seed: int, workers: int) -> pd.DataFrame:
    """Return a row per run on the held-out problems. The best known front pools all the runs."""
    work = [*product(SAMPLERS, range(runs)), *product(["long"], range(LONG_RUNS))]
    rows = []
    for name in mixed.names(suite.HELD_OUT):
        calls = (delayed(front)(name, method, 1_000 * seed + run) for method, run in work)
        fronts = Parallel(workers)(calls)
        if not any(map(len, fronts)):  # no run has found a feasible point, so there is no gap
            continue
        best = moocore.filter_dominated(np.vstack(fronts))
        low = best.min(axis=0)
        high = np.where(best.max(axis=0) > low, best.max(axis=0), low + 1)
        for (method, run), found in zip(work, fronts, strict=True):
            share = scaled_hypervolume(found, low, high) / scaled_hypervolume(best, low, high)
            rows.append({"problem": name, "method": method, "run": run, "gap": 1 - share})
    return pd.DataFrame(rows).query("method != 'long'")


def times(seed: int) -> pd.DataFrame:
    """Return the mean milliseconds of a trial, for each 200 trials of one long study in memory."""
    two = mixed.build(TIMED_PROBLEM)
    one = mocem.Problem(
        lambda x: two.fun(x)[0].prod(axis=1)[:, None], two.bounds, objective_names=["product"]
    )
    rows = []
    for (objectives, problem), method in product({1: one, 2: two}.items(), SAMPLERS):
        trials = optuna_study(problem, _sampler(method, seed), TIMED_TRIALS).trials
        for first in range(0, TIMED_TRIALS, TRIALS):
            took = trials[first + TRIALS - 1].datetime_complete - trials[first].datetime_start
            row = {"objectives": objectives, "method": method, "trials": first + TRIALS}
            rows.append(row | {"milliseconds": 1_000 * took.total_seconds() / TRIALS})
    return pd.DataFrame(rows)


def summary(runs: pd.DataFrame) -> pd.DataFrame:
    """Return each problem's median gaps, their ratio, and whether a rank test tells them apart."""
    table = runs.pivot_table("gap", "problem", "method", "median", sort=False)[list(SAMPLERS)]
    of = runs.groupby(["problem", "method"])["gap"].get_group
    pairs = [(of((name, SAMPLERS[0])), of((name, SAMPLERS[1]))) for name in table.index]
    ratio = table[SAMPLERS[0]] / table[SAMPLERS[1]]
    return table.assign(ratio=ratio, is_clear=family_of_rank_tests(pairs)[1] < ALPHA)
