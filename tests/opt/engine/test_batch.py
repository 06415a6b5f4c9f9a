import pytest

from mocem import Optimizer, minimize

from models import SQUARE, assert_same, noisy_corner


@pytest.mark.parametrize("with_seeds", [False, True])
def test_no_seed_is_asked_for_twice(with_seeds):
    options, used = {"replications": 4, "max_evaluations": 400, "seed": 0}, []
    optimizer = Optimizer(SQUARE, **options)
    while not optimizer.done:
        x, seed = optimizer.ask()[-1], optimizer.seeds[-1]
        used.append(seed)
        optimizer.tell(x, noisy_corner(x, seed), seeds=seed if with_seeds else None)
    assert len(set(used)) == len(used) > 390
    assert optimizer.result().standard_error.min() > 0
    if with_seeds:
        assert_same(optimizer.result(), minimize(noisy_corner, SQUARE, **options))
