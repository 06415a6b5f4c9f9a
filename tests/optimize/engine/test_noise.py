import numpy as np
import pytest

from mocem import minimize
from mocem.optimize.engine import noise

from models import SQUARE, assert_same, corner, noisy_corner, seeded


@pytest.mark.parametrize(("budget", "points"), [(12, 1), (40, 15), (44, 16), (1000, 375)])
def test_the_final_check_keeps_a_quarter_of_the_budget_or_at_least_ten_evaluations(budget, points):
    assert noise.search_budget(budget, replications=2) == points


def test_luck_does_not_fill_a_noisy_front(method):
    seeds = []

    def model(x, seed):
        seeds.append(seed)
        return noisy_corner(x, seed)

    options = {"method": method, "max_evaluations": 4000, "seed": 0}
    result = minimize(model, SQUARE, replications=3, **options)
    assert len(set(seeds)) == len(seeds) == result.evaluations <= 4000
    assert np.median(result.standard_error) < 0.1 / np.sqrt(9)
    rng = np.random.default_rng(0)
    naive = minimize(lambda x: noisy_corner(x, rng), SQUARE, **options)
    assert (corner(naive.x) - naive.f).mean() > 0.1
    assert abs((corner(result.x) - result.f).mean()) < 0.03
    assert np.mean(np.abs(corner(result.x) - result.f) < 2.5 * result.standard_error) > 0.85


def test_a_noisy_run_resumes_and_ignores_the_workers(tmp_path):
    options = {"replications": 2, **seeded(600)}
    path = tmp_path / "run"
    minimize(noisy_corner, SQUARE, checkpoint=path, callback=lambda now: True, **options)
    resumed = minimize(noisy_corner, SQUARE, checkpoint=path, workers=2, **options)
    assert_same(resumed, minimize(noisy_corner, SQUARE, **options))
    assert "f1 (standard error)" in resumed.to_frame()
    with pytest.raises(TypeError, match="replications"):
        minimize(noisy_corner, SQUARE)
