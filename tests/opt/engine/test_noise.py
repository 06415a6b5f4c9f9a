import moocore
import numpy as np
import pytest

from mocem import minimize
from mocem_opt.engine import noise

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


@pytest.mark.parametrize(
    "evaluations, replications, points",
    [(10, 1, 3), (25, 1, 8), (25, 3, 8), (25, 5, 5), (89, 1, 8), (90, 1, 9)],
)
def test_a_small_final_check_is_spread_over_more_points(evaluations, replications, points):
    assert noise.most_finalists(evaluations, replications) == points


@pytest.mark.parametrize("replications", [1, 3])
def test_a_hundred_noisy_evaluations_give_a_front_with_honest_values(replications):
    def bowls(x):
        return np.stack([np.mean(x**2, axis=-1), np.mean((x - 1) ** 2, axis=-1)], axis=-1)

    def model(x, seed):
        return bowls(x) + np.random.default_rng(seed).normal(0, 0.05, 2)

    options = {"replications": replications, "max_evaluations": 100}
    results = [minimize(model, [(-1, 2)] * 2, seed=seed, **options) for seed in range(11)]
    whole = moocore.hypervolume(bowls(np.linspace([0, 0], [1, 1], 500)), [1.1, 1.1])
    volumes = [moocore.hypervolume(bowls(each.x), [1.1, 1.1]) for each in results]
    assert np.median([len(each.x) for each in results]) >= 6 and np.median(volumes) > 0.8 * whole
    assert abs(np.concatenate([each.f - bowls(each.x) for each in results]).mean()) < 0.01
