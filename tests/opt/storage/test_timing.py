import signal
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

from mocem import minimize
from mocem_opt.workers import inbox

import models
from helpers import is_gone, posix, soon
from models import SQUARE, Billed, assert_same, corner, seeded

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
        subprocess.run(
            command, cwd=Path(models.__file__).parent, stderr=subprocess.DEVNULL
        ).returncode
        < 0
    )
    assert soon(lambda: all(is_gone(int(path.name[4:])) for path in tmp_path.glob("pid *")))
    billed, files = (
        Billed(tmp_path / "calls"),
        {"checkpoint": tmp_path / "run", "log": tmp_path / "log.csv"},
    )
    assert_same(
        minimize(billed, SQUARE, **files, **seeded(60)), minimize(corner, SQUARE, **seeded(60))
    )
    assert len(billed.calls()) == len(pd.read_csv(files["log"])) == 60


@pytest.mark.parametrize("seconds_to_save, interval", [(0.01, 0.15), (5, 1)])
def test_saving_is_due_after_15_times_its_cost_or_a_second(seconds_to_save, interval, monkeypatch):
    clock = iter([0, 0, seconds_to_save, 9])
    monkeypatch.setattr(inbox, "time", SimpleNamespace(monotonic=clock.__next__))
    box = inbox.Inbox(SimpleNamespace(guard=nullcontext, needs_saving=True, save=list))
    box.tell_and_save()
    assert box.saving_interval == pytest.approx(interval)
