import signal
import sys

import pytest

from mocem import Optimizer, minimize
from mocem_opt.storage import checkpoint_file

from helpers import run_python
from models import SQUARE, Recorded, assert_same, corner, seeded


@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt])
def test_an_error_surfaces_and_the_same_call_resumes(method, error, tmp_path):
    def breaks_once(x):
        if len(model.points) == 1234:
            raise error("from the model")
        return corner(x)

    model = Recorded(breaks_once)
    options = {"method": method, "max_evaluations": 2000, "seed": 1}
    with pytest.raises(error, match="from the model"):
        minimize(model, SQUARE, checkpoint=tmp_path / "run", **options)
    resumed = minimize(model, SQUARE, checkpoint=tmp_path / "run", **options)
    assert_same(resumed, minimize(corner, SQUARE, **options))
    assert len(model.points) == 2001  # only the broken evaluation is made twice


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="no SIGKILL")
@pytest.mark.parametrize("method", ["mixture", "enhanced"])
@pytest.mark.parametrize("pause, calls, most_lost", [(0.0005, 2500, 2000), (0.06, 12, 0)])
def test_a_killed_run_resumes(method, pause, calls, most_lost, tmp_path):
    """A cheap model loses at most a second's work, and a slow one nothing."""
    options = {"method": method, "max_evaluations": 3000, "seed": 1}
    path = str(tmp_path / "run.npz")
    status = run_python(f"""
import os, signal, time, mocem, models
def dies(x):
    if len(model.points) > {calls}:
        os.kill(os.getpid(), signal.SIGKILL)
    time.sleep({pause})
    return models.corner(x)
model = models.Recorded(dies)
mocem.minimize(model, models.SQUARE, checkpoint={path!r}, **{options})""")
    assert status == -signal.SIGKILL
    model = Recorded(corner)
    resumed = minimize(model, SQUARE, checkpoint=path, **options)
    assert_same(resumed, minimize(corner, SQUARE, **options))
    assert 0 <= calls + len(model.points) - 3000 <= most_lost


def test_a_checkpoint_of_another_run_or_a_later_version_is_refused(tmp_path):
    path = tmp_path / "run"
    minimize(corner, SQUARE, checkpoint=path, **seeded(600))
    with pytest.raises(ValueError, match="different max_evaluations, seed"):
        minimize(corner, SQUARE, checkpoint=path, max_evaluations=700, seed=1)
    header, arrays = checkpoint_file.read(path)
    checkpoint_file.write(path, header | {"version": 99}, arrays)
    with pytest.raises(ValueError, match="version 99"):
        Optimizer.load(path)
