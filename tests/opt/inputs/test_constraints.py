import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

from mocem import Optimizer, minimize

from helpers import named
from models import LINE, SQUARE, assert_same, corner, schaffer, seeded


@pytest.mark.parametrize(
    "limit",
    [
        {"type": "ineq", "fun": lambda x: x[0] - 0.5},
        ({"type": "ineq", "fun": lambda x, low: x[0] - low, "args": (0.5,)},),
        Bounds([0.5, 0], np.inf),
        Bounds([0.5, 0], np.inf, keep_feasible=True),
    ],
)
def test_scipys_other_kinds_of_constraint(limit):
    assert 0.5 <= minimize(corner, SQUARE, limit, **seeded(200)).x[:, 0].min() < 0.55


def test_an_equality_as_a_dictionary():
    given, same = (
        {"type": "eq", "fun": lambda x: x[1] - 0.5},
        NonlinearConstraint(lambda x: x[1] - 0.5, 0, 0),
    )
    options = {"equality_tolerance": 0.05, **seeded(200)}
    assert_same(
        minimize(corner, SQUARE, given, **options), minimize(corner, SQUARE, same, **options)
    )


def test_feasible_points_only(constrained_method):
    limit = NonlinearConstraint(lambda x: x[0], 1, np.inf)
    result = minimize(
        schaffer, LINE, limit, method=constrained_method, max_evaluations=2000, seed=0
    )
    assert 1 <= result.x.min() < 1.05
    assert result.x.max() == pytest.approx(2, abs=0.05)


@pytest.mark.parametrize("tolerance", [None, 1e-2])
def test_an_equality(constrained_method, tolerance):
    options = {"method": constrained_method, "vectorized": True, "seed": 0}
    options |= {"equality_tolerance": tolerance} if tolerance else {}
    result = minimize(lambda x: x**2, SQUARE, LinearConstraint([1, 1], 1, 1), **options)
    miss = np.abs(result.x.sum(axis=1) - 1).max()
    if constrained_method == "mixture":  # it samples on the line
        assert miss < 1e-12
    else:
        assert (tolerance or 1e-3) / 2 < miss <= (tolerance or 1e-3) + 1e-12
    # The paper's sampler draws each variable on its own, so it hits a thin band only by luck:
    # docs/interface.md says that it needs the wider tolerance to cover the line.
    covered = np.count_nonzero(np.histogram(result.x[:, 0], 4, (0, 1))[0])
    assert covered >= (4 if tolerance or constrained_method == "mixture" else 2)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_constraint_that_answers_true_or_false(workers):
    def met(x):
        return x[0] > 0.5

    ways = [
        (
            corner,
            {"constraints": NonlinearConstraint(met, -np.inf, 0)},
            "1, which counts as broken",
        ),
        (corner, {"constraints": {"type": "ineq", "fun": met}}, "0, which counts as met"),
        (lambda x: (corner(x), [met(x), -1.5]), {"returns_constraints": True}, "broken"),
    ]
    for model, options, reading in ways[: 3 // workers]:
        with pytest.warns(RuntimeWarning, match=reading) as caught:
            minimize(model, SQUARE, workers=workers, **options, **seeded(100))
        assert len(caught) == 1
    assert (
        minimize(corner, SQUARE, NonlinearConstraint(met, 1, 1), **seeded(100)).x[:, 0].min() > 0.5
    )
    optimizer = Optimizer(SQUARE, **seeded(100))
    with pytest.warns(RuntimeWarning, match="True is read as 1"):
        optimizer.tell(x := optimizer.ask(), corner(x), violation=x[:, 0] > 0.5)


def test_an_infinite_value_meets_an_infinite_limit(constrained_method):
    options = {"method": constrained_method, **seeded(100)}
    free = NonlinearConstraint(lambda x: [np.inf, -np.inf], [1, -np.inf], [np.inf, -1])
    assert minimize(corner, SQUARE, free, **options).failed == 0
    assert minimize(
        lambda x: (corner(x), -np.inf), SQUARE, returns_constraints=True, **options
    ).success
    optimizer = Optimizer(SQUARE, **options)
    optimizer.tell(x := optimizer.ask(), corner(x), violation=np.full(len(x), -np.inf))
    assert optimizer.result().failed == 0


def test_a_constraint_sees_the_models_whole_output_and_its_limits_by_name():
    def with_stress(x):
        return named(x) | {"stress": 5 * x[0]}

    def turning(x):
        return dict(list(named(x).items())[:: -1 if x[0] > 0.5 else 1])

    ways = [
        (with_stress, NonlinearConstraint(with_stress, -np.inf, 2)),
        (named, NonlinearConstraint(named, 0, {"mass": 9, "cost": 0.4})),
        (named, NonlinearConstraint(turning, 0, [0.4, 9])),
    ]
    for model, limit in ways:
        options = {"objective_names": ["mass", "cost"], "x0": [0.1, 0.1], **seeded(100)}
        assert 0.3 < minimize(model, SQUARE, limit, **options).x[:, 0].max() <= 0.4
