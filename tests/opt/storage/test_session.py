import pytest

from mocem import Optimizer, minimize
from mocem.paper import loop

from models import SQUARE, assert_same, corner, seeded


def test_an_interrupt_within_the_methods_step_leaves_a_sound_checkpoint(tmp_path, monkeypatch):
    def interrupted(state, *arguments):
        tell(state, *arguments)
        if state.evaluations == 600:
            raise KeyboardInterrupt

    options, tell = {"method": "enhanced", "max_evaluations": 1000, "seed": 1}, loop.tell
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(loop, "tell", interrupted)
        minimize(corner, SQUARE, checkpoint=tmp_path / "run", **options)
    resumed = minimize(corner, SQUARE, checkpoint=tmp_path / "run", **options)
    assert_same(resumed, minimize(corner, SQUARE, **options))


def test_two_that_were_loaded_cannot_save_over_each_other(tmp_path):
    Optimizer(SQUARE, **seeded(100)).save(tmp_path / "run")
    first, second = (Optimizer.load(tmp_path / "run") for _ in range(2))
    first.tell(x := first.ask(), corner(x))
    first.save(tmp_path / "run")
    with pytest.raises(ValueError, match="would be lost"):
        second.save(tmp_path / "run")
    assert Optimizer.load(tmp_path / "run").evaluations == len(x)
