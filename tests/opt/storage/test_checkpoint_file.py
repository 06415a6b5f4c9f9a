import pickle
from pathlib import Path

import numpy as np
import pytest

from mocem import Optimizer, minimize

from helpers import never
from models import SQUARE, corner


class Runs:
    """Unpickling this creates a file."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


@pytest.mark.parametrize("kind", ["truncated", "flipped", "text", "other npz", "pickle", "objects"])
def test_a_broken_checkpoint_is_refused_and_left_alone(kind, tmp_path):
    path, witness = tmp_path / "run.npz", tmp_path / "ran"
    minimize(corner, SQUARE, max_evaluations=100, checkpoint=path, seed=0)
    whole = path.read_bytes()
    if kind in ("other npz", "objects"):
        np.savez(path, header=np.array([Runs(witness)] if kind == "objects" else [1]))
    else:
        flipped = whole[:300] + bytes([whole[300] ^ 1]) + whole[301:]
        contents = {"truncated": whole[: len(whole) // 2], "flipped": flipped, "text": b"notes"}
        path.write_bytes(contents.get(kind, pickle.dumps(Runs(witness))))
    before = path.read_bytes()
    for attempt in (
        lambda: Optimizer.load(path),
        lambda: Optimizer(SQUARE).save(path),
        lambda: minimize(never, SQUARE, max_evaluations=100, checkpoint=path, seed=0),
    ):
        with pytest.raises(ValueError, match="not a mocem checkpoint"):
            attempt()
    assert path.read_bytes() == before
    assert not witness.exists()
