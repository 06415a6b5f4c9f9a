import numpy as np
import pytest

from mocem_lab.beyond import options_found
from mocem_lab.evidence import stored

BEST = {
    "left": np.array([[0, 1], [0.3, 0.5]]),
    "right": np.array([[0.5, 0.3], [1, 0]]),
    "useless": np.array([[0.6, 0.6]]),
}


@pytest.mark.parametrize("right, found", [([[0.9, 0.49]], 2), ([[0.9, 0.51]], 1), ([], 1)])
def test_an_owner_is_found_only_where_no_other_option_could_do_as_well(right, found):
    score = options_found.score(BEST | {"right": np.reshape(right, (-1, 2))}, BEST)
    assert (score["owners"], score["found"]) == (2, found) and score["gap"] > 0.1


def test_the_best_known_fronts_leave_no_gap():
    assert options_found.score(BEST, BEST) == {"gap": 0, "owners": 2, "found": 2}


@pytest.mark.slow
def test_new_runs_agree_with_the_stored_ones():
    best = options_found.separate_runs("house", 2_000, seed=1)
    scores = [
        options_found.score(options_found.search("house", "minimize", n), best) for n in (11, 12)
    ]
    kept = stored.results("choices").query("problem == 'house' and method == 'minimize'")
    assert min(score["gap"] for score in scores) < 2 * kept["gap"].median()
    assert max(score["found"] for score in scores) == kept["owners"].max()
