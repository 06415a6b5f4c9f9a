import numpy as np
import pytest
from numpy.random import default_rng
from numpy.testing import assert_array_equal

import mocem
from mocem.paper import enhanced_moo_cem, moo_cem

from models import SQUARE, corner


def assert_same_front(method, problem, budget, seed):
    plain = {"original": moo_cem, "enhanced": enhanced_moo_cem}[method]
    x, f = plain(problem.evaluate, problem.bounds.tolist(), budget, default_rng(seed))
    result = mocem.minimize(problem, method=method, max_evaluations=budget, seed=default_rng(seed))
    assert len(x) > 0
    assert_array_equal(x, result.x)
    assert_array_equal(f, result.f)
    return result


@pytest.mark.parametrize("name", mocem.benchmarks.NAMES)
def test_the_plain_algorithms_find_the_front_that_minimize_finds(name):
    problem, seed = mocem.benchmarks.get(name), mocem.benchmarks.NAMES.index(name)
    for budget in 450, 3_333:
        assert_same_front("enhanced", problem, budget, seed)
        if problem.objectives == 2 and not problem.constrained:
            assert_same_front("original", problem, budget, seed)


@pytest.mark.parametrize("method", ["original", "enhanced"])
def test_they_agree_on_the_papers_budget_an_early_stop_and_failures(method):
    assert_same_front(method, mocem.benchmarks.get("MOP4"), 15_000, 0)
    bowl = mocem.Problem(lambda x: x[:, [0, 0]] ** 2, [(-1, 1)], vectorized=True)
    assert "settled" in assert_same_front(method, bowl, 60_000, 0).message
    fails = mocem.Problem(lambda x: corner(x) if x[0] < 0.8 else np.nan, SQUARE)
    with pytest.warns(RuntimeWarning):
        assert assert_same_front(method, fails, 1_000, 0).failed > 0


@pytest.mark.parametrize(
    "changes, cause",
    [
        ({"evaluate": corner}, "mocem.Problem"),
        ({"evaluate": mocem.benchmarks.get("MOP5").evaluate}, "two objectives"),
        ({"evaluate": mocem.benchmarks.get("MOP-C4").evaluate}, "no constraints"),
        ({"evaluate": lambda x: (x * np.nan, x[:, :0])}, "NaN"),
        ({"bounds": [(0, 1), (1, 1)]}, "low < high"),
        ({"bounds": [0, 1]}, "pair"),
        ({"budget": 0}, "budget"),
        ({"budget": 10.5}, "budget"),
    ],
)
def test_what_the_plain_algorithms_cannot_do_is_named(changes, cause):
    call = {"evaluate": mocem.Problem(corner, SQUARE).evaluate, "bounds": SQUARE, "budget": 400}
    with pytest.raises(ValueError, match=cause):
        moo_cem(**call | changes, rng=default_rng(0))
