"""Workers, time limits and interruptions: whatever was paid for is kept."""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
from joblib import parallel_config
from joblib.parallel import LokyBackend
from models import SQUARE, Billed, assert_same, corner, first_time, noisy_corner
from pymoo.core.problem import ElementwiseProblem

from mocem import Optimizer, Problem, minimize

QUICK = {"max_evaluations": 60, "seed": 0}
posix = pytest.mark.skipif(sys.platform == "win32", reason="uses signals")


def is_gone(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    return True


def soon(condition):
    """For what another process is about to do. The limit only keeps a failure from hanging."""
    limit = time.monotonic() + 60
    while not condition() and time.monotonic() < limit:
        time.sleep(0.02)
    return condition()


@pytest.mark.parametrize("how", ["raises", "dies", "unpicklable"])
@pytest.mark.parametrize("as_pymoo", [False, True])
def test_every_finished_evaluation_is_kept_when_a_worker_fails(how, as_pymoo, tmp_path):
    def breaks_once(x):
        if len(billed.calls()) >= 37 and first_time(tmp_path / "broke"):
            if how == "dies":
                os._exit(1)
            raise KeyError(threading.Lock() if how == "unpicklable" else "from the model")
        return corner(x)

    class Elementwise(ElementwiseProblem):
        def _evaluate(self, x, out):
            out["F"] = billed(x)

    billed = Billed(tmp_path / "calls", breaks_once)
    problem = Elementwise(n_var=2, n_obj=2, xl=0, xu=1) if as_pymoo else Problem(billed, SQUARE)
    options = {"workers": 2, "checkpoint": tmp_path / "run", **QUICK}
    with pytest.raises(KeyError if how == "raises" else RuntimeError, match="model|died"):
        minimize(problem, **options)
    assert Optimizer.load(tmp_path / "run").evaluations == len(billed.calls()) >= 37
    assert_same(minimize(problem, **options), minimize(corner, SQUARE, **QUICK))
    assert len(billed.calls()) == 60


@pytest.mark.parametrize("after", [0, 5, 11])
def test_one_slow_evaluation_holds_up_no_other(after, tmp_path):
    def waits_for_the_rest(x):
        if len(billed.calls()) >= after and first_time(tmp_path / "slow"):
            assert soon(lambda: len(billed.calls()) == 19)
        return corner(x)

    billed, options = (
        Billed(tmp_path / "calls", waits_for_the_rest),
        {**QUICK, "max_evaluations": 20, "population": 20},
    )
    assert_same(minimize(billed, SQUARE, workers=2, **options), minimize(corner, SQUARE, **options))
    assert len(billed.calls()) == 20


@posix
@pytest.mark.parametrize("workers, vectorized", [(1, False), (2, False), (2, True)])
def test_a_timeout_ends_the_work_and_the_search_goes_on(workers, vectorized, tmp_path):
    first = Optimizer(SQUARE, **QUICK).ask()[3]

    def hangs(x):
        if (x == first).all():
            child = subprocess.Popen(["sleep", "600"], start_new_session=True)
            (tmp_path / "pids").write_text(f"{os.getpid()} {child.pid}")
            child.wait()
        return corner(x)

    with pytest.warns(RuntimeWarning, match="timeout of 2 s"):
        result = minimize(hangs, SQUARE, workers=workers, vectorized=vectorized, timeout=2, **QUICK)
    with pytest.warns(RuntimeWarning, match="NaN"):
        assert_same(
            result, minimize(lambda x: None if (x == first).all() else corner(x), SQUARE, **QUICK)
        )
    assert soon(lambda: all(is_gone(int(pid)) for pid in (tmp_path / "pids").read_text().split()))


def test_a_timeout_that_cannot_be_kept_is_refused_at_the_call():
    with (
        parallel_config(backend="threading"),
        pytest.raises(ValueError, match="timeout.*Threading"),
    ):
        minimize(corner, SQUARE, workers=2, timeout=5)
    lock = threading.Lock()
    with pytest.raises(Exception, match="cannot be sent"):
        minimize(lambda x: lock and corner(x), SQUARE, timeout=5)


@pytest.mark.parametrize("workers", [1, 2])
def test_max_seconds_returns_what_there_is_and_the_run_can_go_on(workers, tmp_path):
    def slows(x):
        if len(billed.calls()) >= 30 and not (tmp_path / "later").exists():
            time.sleep(3 if workers == 1 else 600)
        return corner(x)

    billed = Billed(tmp_path / "calls", slows)
    options = {"workers": workers, "checkpoint": tmp_path / "run", **QUICK}
    result = minimize(billed, SQUARE, max_seconds=3, **options)
    assert "max_seconds" in result.message and result.evaluations == len(billed.calls()) < 60
    (tmp_path / "later").touch()
    assert_same(minimize(billed, SQUARE, **options), minimize(corner, SQUARE, **QUICK))


def test_a_callback_stops_the_run_as_scipys_do():
    def stop(*, intermediate_result):
        raise StopIteration

    result = minimize(corner, SQUARE, callback=stop, **QUICK)
    assert (result.evaluations, result.success, "Stopped" in result.message) == (20, True, True)


class OwnBackEnd(LokyBackend):
    pass


@pytest.mark.parametrize("back_end", ["loky", "multiprocessing", "threading", "sequential", "own"])
def test_workers_under_any_back_end(back_end, tmp_path):
    def where(x):
        (tmp_path / f"{os.getpid()} {threading.get_ident()}").touch()
        return corner(x)

    with parallel_config(backend=OwnBackEnd() if back_end == "own" else back_end):
        assert_same(minimize(where, SQUARE, workers=2, **QUICK), minimize(corner, SQUARE, **QUICK))
    ran_here = (tmp_path / f"{os.getpid()} {threading.get_ident()}").exists()
    assert ran_here == (back_end == "sequential")


def test_workers_on_a_dask_cluster_with_one_core():
    from distributed import Client, LocalCluster, get_worker

    def on_a_worker(x):
        return get_worker() and [x[0], -x[0]]

    local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=1, **local) as cluster, Client(cluster), parallel_config("dask"):
        remote = minimize(on_a_worker, SQUARE, workers=2, **QUICK)
    assert_same(remote, minimize(lambda x: [x[0], -x[0]], SQUARE, **QUICK))


PROGRAM = """
import os, pathlib, signal, sys, time, mocem, models
signal.signal(signal.SIGINT, signal.default_int_handler)
folder, parent = pathlib.Path(sys.argv[1]), os.getpid()
def stops_once(x):
    (folder / f"pid {os.getpid()}").touch()
    if len(billed.calls()) >= 27:
        if models.first_time(folder / "stopped"):
            time.sleep(1)  # the other worker's last answer is on its way
            os.kill(parent, int(sys.argv[3]))
        time.sleep(600)
    return models.corner(x)
billed = models.Billed(folder / "calls", stops_once)
files = {"checkpoint": folder / "run", "log": folder / "log.csv"}
mocem.minimize(billed, models.SQUARE, workers=int(sys.argv[2]), max_evaluations=60, seed=0, **files)
"""


@posix
@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_ctrl_c_or_a_kill_loses_nothing_and_leaves_no_worker(workers, name, tmp_path):
    arguments = [tmp_path, str(workers), str(getattr(signal, name).value)]
    command = [sys.executable, "-c", PROGRAM, *arguments]
    assert (
        subprocess.run(command, cwd=Path(__file__).parent, stderr=subprocess.DEVNULL).returncode < 0
    )
    assert soon(lambda: all(is_gone(int(path.name[4:])) for path in tmp_path.glob("pid *")))
    billed, files = (
        Billed(tmp_path / "calls"),
        {"checkpoint": tmp_path / "run", "log": tmp_path / "log.csv"},
    )
    assert_same(minimize(billed, SQUARE, **files, **QUICK), minimize(corner, SQUARE, **QUICK))
    assert len(billed.calls()) == len(pd.read_csv(files["log"])) == 60


@posix
@pytest.mark.parametrize("seed", range(16))
def test_a_run_that_is_interrupted_at_random_is_the_unbroken_run(seed, tmp_path):
    """The seed's bits choose the kind of run. `minimize` takes turns with ask and tell."""
    rng, workers, noisy = np.random.default_rng(seed), 1 + (seed & 1), bool(seed & 2)
    options = {
        "max_evaluations": 160,
        "seed": seed,
        "population": 10,
        "integrality": [seed & 4 > 0] * 2,
    }
    options |= {
        "replications": 2 if noisy else None,
        "method": "enhanced" if seed & 8 else "mixture",
    }
    bounds, files = [(0, 30)] * 2, {"checkpoint": tmp_path / "run", "log": tmp_path / "log.csv"}
    stops, parent = sorted(rng.choice(150, 3, replace=False)), os.getpid()
    ways = rng.choice(["raise", "ctrl-c", "die" if workers == 2 else "raise"], 3)

    def model(x, seed=None):
        for stop, way in zip(stops, ways, strict=True):
            if (
                len(billed.calls()) >= stop
                and (tmp_path / "armed").exists()
                and first_time(tmp_path / f"stop {stop}")
            ):
                if way == "die" and os.getpid() != parent:
                    os._exit(1)
                raise KeyboardInterrupt if way == "ctrl-c" else ZeroDivisionError
        return noisy_corner(x, seed) if noisy else corner(x)

    billed, result = Billed(tmp_path / "calls", model), None
    while result is None:
        optimizer = Optimizer(bounds, **files, **options)
        for _ in range(rng.integers(12)):
            if len(x := optimizer.ask(rng.integers(1, 9))):
                order, seeds = rng.permutation(len(x))[: rng.integers(1, 5)], optimizer.seeds
                f = [billed(x[row], int(seeds[row]) if noisy else None) for row in order]
                optimizer.tell(x[order], f, seeds=seeds[order] if noisy else None)
        del optimizer
        (tmp_path / "armed").touch()
        with suppress(ZeroDivisionError, KeyboardInterrupt, RuntimeError):
            result = minimize(billed, bounds, workers=workers, **files, **options)
        (tmp_path / "armed").unlink()

    unbroken = Billed(tmp_path / "unbroken", noisy_corner if noisy else corner)
    assert_same(result, minimize(unbroken, bounds, **options))
    assert sorted(billed.calls()) == sorted(unbroken.calls())  # nothing lost, nothing paid twice
    assert list(pd.read_csv(files["log"])["evaluation"]) == list(range(1, result.evaluations + 1))
    assert any(tmp_path.glob("stop *"))
