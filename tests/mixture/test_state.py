import pytest

from mocem import Optimizer, minimize

from models import SQUARE, corner

SHORT = {"max_evaluations": 120, "seed": 0}


@pytest.mark.parametrize(
    "budget, setting, size",
    [(2_000, None, 22), (2_001, None, 26), (2_000, False, 26), (2_001, True, 22), (30, None, 10)],
)
def test_the_budget_decides_unless_it_is_forced(budget, setting, size):
    assert len(Optimizer([(0, 1)] * 10, max_evaluations=budget, screening=setting).ask()) == size


def test_it_is_a_flag_of_the_mixture_alone():
    with pytest.raises((TypeError, ValueError), match="screening"):
        minimize(corner, SQUARE, screening="often")
    with pytest.raises(ValueError, match="screening"):
        minimize(corner, SQUARE, method="enhanced", screening=True)


@pytest.mark.parametrize("first, last", [(None, 33), (True, 25), (False, 33)])
def test_a_longer_budget_decides_anew_unless_the_run_was_forced(first, last, tmp_path):
    minimize(corner, SQUARE, checkpoint=tmp_path / "run", screening=first, **SHORT)
    longer = Optimizer(SQUARE, checkpoint=tmp_path / "run", max_evaluations=2_500, seed=0)
    assert len(longer.ask()) == last
