"""The full studies of the optimiser. Each returns its tables by the names of their files."""

import pandas as pd

from mocem_lab.beyond import (
    busy_workers,
    coco,
    comparison,
    hard_cases,
    in_optuna,
    options_found,
    plans,
    speed,
)
from mocem_lab.beyond.problems import suite
from mocem_lab.evidence.reading_study import Opener
from mocem_lab.runs.plans import READING_RUNS

Tables = dict[str, pd.DataFrame]


def _peers(open_study: Opener) -> Tables:
    study = open_study(plans.COMPARISON_RUNS)
    study.perform(plans.COMPARISON)
    best = pd.DataFrame(comparison.best_known(study, name) for name in suite.SUITE + suite.HELD_OUT)
    long = comparison.gaps(study, plans.COMPARISON, study.runs, best)
    short = [
        comparison.by_budget(comparison.gaps(study, experiments, runs, best))
        for experiments, runs in ((plans.SHORT_BUDGET, study.runs), (plans.TPE, plans.TPE_RUNS))
    ]
    return {
        "best_known": best,
        "comparison": long.drop(columns=["budget", "seconds"]),
        "short_budget": pd.concat(short),
    }


def _gaussian(open_study: Opener) -> Tables:
    runs = comparison.gaps(open_study(plans.GP_RUNS), plans.GAUSSIAN, plans.GP_RUNS)
    return {"gaussian": runs[["problem", "method", "run", "gap", "seconds"]]}


def _limits(open_study: Opener) -> Tables:
    study = open_study(plans.SCALING_RUNS)
    ablation = comparison.gaps(study, plans.ablation(suite.SUITE), study.runs)
    return {
        "layouts": open_study(READING_RUNS).measure(plans.LAYOUTS),
        "ablation": ablation[["problem", "method", "run", "gap"]],
        "hard_cases": hard_cases.measure(plans.COMPARISON_RUNS, study.seed, study.workers),
    }


def _scaling(open_study: Opener) -> Tables:
    study = open_study(plans.SCALING_RUNS)
    variables = comparison.gaps(study, plans.VARIABLES, study.runs)
    return {
        "variables": variables[["problem", "method", "run", "gap"]],
        "objectives": comparison.distances(study, plans.OBJECTIVES, study.runs),
    }


def _asynchronous(open_study: Opener) -> Tables:
    study = open_study(plans.COMPARISON_RUNS)
    return {
        "asynchronous_gaps": busy_workers.gaps(study.runs, study.seed, study.workers),
        "busy_shares": busy_workers.busy_shares(repeats=3),
    }


def _optuna(open_study: Opener) -> Tables:
    study = open_study(plans.COMPARISON_RUNS)
    return {
        "optuna_gaps": in_optuna.gaps(study.runs, study.seed, study.workers),
        "optuna_times": in_optuna.times(study.seed),
    }


def _choices(open_study: Opener) -> Tables:
    study = open_study(plans.CHOICE_RUNS)
    return {"choices": options_found.measure(study.runs, study.seed, study.workers)}


def _coco(open_study: Opener) -> Tables:
    study = open_study(1)
    return {"coco": coco.measure(study.seed, study.workers)}


def _speed(open_study: Opener) -> Tables:
    return {
        "speed": speed.measure(repeats=3),
        "sorting": speed.sorting([100, 400, 1_600], [2, 3, 5, 8]),
    }


STUDIES = {
    "peers": _peers,
    "gaussian": _gaussian,
    "limits": _limits,
    "scaling": _scaling,
    "asynchronous": _asynchronous,
    "optuna": _optuna,
    "choices": _choices,
    "coco": _coco,
    "speed": _speed,
}
