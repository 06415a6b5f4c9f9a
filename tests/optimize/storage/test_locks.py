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
    assert anew.evaluations == 20
