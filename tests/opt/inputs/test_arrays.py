from array import array
from collections import deque
from fractions import Fraction

import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from mocem import Optimizer, Problem, minimize

from helpers import POINTS, named
from models import SQUARE, assert_same, corner, seeded

NAMES = {"variable_names": ["a", "b"], "objective_names": ["cost", "mass"]}


BATCHES = {
    "frame": lambda names, values: pd.DataFrame(values, columns=names),
    "shouting": lambda names, values: pd.DataFrame(
        values, columns=[f" {n.upper()}" for n in names]
    ),
    "columns": lambda names, values: dict(zip(names, values.T, strict=True)),
    "rows": lambda names, values: pd.DataFrame(values, columns=names).to_dict("records"),
    "records": lambda names, values: pd.DataFrame(values, columns=names).to_records(index=False),
}


@pytest.mark.parametrize(
    "wrap",
    [
        iter,
        deque,
        pd.Series,
        lambda f: array("d", f),
        lambda f: dict(enumerate(f)).values(),
        lambda f: map(Fraction, f),
        lambda f: [f[0], f[1:]],
        lambda f: f[:, None],
    ],
)
def test_other_containers_of_numbers(wrap):
    result = minimize(lambda x: wrap(corner(x)), zip([0, 0], [1, 1], strict=True), **seeded(200))
    assert_same(result, minimize(corner, SQUARE, **seeded(200)))


def test_a_set_has_no_order():
    with pytest.raises(ValueError, match="no order"):
        minimize(lambda x: set(x), SQUARE)


@pytest.mark.parametrize("kind", BATCHES)
def test_tell_and_a_vectorized_model_match_by_name(kind, method):
    options, wrap = {"method": method, **NAMES, **seeded(100)}, BATCHES[kind]
    optimizer, expected = Optimizer(SQUARE, **options), minimize(corner, SQUARE, **options)
    while len(x := optimizer.ask()):
        optimizer.tell(wrap(["b", "a"], x[:, ::-1]), wrap(["mass", "cost"], corner(x)[:, ::-1]))
    assert_same(optimizer.result(), expected)

    def model(x):
        return wrap(["mass", "cost"], corner(x)[:, ::-1])

    assert_same(minimize(model, SQUARE, vectorized=True, **options), expected)


@pytest.mark.parametrize("kind", POINTS)
def test_whatever_else_has_names_is_matched_by_name(kind):
    wrap, expected = POINTS[kind], minimize(corner, SQUARE, x0=[0.1, 0.2], **NAMES, **seeded(100))
    start = wrap(["b", "a"], [0.2, 0.1])
    result = minimize(
        lambda x: wrap(["mass", "cost"], corner(x)[::-1]), SQUARE, x0=start, **NAMES, **seeded(100)
    )
    assert_same(result, expected)
    if kind != "frame":
        assert_array_equal(result.pick(wrap(["mass", "cost"], [1, 9])).x, result.pick([9, 1]).x)
        assert result.hypervolume(wrap(["mass", "cost"], [3, 2])) == result.hypervolume([2, 3])
        flags = {
            "maximize": wrap(["mass", "cost"], [True, False]),
            "integrality": wrap(["b", "a"], [1, 0]),
        }
        problem = Problem(corner, wrap(["b", "a"], [(0, 5), (0, 1)]), **flags, **NAMES)
        assert (list(problem.maximize), list(problem.integrality)) == ([False, True], [False, True])
        assert problem.bounds.tolist() == [[0, 1], [0, 5]]


def test_order_decides_only_where_no_name_matches():
    optimizer = Optimizer(SQUARE, **NAMES, **seeded(100))
    x = optimizer.ask()
    with pytest.raises(ValueError, match=r"\['weight', 'cost'\].*\['cost', 'mass'\]"):
        optimizer.tell(x, pd.DataFrame(corner(x), columns=["weight", "cost"]))
    assert optimizer.evaluations == 0
    optimizer.tell(x, pd.DataFrame(corner(x), columns=["p", "q"]))
    assert_array_equal(optimizer.result().f, corner(optimizer.result().x))


def test_a_name_too_many_is_not_overlooked():
    def grows(x):
        return corner(x), {"stress": -1} | ({"buckling": 1} if x[0] > 0.8 else {})

    with pytest.raises(ValueError, match="buckling"):
        minimize(grows, SQUARE, returns_constraints=True, x0=[0.1, 0.1], **seeded(100))
    with pytest.raises(ValueError, match="'c'"):
        Optimizer(dict.fromkeys("abc", (0, 1)), variable_names=["a", "b"])
    with pytest.raises(ValueError, match="mass"):
        minimize(named, SQUARE, known=minimize(lambda x: {"cost": x[0]}, SQUARE, **seeded(100)))
