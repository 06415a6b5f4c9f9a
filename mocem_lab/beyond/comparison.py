"""Scoring solvers on all the feasible points that they evaluated, and comparing the scores.

gap = 1 - hypervolume / best known hypervolume, with the objectives scaled to the best known front
and the reference point at 1.1.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import moocore
import numpy as np
import pandas as pd

from mocem import benchmarks
from mocem.points import Matrix
from mocem_lab.beyond import plans
from mocem_lab.beyond.problems import suite
from mocem_lab.beyond.solvers import MILESTONES
from mocem_lab.evidence import stored
from mocem_lab.evidence.significance import ALPHA, family_of_rank_tests
from mocem_lab.runs.experiment import Experiment
from mocem_lab.runs.fronts import scaled_hypervolume
from mocem_lab.runs.runner import Study

LONG_RUNS, LONG_BUDGET = 3, 150_000
OURS = ("mixture", "no screening", "enhanced")
LEAST_GAP = 1e-6  # below it, the best known front is no longer known to be better


def best_known(study: Study, problem: str) -> dict[str, Any]:
    """The true front where it is known; elsewhere the pool of all runs and of a few long ones."""
    if problem in benchmarks.NAMES:
        front, source = benchmarks.get(problem).true_front(), "true front"
        volume = benchmarks.stored_hyperareas()[problem]["scaled_hypervolume"]
    else:
        known, source = suite.known_front(problem), "true front"
        if known is None:
            long = Experiment(problem, "mixture", LONG_BUDGET, traced=True)
            study.perform([long], LONG_RUNS)
            runs = study.records(long, LONG_RUNS)
            runs += [r for e in plans.COMPARISON if e.problem == problem for r in study.records(e)]
            known, source = np.vstack([run.points[:, 1:] for run in runs]), "pooled runs"
        front = moocore.filter_dominated(known)
        volume = scaled_hypervolume(front, front.min(axis=0), front.max(axis=0))
    ends = {"best": front.min(axis=0), "worst": front.max(axis=0)}
    text = {name: " ".join(f"{value:.12g}" for value in end) for name, end in ends.items()}
    return {"problem": problem, "source": source, "hypervolume": volume} | text


def _traces(study: Study, experiments: Sequence[Experiment], at_most: int) -> Iterator[Any]:
    runs = min(study.runs, at_most)
    study.perform(experiments, runs)
    for each in experiments:
        for number, record in enumerate(study.records(each, runs)):
            row = {"problem": each.problem, "method": each.label or each.method, "run": number}
            yield each, row, record


def gap(f: Matrix, known: pd.Series) -> float:
    """Return the gap of some objectives, given their problem's row of the best known fronts."""
    ends = [np.array(known[end].split(), dtype=float) for end in ("best", "worst")]
    return 1 - scaled_hypervolume(f, *ends) / known["hypervolume"]


def gaps(
    study: Study, experiments: Sequence[Experiment], at_most: int, best: pd.DataFrame | None = None
) -> pd.DataFrame:
    """One row per run, with its gap after each milestone and, as "gap", at its end."""
    best = (stored.results("best_known") if best is None else best).set_index("problem")
    rows = []
    for each, row, record in _traces(study, experiments, at_most):
        trace = record.points
        # A layout or a number of variables leaves the front as it is.
        known = best.loc[each.problem if each.problem in best.index else each.problem.split()[0]]
        stops = {f"gap {stop}": stop for stop in MILESTONES if stop < each.evaluations}
        for name, stop in (stops | {"gap": each.evaluations}).items():
            row[name] = gap(trace[trace[:, 0] <= stop, 1:], known)
        rows.append(row | {"budget": each.evaluations, "seconds": record.measures["seconds"]})
    return pd.DataFrame(rows)


def distances(study: Study, experiments: Sequence[Experiment], at_most: int) -> pd.DataFrame:
    """IGD+ to 2,000 points of the scaled true front. Hypervolume is too slow for 8 objectives."""
    rows = []
    for each, row, record in _traces(study, experiments, at_most):
        truth: Matrix | Any = suite.known_front(each.problem, 2_000)
        scale = truth.max(axis=0)
        rows.append(
            row | {"igd_plus": moocore.igd_plus(record.points[:, 1:] / scale, truth / scale)}
        )
    return pd.DataFrame(rows)


def medians(runs: pd.DataFrame, column: str = "gap") -> pd.DataFrame:
    """Problems by methods, both in the order of the runs."""
    table = runs.pivot_table(column, "problem", "method", "median", sort=False)
    return table.loc[runs["problem"].unique(), runs["method"].unique()].rename_axis(columns=None)


def by_budget(runs: pd.DataFrame) -> pd.DataFrame:
    """From `gaps`, a row per run and budget. A peer's run also counts for each smaller budget."""
    rivals, parts = runs[~runs["method"].isin(OURS)], [runs]
    for budget in plans.BUDGETS:
        if (column := f"gap {budget}") in rivals:
            parts.append(rivals.assign(budget=budget, gap=rivals[column]).dropna(subset="gap"))
    return pd.concat(parts, ignore_index=True)[["problem", "method", "budget", "run", "gap"]]


def all_budgets(comparison: pd.DataFrame, short: pd.DataFrame) -> pd.DataFrame:
    """The two stored tables as one, in the form of the second."""
    return pd.concat([short, by_budget(comparison.assign(budget=15_000))], ignore_index=True)


def standings(
    runs: pd.DataFrame, problems: Any, method: str = "mixture", rivals: Any = None
) -> pd.DataFrame:
    """Per problem: median gaps, the ratio to the best peer's, and a rank test against that peer."""
    table = medians(runs).loc[list(problems)].clip(lower=LEAST_GAP)
    theirs = table[rivals or [name for name in table if name not in OURS]]
    table["best peer"], table["ratio"] = theirs.idxmin(axis=1), table[method] / theirs.min(axis=1)
    of = runs.groupby(["problem", "method"])["gap"].get_group
    pairs = [(of((name, peer)), of((name, method))) for name, peer in table["best peer"].items()]
    table["A"], table["Holm p"] = family_of_rank_tests(pairs)
    side = np.where(table["A"] > 0.5, "win", "loss")
    table["test"] = np.where(table["Holm p"] < ALPHA, side, "unclear")
    return table


def _summary(table: pd.DataFrame) -> dict[str, Any]:
    """The median of the ratios, and the counts of wins and losses. The rest are level."""
    return {
        "count": len(table),
        "median ratio": table["ratio"].median(),
        "ahead": (table["ratio"] < 1).sum(),
        "behind": (table["ratio"] > 1).sum(),
        "clear wins": (table["test"] == "win").sum(),
        "clear losses": (table["test"] == "loss").sum(),
    }


def headlines(comparison: pd.DataFrame, short: pd.DataFrame) -> pd.DataFrame:
    """Against the best peer, the held-out problems first."""
    runs, ends = all_budgets(comparison, short).groupby("budget").get_group, (300, 15_000)
    sets = {"held out": suite.HELD_OUT, "suite": suite.SUITE}
    cells = [("mixture", "held out", budget) for budget in (*plans.BUDGETS, 15_000)]
    cells += [("mixture", "suite", budget) for budget in ends]
    cells += [("enhanced", name, budget) for name in sets for budget in ends]
    rows = [_summary(standings(runs(budget), sets[name], method)) for method, name, budget in cells]
    return pd.DataFrame(
        rows, pd.MultiIndex.from_tuples(cells, names=["method", "problems", "budget"])
    )


def screening_effect(runs: pd.DataFrame) -> pd.DataFrame:
    """The mixture against itself without screening, on the held-out problems, by budget.

    The runs are in the form that `all_budgets` returns.
    """
    by_its_budget = runs[runs["problem"].isin(suite.HELD_OUT)].groupby("budget")
    rows = {
        budget: _summary(standings(group, suite.HELD_OUT, rivals=["no screening"]))
        for budget, group in by_its_budget
        if {"mixture", "no screening"} <= set(group["method"])
    }
    return pd.DataFrame.from_dict(rows, "index").rename_axis("budget").drop(columns="count")


def pacing_effect(comparison: pd.DataFrame, short: pd.DataFrame) -> pd.DataFrame:
    """The mixture against itself on the held-out problems: with a larger budget, or stopped early.

    A step back is a larger budget that gives a clearly larger gap: a clear loss in the first rows.
    """
    ours = f"method == 'mixture' and problem in {suite.HELD_OUT}"
    planned = all_budgets(comparison, short).query(ours).groupby("budget").get_group
    steps = sorted([*pairwise([*plans.BUDGETS, 15_000]), *plans.STEPS_UP.items()])
    pairs = {f"{more:,} against {less:,}": (planned(more), planned(less)) for less, more in steps}
    for stop in 50, 200, 2_000, 5_000:
        stopped = comparison.query(ours).assign(gap=comparison[f"gap {stop}"])
        pairs[f"15,000 stopped at {stop:,}, against {stop:,}"] = stopped, planned(stop)
    rows = {}
    for name, (one, other) in pairs.items():
        both = pd.concat([one, other.assign(method="other")])
        rows[name] = _summary(standings(both, suite.HELD_OUT, rivals=["other"]))
    return pd.DataFrame.from_dict(rows, "index").rename_axis("budget").drop(columns="count")


def beside_gaussian(runs: pd.DataFrame) -> pd.DataFrame:
    """Each solver's gap, and how many times as long the Gaussian process took as the mixture."""
    seconds = medians(runs, "seconds")
    slower = [float(f"{ratio:.1g}") for ratio in seconds["GP"] / seconds["mixture"]]
    return medians(runs).round(4).assign(**{"GP's time / mixture's": np.array(slower, dtype=int)})
