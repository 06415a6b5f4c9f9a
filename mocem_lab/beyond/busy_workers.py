"""Asynchronous runs against batches: how busy 16 workers are, and what that costs in quality."""

import heapq
import math
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed, parallel_config

import mocem
from mocem.points import Matrix, Vector
from mocem_lab.beyond.comparison import LEAST_GAP, gap
from mocem_lab.beyond.problems import suite
from mocem_lab.evidence import stored
from mocem_lab.evidence.significance import ALPHA, family_of_rank_tests

WORKERS = 16
# The mean and deviation of the logarithm of a call's time. Calls then take 0.2 s on average, and
# one in 20 takes over 0.6 s.
LOG_SECONDS = math.log(0.2) - 0.5, 1.0
BUDGETS = 200, 1_000  # the busy shares are measured with the larger
# By name: joblib's back end, whether the run is asynchronous, and whether it keeps files.
# A run with a timeout ends its processes, so each round starts without any.
SET_UPS = {
    "batches, threads": ("threading", False, False),
    "asynchronous, threads": ("threading", True, False),
    "asynchronous, new processes": ("loky", True, False),
    "asynchronous, the same again with a timeout, a log and a checkpoint": ("loky", True, True),
    "asynchronous, Dask": ("dask", True, False),
}


def _slow_model(record: str) -> Callable[[Vector], Any]:
    """Return ZDT1, slowed by a time that depends on x. It notes when each call began and ended."""

    # As an inner function it is sent whole, so the workers need not import this module's libraries.
    def model(x: Vector) -> Any:
        began = time.time()
        time.sleep(np.random.default_rng(x.view(np.uint64)).lognormal(*LOG_SECONDS))
        with open(record, "a") as file:
            file.write(f"{began} {time.time()}\n")
        g = 1 + 9 * x[1:].mean()
        return x[0], g - np.sqrt(x[0] * g)

    return model


@contextmanager
def _back_end(name: str) -> Iterator[None]:
    if name != "dask":
        with parallel_config(name):
            yield
        return
    from distributed import Client, LocalCluster

    local: Any = {"host": "127.0.0.1", "dashboard_address": None, "n_workers": 2}
    cluster = LocalCluster(threads_per_worker=WORKERS // 2, **local)
    with cluster, Client(cluster), parallel_config("dask"):
        yield


def busy_share(set_up: str, budget: int, seed: int) -> dict[str, float]:
    """Return the share of their time that the workers spend in the model, in one real run.

    "whole" is over the whole call. "steady" leaves out its start, until as many calls have been
    under way as there ever are, and its end, when the budget has no more points to hand out.
    """
    back_end, asynchronous, has_files = SET_UPS[set_up]
    with tempfile.TemporaryDirectory() as folder, _back_end(back_end), warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"the \d+ workers have been idle")
        record = str(Path(folder, "calls"))
        options: dict[str, Any] = {"workers": WORKERS, "asynchronous": asynchronous, "seed": seed}
        if has_files:
            options |= {
                "log": Path(folder, "log"),
                "checkpoint": Path(folder, "run"),
                "timeout": 60,
            }
        began = time.time()
        mocem.minimize(_slow_model(record), [(0, 1)] * 10, max_evaluations=budget, **options)
        whole = began, time.time()
        starts, ends = np.loadtxt(record).T
    under_way = ((starts <= starts[:, None]) & (ends > starts[:, None])).sum(axis=1)
    first_full = starts[under_way == under_way.max()].min() if asynchronous else starts.min()
    shares = {}
    for name, (first, last) in {"whole": whole, "steady": (first_full, starts.max())}.items():
        work = np.clip(ends, first, last) - np.clip(starts, first, last)
        shares[name] = work.sum() / (WORKERS * (last - first))
    return shares | {"seconds": whole[1] - whole[0]}


def busy_shares(repeats: int) -> pd.DataFrame:
    """Return a row per run. The set-ups take turns, and need an idle machine."""
    rows = []
    for run, set_up in product(range(repeats), SET_UPS):
        rows.append({"set-up": set_up, "run": run} | busy_share(set_up, max(BUDGETS), run))
    return pd.DataFrame(rows)


def simulated_run(problem: Any, budget: int, seed: Any) -> tuple[Matrix, Matrix]:
    """Return x and f of an asynchronous run whose calls take their time on a simulated clock.

    The results come back in the order in which real workers would give them, but a seed repeats it.
    """
    rng = np.random.default_rng(seed)
    optimizer = mocem.Optimizer(problem.bounds, max_evaluations=budget, seed=rng, asynchronous=True)
    running: list[tuple[float, list[float]]] = []  # each call's end, and its point
    now = 0.0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # some problems fail on their bounds
        while not optimizer.done:
            for x in optimizer.ask(WORKERS - len(running)).tolist():
                heapq.heappush(running, (now + rng.lognormal(*LOG_SECONDS), x))
            now, x = heapq.heappop(running)
            f, violation = problem.evaluate(x)
            optimizer.tell([x], f, violation if problem.constrained else None)
    result = optimizer.result()
    return result.x, result.f


def gaps(runs: int, seed: int, workers: int) -> pd.DataFrame:
    """Return a row for each simulated run on the held-out problems, with its gap."""
    work = list(product(suite.HELD_OUT, BUDGETS, range(runs)))
    calls = (
        delayed(simulated_run)(suite.build(name), budget, [seed, run]) for name, budget, run in work
    )
    best, fronts = stored.results("best_known").set_index("problem"), Parallel(workers)(calls)
    found = [gap(f, best.loc[name]) for (name, _, _), (_, f) in zip(work, fronts, strict=True)]
    return pd.DataFrame(work, columns=["problem", "budget", "run"]).assign(gap=found)


def against_batches(runs: pd.DataFrame, short: pd.DataFrame) -> pd.DataFrame:
    """Return by budget how the median gaps compare with those of the stored runs in batches."""
    batches, rows = short.query("method == 'mixture'"), {}
    for budget, part in runs.groupby("budget"):
        ours = part.groupby("problem")["gap"]
        theirs = batches.query("budget == @budget").groupby("problem")["gap"]
        ratios = ours.median().clip(LEAST_GAP) / theirs.median().clip(LEAST_GAP)[list(ours.groups)]
        pairs = [(ours.get_group(name), theirs.get_group(name)) for name in ratios.index]
        is_clear = family_of_rank_tests(pairs)[1] < ALPHA
        rows[budget] = {
            "median ratio": ratios.median(),
            "above 1.25": int((ratios > 1.25).sum()),
            "clearly worse": int((is_clear & (ratios > 1)).sum()),
            "worst": f"{ratios.idxmax()}, {ratios.max():.1f}",
        }
    return pd.DataFrame.from_dict(rows, orient="index")
