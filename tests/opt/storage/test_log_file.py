import errno
from pathlib import Path

import pandas as pd
import pytest

from mocem import Optimizer, minimize

from helpers import never
from models import SQUARE, Recorded, assert_same, seeded, troubled


@pytest.fixture
def open_in_excel(monkeypatch):
    """The paths that are put in this set can be read but not written, as on Windows."""

    def guarded(path, mode="r", *arguments, **options):
        if path in locked and set(mode) & set("wa+"):
            raise PermissionError(errno.EACCES, "Permission denied", str(path))
        return plain_open(path, mode, *arguments, **options)

    locked, plain_open = set(), Path.open
    monkeypatch.setattr(Path, "open", guarded)
    return locked


@pytest.mark.parametrize("opened_at", [0, 1, 30])
@pytest.mark.parametrize("closed_at", [40, 99, None])
def test_rows_wait_while_the_log_is_open_in_a_spreadsheet(
    opened_at, closed_at, open_in_excel, tmp_path
):
    def model(x):
        if len(recorded.points) == opened_at:
            open_in_excel.add(files["log"])
        return recorded(x)

    def look(result):
        if closed_at is not None and result.evaluations >= closed_at:
            open_in_excel.clear()

    files = {"checkpoint": tmp_path / "run", "log": tmp_path / "log.csv"}
    options = {"returns_constraints": True, "x0": [0.1, 0.1], **seeded(100)}
    recorded = Recorded(troubled)
    with pytest.warns(UserWarning, match="open in a spreadsheet") as caught:
        result = minimize(model, SQUARE, callback=look, **files, **options)
    assert [each.category for each in caught].count(UserWarning) == 1
    assert Optimizer.load(files["checkpoint"]).evaluations == 100
    if closed_at is None:
        with pytest.warns(UserWarning, match="open in a spreadsheet"):
            assert_same(minimize(never, SQUARE, **files, **options), result)
        open_in_excel.clear()
        assert_same(minimize(never, SQUARE, **files, **options), result)
    assert sorted(tmp_path.iterdir()) == sorted(files.values())
    minimize(troubled, SQUARE, log=tmp_path / "unbroken", **options)
    assert files["log"].read_bytes() == (tmp_path / "unbroken").read_bytes()


def test_waiting_rows_do_not_overwrite_what_was_saved_from_the_spreadsheet(open_in_excel, tmp_path):
    optimizer = Optimizer(SQUARE, log=(path := tmp_path / "log.csv"), **seeded(3))
    optimizer.tell(x := optimizer.ask(1), x)
    open_in_excel.add(path)
    with pytest.warns(UserWarning, match="log.csv.mocem-waiting.csv"):
        optimizer.tell(x := optimizer.ask(1), x)
    open_in_excel.clear()
    pd.read_csv(path).assign(note="mine").to_csv(path, index=False)
    optimizer.tell(x := optimizer.ask(1), x)
    assert pd.read_csv(path)["note"].tolist() == ["mine"]
    assert pd.read_csv(tmp_path / "log.csv.mocem-waiting.csv")["evaluation"].tolist() == [2, 3]
