import os
import subprocess
import sys

import pytest

from mocem import Optimizer, minimize

from models import SQUARE, corner, seeded


def test_a_second_optimiser_on_one_checkpoint_is_refused(tmp_path):
    options = {"checkpoint": tmp_path / "run", **seeded(100)}
    first = Optimizer(SQUARE, **options)
    x = first.ask()
    for second in (
        lambda: Optimizer(SQUARE, **options),
        lambda: minimize(corner, SQUARE, **options),
        lambda: Optimizer(SQUARE).save(tmp_path / "run"),
    ):
        with pytest.raises(ValueError, match="in use by another"):
            second()
    first.tell(x, corner(x))
    anew = Optimizer(SQUARE, **options)  # a program that resumes by making its optimiser again
    with pytest.raises(ValueError, match="taken over"):
        first.tell(x := anew.ask(), corner(x))
    assert anew.evaluations == first.evaluations > 0


@pytest.mark.parametrize("kind", ["log", "checkpoint"])
def test_a_job_with_another_temporary_folder_and_home_is_refused_too(kind, tmp_path):
    (shared := tmp_path / "shared").mkdir()
    first = Optimizer(SQUARE, **{kind: shared / "run"})
    elsewhere = os.environ | dict.fromkeys(["TMPDIR", "HOME"], str(tmp_path))
    second = [sys.executable, "-c", f"import mocem; mocem.Optimizer({SQUARE}, {kind}='run')"]
    refused = subprocess.run(second, cwd=shared, env=elsewhere, capture_output=True, text=True)
    assert "in use by another" in refused.stderr
    del first
    assert subprocess.run(second, cwd=shared, env=elsewhere).returncode == 0
    assert [path.name for path in shared.iterdir()] == ["run"]
