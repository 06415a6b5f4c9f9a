import os

import pandas as pd
import pytest

from mocem import Optimizer, minimize

from models import SQUARE, corner, seeded


def test_paths_are_resolved_once_at_the_call(tmp_path, monkeypatch):
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "elsewhere" / "run").write_text("mine")
    monkeypatch.chdir(tmp_path)
    for name in "HOME", "USERPROFILE":
        monkeypatch.setenv(name, str(tmp_path / "home"))

    def wanders(x):
        os.chdir(tmp_path / "elsewhere")
        return corner(x)

    minimize(wanders, SQUARE, checkpoint="run", log="~/log.csv", **seeded(100))
    assert (
        Optimizer.load(tmp_path / "run").done
        and len(pd.read_csv(tmp_path / "home" / "log.csv")) == 100
    )
    assert [path.read_text() for path in (tmp_path / "elsewhere").iterdir()] == ["mine"]


@pytest.mark.parametrize("name", ["log", "checkpoint"])
def test_a_file_must_be_given_by_its_path(name):
    with pytest.raises(TypeError, match=f"{name} must be the path of a file.*not True"):
        Optimizer(SQUARE, **{name: True})
