import os
import signal
import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import closing, nullcontext

import pytest
from pandas.testing import assert_frame_equal

from mocem_lab.runs import store as store_module
from mocem_lab.runs.experiment import Experiment
from mocem_lab.runs.runner import Study
from mocem_lab.runs.store import Store

from helpers import TWO_EXPERIMENTS, measures

IN_ANOTHER_PROCESS = """
import sys
from mocem_lab.runs.experiment import Experiment
from mocem_lab.runs.runner import Study
Study(40, workers=1, out=sys.argv[1]).perform([Experiment("MOP2", "beta", 2000)])
"""
# Storing each run, with a pause, leaves time for the kill even on a busy machine.
SLOWLY = """
import time
from mocem_lab.runs import runner, store
runner.MOST_UNSAVED_SECONDS, add = 0, store.Store.add
store.Store.add = lambda *given: (add(*given), time.sleep(0.2))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="no SIGKILL")
def test_a_killed_study_resumes_beside_a_second_one(tmp_path):
    wanted = Experiment("MOP2", "beta", 2000)
    store = Store(tmp_path / "runs")
    first = subprocess.Popen([sys.executable, "-c", SLOWLY + IN_ANOTHER_PROCESS, tmp_path])
    while len(store.numbers(wanted.key(), 0)) < 3 and first.poll() is None:
        time.sleep(0.005)
    os.kill(first.pid, signal.SIGKILL)
    first.wait()
    finished = store.records(wanted.key(), 0, 40)
    assert 3 <= len(finished) < 40
    both = [subprocess.Popen([sys.executable, "-c", IN_ANOTHER_PROCESS, tmp_path]) for _ in "ab"]
    assert [process.wait() for process in both] == [0, 0]
    resumed = Study(40, workers=1, out=tmp_path)
    assert resumed.perform([wanted]) == 0
    assert resumed.records(wanted)[0].measures == finished[0].measures  # its time too
    assert_frame_equal(measures(resumed, [wanted]), measures(Study(40, workers=1), [wanted]))


@pytest.mark.parametrize("kind", ["truncated", "cut short", "text", "foreign", "later version"])
def test_a_broken_store_is_refused_and_left_alone(kind, tmp_path):
    Study(3, workers=1, out=tmp_path).perform(TWO_EXPERIMENTS)
    path = tmp_path / "runs" / "runs.sqlite"
    whole = path.read_bytes()
    contents = {"truncated": whole[: len(whole) // 2], "cut short": whole[:-9], "text": b"my notes"}
    path.write_bytes(contents.get(kind, b"" if kind == "foreign" else whole))
    if kind not in contents:
        with closing(sqlite3.connect(path)) as database:
            database.execute(
                "CREATE TABLE t (a)" if kind == "foreign" else "PRAGMA user_version = 9"
            )
    before = path.read_bytes()
    with pytest.raises(ValueError, match="cannot be used as a run store"):
        Study(3, out=tmp_path)
    assert path.read_bytes() == before


@pytest.mark.parametrize("limit", [60, 0.01])
def test_a_study_waits_for_a_while_as_another_writes(limit, tmp_path, monkeypatch):
    ours = Store(tmp_path)
    monkeypatch.setattr(store_module, "LOCK_SECONDS", limit)
    with closing(sqlite3.connect(ours.path, check_same_thread=False)) as other:
        other.execute("BEGIN EXCLUSIVE")
        (ending := threading.Timer(0.3 if limit > 1 else 60, other.commit)).start()
        with nullcontext() if limit > 1 else pytest.raises(ValueError, match="locked"):
            ours.describe("key", {})
        ending.cancel()
        ending.join()
    assert list(ours.descriptions()) == (["key"] if limit > 1 else [])
