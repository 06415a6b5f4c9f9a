"""The mixture on COCO's 55 two-objective functions, beside the peers and COCO's own record.

The suite is bbob-biobj, of Brockhoff, Auger, Hansen and Tušar (2022). Its observer measures the
gap: the best known hypervolume less that of all the points so far, with the objectives scaled to
their ideal and nadir. The functions and the record are read from COCO's installed packages.
"""

import tarfile
import tempfile
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from mocem.points import Matrix
from mocem_lab.beyond import peers
from mocem_lab.beyond.comparison import LEAST_GAP
from mocem_opt.inputs.problem import Problem
from mocem_opt.minimize import minimize
from mocem_opt.mixture.components import COMPONENTS

FUNCTIONS = range(1, 56)
STOPS = (20, 50, 100, 200, 500, 1_000, 2_000, 5_000, 15_000, 50_000, 100_000)
SHOWN = (50, 200, 2_000, 15_000, 100_000)  # the stops in the table
WITHOUT_NORMAL = "mixture without normal"


class Entry(NamedTuple):
    """One solver's runs on all the functions."""

    method: str
    budget: int
    variables: int = 10
    instances: int = 3  # of each function, with one run on each


ENTRIES = [
    *(Entry("mixture", 15_000, variables) for variables in (10, 5, 20)),
    *(Entry("mixture", budget) for budget in (200, 2_000)),
    *(Entry(method, 100_000, instances=1) for method in ("mixture", WITHOUT_NORMAL)),
    *(Entry(peer, 15_000, instances=1) for peer in peers.PEERS),
]


def run(entry: Entry, function: int, instance: int, seed: int) -> dict[int, float]:
    """Return one run's gap after each of the stops that its budget reaches."""
    import cocoex

    cocoex.log_level("error")
    chosen = f"function_indices: {function} dimensions: {entry.variables}"
    suite = cocoex.Suite("bbob-biobj", f"instances: {instance}", chosen)
    with tempfile.TemporaryDirectory() as folder:
        # The observer writes a line whenever the gap has fallen by another 0.2%.
        options = f'outer_folder: "{folder}" log_nondominated: none number_target_triggers: 1000'
        observed = suite[0].observe_with(observer := cocoex.Observer("bbob-biobj", options))
        problem = Problem(
            lambda x: np.array([observed(point) for point in x]),
            [(-5, 5)] * entry.variables,  # which holds each objective's own optimum
            vectorized=True,
            objective_names=["f1", "f2"],
        )
        _solve(problem, entry, seed)
        observed.free()
        (file,) = Path(observer.result_folder).glob("*/*_hyp.dat")
        evaluations, gaps = np.loadtxt(file, comments="%", usecols=(0, 1), ndmin=2).T
    return {stop: gaps[evaluations <= stop].min() for stop in STOPS if stop <= entry.budget}


def _solve(problem: Problem, entry: Entry, seed: int) -> None:
    if entry.method in peers.PEERS:
        peers.run_pymoo(problem, entry.method, entry.budget, seed)
        return
    components = [name for name in COMPONENTS if (entry.method, name) != (WITHOUT_NORMAL, "normal")]
    minimize(problem, max_evaluations=entry.budget, seed=seed, components=components)


def record(variables: int) -> dict[int, Matrix]:
    """Return for each function the record, as rows of (mean evaluations, gap reached).

    For each gap, that is the least mean running time among the 15 entrants of 2016.
    """
    package = find_spec("cocopp")  # it is not imported, because that would reach for the network
    if package is None or package.origin is None:
        raise ValueError('the record needs cocopp: pip install ".[peers]"')
    name, found = "best2016-bbob-biobj", {}
    with tarfile.open(Path(package.origin).parent / "refalgs" / f"{name}.tar.gz") as archive:
        for member in archive:
            for function in FUNCTIONS:
                if member.name.endswith(f"_f{function:02}_d{variables:02}.dat"):
                    lines: Any = archive.extractfile(member)
                    found[function] = np.loadtxt(lines, comments="%", usecols=(0, 1))
    return found


def gaps_of_the_record(rows: Matrix) -> dict[int, float]:
    """Return the record's gap at each stop. Between two rows it is interpolated on log scales."""
    rows = rows[np.isfinite(rows[:, 0]) & (rows[:, 1] > 0)]
    at_stops = np.exp(np.interp(np.log(STOPS), *np.log(rows).T))
    return dict(zip(STOPS, at_stops, strict=True))


def measure(study_seed: int, workers: int, entries: list[Entry] = ENTRIES) -> pd.DataFrame:
    """Return a row for each entry and function, with the median gap of its instances at each stop.

    The record has rows too, as the method "record".
    """
    jobs = [
        (entry, function, instance)
        for entry in entries
        for function in FUNCTIONS
        for instance in range(1, entry.instances + 1)
    ]
    seeds = [1_000 * (1_000 * study_seed + function) + instance for _, function, instance in jobs]
    runs = Parallel(workers)(
        delayed(run)(*job, seed) for job, seed in zip(jobs, seeds, strict=True)
    )
    rows = [
        entry._asdict() | {"function": function} | gaps
        for (entry, function, _), gaps in zip(jobs, runs, strict=True)
    ]
    for variables in sorted({entry.variables for entry in entries}):
        label = Entry("record", max(STOPS), variables, instances=10)._asdict()
        for function, table in sorted(record(variables).items()):
            rows.append(label | {"function": function} | gaps_of_the_record(table))
    medians = pd.DataFrame(rows).groupby([*Entry._fields, "function"], sort=False).median()
    return medians.rename(columns="gap {}".format).reset_index()


def ratios(results: pd.DataFrame) -> pd.DataFrame:
    """Return each entry's gap over the record's, with a row per function and a column per stop."""
    gaps = results.set_index([*Entry._fields, "function"]).clip(lower=LEAST_GAP)
    gaps.columns = [int(column.removeprefix("gap ")) for column in gaps.columns]
    of_the_record = gaps.loc["record"].droplevel(["budget", "instances"])
    gaps = gaps.drop(index="record", level="method")
    return (
        gaps / of_the_record.loc[gaps.index.droplevel(["method", "budget", "instances"])].to_numpy()
    )


def summary(results: pd.DataFrame) -> pd.DataFrame:
    """Return as text each entry's median ratio to the record, and how often it is ahead of it."""
    by_entry = ratios(results)[list(SHOWN)].groupby(level=list(Entry._fields), sort=False)

    def in_words(ratio: pd.Series) -> str:
        return "" if ratio.isna().all() else f"{ratio.median():.2f} ({(ratio < 1).sum()})"

    return by_entry.agg(in_words).rename(columns="after {:,}".format)
