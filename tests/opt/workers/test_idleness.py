import time

import pytest
from joblib import parallel_config

from mocem import Optimizer, minimize
from mocem_opt.workers.idleness import Idleness

from models import SQUARE, corner, seeded


def warnings_after(workers, batches, **options):
    idleness, messages = Idleness(workers), []
    for batch in batches:
        for seconds in batch:
            idleness.note(seconds)
        messages.append(idleness.after_batch(Optimizer(SQUARE, **options)._search.options))
    return list(filter(None, messages))


@pytest.mark.parametrize(
    "workers, batches, is_due",
    [
        (8, [[1] * 4] * 9, False),  # half of them are idle, which is not most
        (9, [[1] * 4] * 9, True),
        (4, [[9, 1, 1, 1, 1]] * 3, True),
        (4, [[9, 1, 1, 1, 1]] * 2, False),
        (4, [[0.22]] * 3, False),  # under half a second is lost
        (4, [[0.23]] * 3, True),
        (16, [[0.0049]] * 120, False),
        (16, [[0.0051]] * 120, True),
    ],
)
def test_the_warning_comes_once_and_only_if_it_matters(workers, batches, is_due):
    assert len(warnings_after(workers, batches)) == is_due


@pytest.mark.parametrize("options", [{"method": "beta"}, {"replications": 2}])
def test_a_remedy_that_would_be_refused_is_not_named(options):
    (message,) = warnings_after(8, [[1]] * 3, **options)
    assert "Raise population" in message and "asynchronous" not in message


def test_a_real_run_warns_once():
    def model(x):
        time.sleep(0.1)
        return corner(x)

    with parallel_config("threading"), pytest.warns(UserWarning, match="asynchronous=True") as all:
        minimize(model, SQUARE, workers=16, **seeded(30))
    assert len(all) == 1 and all[0].filename == __file__
