import os
import shutil
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from mocem import Optimizer, minimize

from models import SQUARE, Recorded, assert_same, corner, seeded, troubled


@pytest.mark.parametrize("replications", [None, 2])
def test_the_log_has_every_evaluation_and_reads_back_as_known(replications, tmp_path):
    model, path = Recorded(troubled), tmp_path / "new" / "log.csv"
    options = {
        "returns_constraints": True,
        "replications": replications,
        "x0": [0.1, 0.1],
        **seeded(100),
    }
    result = minimize(model, {"@a": (0, 1), "b": (0, 1)}, log=path, maximize=True, **options)
    frame = pd.read_csv(path)
    own = ["violation 0", "mocem failed", *["seed"] * bool(replications), "log version"]
    assert list(frame) == ["evaluation", "'@a", "b", "'=cost", 'µ, "failed"', "failed", *own]
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")
    assert_allclose(frame[["'@a", "b"]], model.points)
    assert frame["mocem failed"].sum() == result.failed == frame["'=cost"].isna().sum() > 0
    worked = frame[~frame["mocem failed"]]
    assert_array_equal(worked["'=cost"], worked["'@a"])
    assert_allclose(worked["violation 0"], np.maximum(worked["b"] - 0.7, 0))

    names = {"objective_names": result.objective_names, "maximize": True}
    again = Optimizer({"@a": (0, 1), "b": (0, 1)}, known=frame, **names).result()
    assert again.success and again.x[:, 1].max() <= 0.7
    if not replications:
        assert_allclose(again.f, result.f)


def test_a_log_gives_its_names_to_a_run_that_has_none(tmp_path):
    def model(x):
        return {"cost": x[0], "mass": 1 - x[0] + x[1]}

    first = minimize(model, SQUARE, log=tmp_path / "log", **seeded(100))
    second = minimize(
        model, SQUARE, known=pd.read_csv(tmp_path / "log"), max_evaluations=20, seed=1
    )
    assert second.objective_names == ["cost", "mass"] and len(second.x) >= len(first.x)


@pytest.mark.parametrize("saved_at", [0, 1, 30])
def test_a_log_that_is_ahead_of_its_checkpoint_is_not_paid_for_again(saved_at, tmp_path):
    files, options = (
        {"checkpoint": tmp_path / "run", "log": tmp_path / "log"},
        {"x0": [0.1, 0.1], **seeded(100)},
    )
    optimizer = Optimizer(SQUARE, **files, **options)
    for count in range(50):
        if count == saved_at:
            shutil.copy(tmp_path / "run", tmp_path / "older")
        (x,) = optimizer.ask(1)
        optimizer.tell(x, *troubled(x) or [None])
    del optimizer
    os.replace(tmp_path / "older", tmp_path / "run")
    with files["log"].open("a") as file:
        file.write("51,0.12")  # cut off by a kill
    model, options = Recorded(troubled), options | {"returns_constraints": True}
    result = minimize(model, SQUARE, **files, **options)
    assert_same(result, minimize(troubled, SQUARE, log=tmp_path / "unbroken", **options))
    assert len(model.points) == 50
    assert files["log"].read_bytes() == (tmp_path / "unbroken").read_bytes()


@pytest.mark.parametrize("other", ["another run", "no checkpoint", "notes", "binary", "one line"])
def test_another_file_is_never_taken_for_the_log(other, tmp_path):
    files = {"checkpoint": tmp_path / "run", "log": tmp_path / "log"}
    minimize(corner, SQUARE, callback=lambda now: True, **files, **seeded(100))
    if other == "no checkpoint":
        files["checkpoint"].unlink()
    else:
        files["log"].write_bytes(
            {"notes": b"my notes\n", "binary": b"\xff\0\n", "one line": b"a"}.get(other, b"")
        )
    if other == "another run":
        minimize(corner, SQUARE, log=files["log"], max_evaluations=50, seed=1)
    before = files["log"].read_bytes()
    with pytest.raises(ValueError, match="not this run's log"):
        minimize(corner, SQUARE, **files, **seeded(100))
    assert files["log"].read_bytes() == before


def test_memory_stays_bounded_with_a_log(tmp_path):
    def peak(budget):
        tracemalloc.start()
        options = {"archive_size": 200, "population": 200, "vectorized": True, "seed": 0}
        minimize(corner, SQUARE * 5, max_evaluations=budget, log=tmp_path / f"{budget}", **options)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(2_000)
    assert peak(20_000) < 1.3 * peak(4_000)
