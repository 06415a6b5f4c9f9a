import os
import signal
import threading
import time
from contextlib import nullcontext

import numpy as np
import pytest
from joblib import parallel_config
from joblib.parallel import LokyBackend

from mocem import Optimizer, Problem, minimize
from mocem_opt.workers.futures import _perform_some
from mocem_opt.workers.tasks import Task

from helpers import cluster, posix, soon
from models import SQUARE, Billed, assert_same, corner, first_time, seeded

pytestmark = pytest.mark.slow


class OwnBackEnd(LokyBackend):
    pass


@pytest.mark.parametrize("back_end", ["loky", "multiprocessing", "threading", "sequential", "own"])
def test_workers_under_any_back_end(back_end, tmp_path):
    def where(x):
        (tmp_path / f"{os.getpid()} {threading.get_ident()}").touch()
        return corner(x)

    with parallel_config(backend=OwnBackEnd() if back_end == "own" else back_end):
        assert_same(
            minimize(where, SQUARE, workers=2, **seeded(60)), minimize(corner, SQUARE, **seeded(60))
        )
    ran_here = (tmp_path / f"{os.getpid()} {threading.get_ident()}").exists()
    assert ran_here == (back_end == "sequential")


def test_workers_on_a_dask_cluster_with_one_core():
    from distributed import get_worker

    def on_a_worker(x):
        return get_worker() and [x[0], -x[0]]

    with cluster():
        remote = minimize(on_a_worker, SQUARE, workers=2, **seeded(60))
    assert_same(remote, minimize(lambda x: [x[0], -x[0]], SQUARE, **seeded(60)))


@pytest.fixture
def hears_ctrl_c():
    """A job that a shell starts in the background ignores Ctrl-C."""
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, earlier)


@posix
@pytest.mark.usefixtures("hears_ctrl_c")
@pytest.mark.parametrize("back_end", ["threading", "dask", "own"])
def test_every_finished_evaluation_is_saved_at_once_and_no_call_outlasts_the_run(
    back_end, tmp_path
):
    """Quick calls have a slow one among them. This holds the table in docs/files.md to its word."""

    def run(end, folder):
        def one_is_slow(x):
            if len(billed.calls()) >= 10 and first_time(folder / "slow"):
                # The rest of the batch ends meanwhile. A kill would now lose none of it.
                if soon(lambda: len((folder / "log").read_bytes().splitlines()) == 40):
                    (folder / "all logged").touch()
                if end == "ctrl-c":
                    os.kill(parent, signal.SIGINT)
                time.sleep(max(1, deadline - time.time()))
            return corner(x)

        folder.mkdir()
        billed, parent = Billed(folder / "calls", one_is_slow), os.getpid()
        seconds = 4 if end == "max_seconds" else None
        deadline = time.time() + (seconds or 0) + 0.5
        options = {"checkpoint": folder / "run", "log": folder / "log", "population": 40}
        with pytest.raises(KeyboardInterrupt) if end == "ctrl-c" else nullcontext():
            minimize(billed, SQUARE, workers=2, max_seconds=seconds, **options, **seeded(5000))
        kept = Optimizer.load(folder / "run").evaluations
        assert (folder / "all logged").exists() and kept == len(billed.calls()) == 40

    chosen = OwnBackEnd() if back_end == "own" else back_end
    with cluster(threads=2) if back_end == "dask" else parallel_config(backend=chosen):
        run("ctrl-c", tmp_path / "interrupted")
        run("max_seconds", tmp_path / "late")


@pytest.mark.parametrize("has_files", [False, True])
def test_after_an_exception_the_call_in_hand_is_waited_for_if_it_can_be_kept(has_files, tmp_path):
    def model(x):
        if first_time(tmp_path / "slow"):
            may_end.wait(2 if has_files else 60)
            return corner(x)
        raise KeyError("from the model")

    may_end, path = threading.Event(), tmp_path / "run" if has_files else None
    with parallel_config(backend="threading"), pytest.raises(KeyError):
        minimize(billed := Billed(tmp_path / "calls", model), SQUARE, workers=2, checkpoint=path)
    assert len(billed.calls()) == has_files
    assert not has_files or Optimizer.load(path).evaluations == 1
    may_end.set()


def test_a_chunk_of_quick_calls_stops_after_a_slow_one():
    tasks = [Task([row], np.array([seconds, 0]), None) for row, seconds in enumerate([0, 0.3, 0])]
    problem = Problem(lambda x: time.sleep(x[0]) or x, SQUARE)
    assert [len(_perform_some(problem, tasks, seconds)) for seconds in (0.25, 60)] == [2, 3]
