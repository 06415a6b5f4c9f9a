import pytest

from mocem import Optimizer, minimize

from models import SQUARE, corner

SHORT = {"max_evaluations": 120, "seed": 0}


def test_it_is_a_flag_of_the_mixture_alone():
    with pytest.raises((TypeError, ValueError), match="screening"):
        minimize(corner, SQUARE, screening="often")
    with pytest.raises(ValueError, match="screening"):
        minimize(corner, SQUARE, method="enhanced", screening=True)


@pytest.mark.parametrize("first, size", [(None, 7), (True, 7), (False, 43)])
def test_a_resumed_run_keeps_its_setting(first, size, tmp_path):
    minimize(corner, SQUARE, checkpoint=tmp_path / "run", screening=first, **SHORT)
    longer = Optimizer(SQUARE, checkpoint=tmp_path / "run", max_evaluations=2_500, seed=0)
    assert len(longer.ask()) == size
