import shutil

import pandas as pd
import pytest

from mocem import Optimizer
from mocem_opt.mixture import pacing
from mocem_opt.storage import checkpoint_file

from models import SQUARE, corner


def killed_run(folder, monkeypatch, seed=1):
    """A checkpoint from the start, and a log of 60 rows, from a mixture that paced otherwise."""
    options = {"max_evaluations": 300, "seed": seed, "log": folder / "log.csv"}
    with monkeypatch.context() as patch:
        patch.setattr(pacing, "SAMPLES_PER_HORIZON", 20)
        optimizer = Optimizer(SQUARE, checkpoint=folder / "live", **options)
        options["checkpoint"] = shutil.copy(folder / "live", folder / "run")
        while optimizer.evaluations < 60:
            optimizer.tell(x := optimizer.ask(5), corner(x))
    return options


def as_if_a_release_had_passed(monkeypatch):
    read = checkpoint_file.read

    def read_as_older(path):
        header, arrays = read(path)
        return header | {"version": checkpoint_file.VERSION - 1}, arrays

    monkeypatch.setattr(checkpoint_file, "read", read_as_older)


def test_points_that_were_never_asked_for_are_taken_only_from_an_older_release(
    tmp_path, monkeypatch
):
    options = killed_run(tmp_path, monkeypatch)
    with pytest.raises(ValueError, match="not this run's log.*never asked"):
        Optimizer(SQUARE, **options)
    as_if_a_release_had_passed(monkeypatch)
    optimizer = Optimizer(SQUARE, **options)
    optimizer.tell(x := optimizer.ask(), corner(x))
    assert optimizer.evaluations == len(pd.read_csv(options["log"])) == 60 + len(x)


def test_another_runs_log_is_refused_even_beside_an_older_checkpoint(tmp_path, monkeypatch):
    (tmp_path / "other").mkdir()
    options, other = (
        killed_run(tmp_path, monkeypatch),
        killed_run(tmp_path / "other", monkeypatch, 2),
    )
    as_if_a_release_had_passed(monkeypatch)
    before = other["log"].read_bytes()
    with pytest.raises(ValueError, match="not this run's log.*never asked"):
        Optimizer(SQUARE, **options | {"log": other["log"]})
    assert other["log"].read_bytes() == before
