import numpy as np
import pytest

from mocem import Optimizer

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
    assert [path.name for path in tmp_path.iterdir()] == ["run"]
