"""Whether a search finds every option that owns a part of the front, on the real choices."""

from itertools import product
from typing import Any

import moocore
import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import mocem
from mocem.points import Matrix
from mocem_lab.beyond import busy_workers, in_optuna
from mocem_lab.beyond.problems import real_choices
from mocem_lab.runs.fronts import scaled_hypervolume

EVALUATIONS_PER_OPTION = 80
METHODS = ("minimize", "asynchronous", *in_optuna.SAMPLERS, "a run for each option")
LEAST_PART = 0.001  # an option is an owner if the front's hypervolume is so much less without it
Fronts = dict[str, Matrix]  # the feasible objectives that were found with each option


def separate_runs(name: str, evaluations: int, seed: int) -> Fronts:
    """Return the fronts of one run for each option, each with so many evaluations."""
    return {
        option: mocem.minimize(
            real_choices.build(name, [option]), max_evaluations=evaluations, seed=seed
        ).f.reshape(-1, 2)
        for option in real_choices.options(name)
    }


def search(name: str, method: str, seed: int) -> Fronts:
    """Return what one run of a method finds."""
    problem, options = real_choices.build(name), real_choices.options(name)
    budget = EVALUATIONS_PER_OPTION * len(options)
    if method in in_optuna.SAMPLERS:
        x, f = in_optuna.feasible_trials(problem, method, budget, seed)
    elif method == "asynchronous":
        x, f = busy_workers.simulated_run(problem, budget, seed)
    elif method == "minimize":
        result = mocem.minimize(problem, max_evaluations=budget, seed=seed)
        x, f = result.x, result.f
    else:
        return separate_runs(name, EVALUATIONS_PER_OPTION, seed)
    return {option: f[x[:, 0] == option] for option in options}


def score(found: Fronts, best: Fronts) -> dict[str, Any]:
    """Return the gap, the number of owners, and how many of them have a point on their own part."""
    whole = moocore.filter_dominated(np.vstack(list(best.values())))

    def gap(f: Matrix) -> float:
        ends = whole.min(axis=0), whole.max(axis=0)
        return 1 - scaled_hypervolume(f, *ends) / scaled_hypervolume(whole, *ends)

    is_found = []
    for option, f in found.items():
        others = np.vstack([front for other, front in best.items() if other != option])
        if gap(others) > LEAST_PART:
            is_found.append(any(not (others <= point).all(axis=1).any() for point in f))
    all_found = np.vstack(list(found.values()))
    return {"gap": gap(all_found), "owners": len(is_found), "found": sum(is_found)}


def measure(runs: int, seed: int, workers: int) -> pd.DataFrame:
    """Return a row per run. An option's best known front is that of a long run of its own."""
    best = {name: separate_runs(name, 15_000, seed) for name in real_choices.MODELS}
    work = list(product(best, METHODS, range(runs)))
    found = Parallel(workers)(delayed(search)(*job[:2], 1_000 * seed + job[2]) for job in work)
    scores = [score(fronts, best[job[0]]) for job, fronts in zip(work, found, strict=True)]
    return pd.DataFrame(work, columns=["problem", "method", "run"]).join(pd.DataFrame(scores))


def summary(runs: pd.DataFrame) -> pd.DataFrame:
    """Return as text the runs that found every owner, and in brackets the median gap."""

    def in_words(group: pd.DataFrame) -> str:
        complete = (group["found"] == group["owners"]).sum()
        return f"{complete} of {len(group)} ({group['gap'].median():.3f})"

    return runs.groupby(["method", "problem"]).apply(in_words).unstack().loc[list(METHODS)]
