import errno
import os
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pytest

from mocem import Optimizer, atomic

from models import SQUARE, corner, seeded


def test_a_failed_save_keeps_the_old_checkpoint(tmp_path, monkeypatch):
    def disk_full(file, **arrays):
        file.write(b"half")
        raise OSError("disk full")

    optimizer = Optimizer(SQUARE, checkpoint=tmp_path / "run", **seeded(600))
    monkeypatch.setattr(np, "savez", disk_full)
    with pytest.raises(OSError, match="disk full"):
        optimizer.tell(optimizer.ask(), corner(optimizer.ask()))
    assert Optimizer.load(tmp_path / "run").evaluations == 0
    assert {path.name for path in tmp_path.iterdir()} == {"run", ".run.mocem-lock"}


@pytest.mark.parametrize("refusals, gets_through", [(1, True), (3, True), (10**6, False)])
def test_a_file_that_a_reader_has_open_is_tried_again_for_a_while(
    refusals, gets_through, tmp_path, monkeypatch
):
    def as_on_windows(draft, path):
        tries.append(path)
        if len(tries) <= refusals:
            raise PermissionError(errno.EACCES, "Access is denied")
        os.replace(draft, path)

    (path := tmp_path / "run").write_text("old")
    tries = []
    monkeypatch.setattr(Path, "replace", as_on_windows)
    monkeypatch.setattr(atomic, "RETRY_SECONDS", 60 if gets_through else 0.1)
    with nullcontext() if gets_through else pytest.raises(PermissionError, match="run"):
        atomic.write_text(path, "new")
    assert path.read_text() == ("new" if gets_through else "old")
    assert list(tmp_path.iterdir()) == [path] and len(tries) > 1
