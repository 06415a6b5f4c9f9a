"""The mixture on the awkward problems, scored on the true values of the front that it returns."""

import warnings
from itertools import product
from typing import Any

import moocore
import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from mocem_lab.beyond.problems import awkward
from mocem_lab.evidence.significance import ALPHA, family_of_rank_tests
from mocem_lab.runs.fronts import scaled_hypervolume
from mocem_opt.minimize import minimize

SHORT = (300, 2_000)


def score(name: str, budget: int, screening: bool | None, seed: Any) -> float:
    """The gap for an equality. Elsewhere IGD+, which also tells poor fronts apart."""
    case, rng = awkward.get(name), np.random.default_rng(seed)
    options: dict[str, Any] = {"screening": screening, "replications": case.replications}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the model gave NaN")
        f = case.truth(minimize(case.problem, max_evaluations=budget, seed=rng, **options).x)
    if name in awkward.MISLEADING:
        return float(moocore.igd_plus(f, case.front))
    ends = case.front.min(axis=0), case.front.max(axis=0)
    return 1 - scaled_hypervolume(f, *ends) / scaled_hypervolume(case.front, *ends)


def measure(runs: int, seed: int, workers: int) -> pd.DataFrame:
    """One row per run."""
    work: list[Any] = [*product(awkward.MISLEADING, SHORT, [True, False], range(runs))]
    work += product(awkward.EQUALITIES, [*SHORT, 15_000], [None], range(runs))
    table = pd.DataFrame(work, columns=["problem", "budget", "method", "run"])
    scores = Parallel(workers)(delayed(score)(*job[:3], [seed, job[3]]) for job in work)
    methods = ["no screening" if job[2] is False else "mixture" for job in work]
    return table.assign(method=methods, score=scores)


def safety(runs: pd.DataFrame) -> pd.DataFrame:
    """The median IGD+ with screening over that without; a star marks a clear difference."""
    of = runs.groupby(["problem", "budget", "method"])["score"].get_group
    cells = list(product(awkward.MISLEADING, SHORT))
    pairs = [(of((*cell, "mixture")), of((*cell, "no screening"))) for cell in cells]
    is_clear = family_of_rank_tests(pairs)[1] < ALPHA
    ratios = [max(on.median(), 1e-9) / max(off.median(), 1e-9) for on, off in pairs]
    texts = [
        f"{ratio:.2f}" + "*" * int(clear) for ratio, clear in zip(ratios, is_clear, strict=True)
    ]
    return pd.DataFrame(np.reshape(texts, (-1, 2)), list(awkward.MISLEADING), SHORT)


def equalities(runs: pd.DataFrame) -> pd.DataFrame:
    """The median share of the true hypervolume, by budget."""
    gaps = runs.pivot_table("score", "problem", "budget", "median", sort=False)
    return 1 - gaps.loc[list(awkward.EQUALITIES)]
