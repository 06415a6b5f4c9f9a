import io

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

from mocem import Choice, Integer, Optimizer, Problem, Real, minimize

from helpers import never
from mixed_models import MIXED, reaction
from models import Recorded, assert_same, corner, seeded


def test_the_model_the_constraints_and_the_result_have_values(method):
    model, limit = Recorded(reaction), Recorded(lambda x: x[1] + (x[3] == "water"))
    constraints = () if method in ("original", "beta") else NonlinearConstraint(limit, 0, 1.5)
    result = minimize(model, MIXED, constraints, method=method, **seeded(300))
    for x in *model.points, *limit.points, *result.x, result.pick().x, result.least_violating:
        assert list(map(type, x)) == [float, float, int, str]
    assert set(map(tuple, result.x)) <= set(map(tuple, model.points))
    assert result.to_frame().dtypes.tolist() == [float, float, int, object, float, float]


def test_the_array_holds_floats_if_all_the_options_are_numbers():
    assert Optimizer([Choice([1, 2.5]), Integer(0, 9)]).ask().dtype == float
    assert Optimizer([Choice([1, np.inf])]).ask().dtype == float
    for options in [True, False], [1, None], [1, 2**60 + 1]:
        assert set(map(repr, Optimizer([Choice(options)]).ask()[:, 0])) == set(map(repr, options))


def test_a_vectorized_model_on_workers_gets_values_too():
    def model(x):
        return [reaction(point) for point in x]

    batched = minimize(model, MIXED, vectorized=True, workers=2, **seeded(60))
    assert_same(batched, minimize(Problem(reaction, MIXED), **seeded(60)))
    assert Problem(reaction, MIXED).evaluate(batched.x)[0].tolist() == batched.f.tolist()


def through_a_file(x):
    text = pd.DataFrame(x, columns=list(MIXED)).to_csv(index=False, float_format="%.6g")
    return pd.read_csv(io.StringIO(text))  # this turns "NA" into NaN


CONTAINERS = {
    "array": lambda x: x,
    "lists": lambda x: x.tolist(),
    "strings": lambda x: x.astype(str),
    "frame": lambda x: pd.DataFrame(x, columns=list(MIXED)).iloc[:, ::-1],
    "unnamed frame": pd.DataFrame,
    "columns": lambda x: dict(zip(MIXED, x.T.tolist(), strict=True)),
    "records": lambda x: [dict(zip(MIXED, row, strict=True)) for row in x],
    "file": through_a_file,
    "six digits": lambda x: [[float(f"{row[0]:.6g}"), *row[1:]] for row in x],
}


@pytest.mark.parametrize("wrap", CONTAINERS.values(), ids=CONTAINERS)
def test_points_are_told_in_any_container_and_order(wrap):
    optimizer = Optimizer(MIXED, **seeded(60))
    while not optimizer.done:
        x = optimizer.ask()[::-1][:3]
        optimizer.tell(wrap(x), [reaction(point) for point in x])
    assert_same(optimizer.result(), minimize(reaction, MIXED, **seeded(60)))


def test_a_point_with_another_option_or_another_small_value_is_not_the_asked_one():
    optimizer = Optimizer(MIXED, x0=[2.5e-5, 0.5, 4, "water"])
    for wrong in [2.5e-5, 0.5, 4, "NA"], [2.5e-5, 0.5, 4, "Größe"], [7.5e-5, 0.5, 4, "water"]:
        with pytest.raises(ValueError, match=f"'{wrong[3]}'.*is not among the points"):
            optimizer.tell(wrong, [0, 0])
    optimizer.tell({"solvent": "WATER", "layers": 4, "heat": 0.5, "rate": 2.5e-5}, [0, 0])


def test_a_neighbouring_step_or_option_is_no_rounding_but_six_digits_are():
    bounds = [Real(30, 120, step=5), Choice([1 / 3, 8, 10]), (0, 1)]
    optimizer = Optimizer(bounds, x0=[[35, 8, 0.123456], [35, 1 / 3, 0.654321]])
    for wrong in [40, 8, 0.123456], [35, 10, 0.123456]:
        with pytest.raises(ValueError, match="not among the points"):
            optimizer.tell(wrong, 0.0)
    optimizer.tell([35, 0.333333, 0.654321], 0.0)


def test_a_number_that_is_no_option_is_not_taken_for_one():
    problem = Problem(lambda x: x[0], [Choice([1, 2]), Choice(["a", "b"])])
    assert problem.evaluate([7, "a"])[0] == 7


def test_a_tuple_may_be_an_option():
    optimizer = Optimizer([Choice([(1, 2), (3, 4)])], x0=[(3, 4)])
    optimizer.tell(optimizer.ask(), [[1.0]])
    optimizer.tell([(1, 2)], 0.0)
    assert optimizer.result().x.tolist() == [[(1, 2)]]


@pytest.mark.parametrize(
    "bounds, x0, fault",
    [
        (MIXED, [1, 0, 2, 0], "solvent = 0, which is not among its options"),
        (MIXED, [9e-6, 0, 2, "NA"], "rate = 9e-06, outside its bounds"),
        (MIXED, [1, 0, "NA"], "needs 4 values"),
        ([Choice([2, 4, 8])], [3], r"x0 = 3.0, which is not among its options \[2, 4, 8\]"),
    ],
)
def test_a_start_that_is_no_point_of_the_space(bounds, x0, fault):
    with pytest.raises(ValueError, match=fault):
        minimize(never, bounds, x0=x0)


def test_linear_constraints_use_the_values_of_steps_and_options():
    bounds = [Real(0, 5), Real(0, 2, step=0.25), Choice([1, 3]), Choice(["a", "b"])]
    model = Recorded(lambda x: corner(x[:2].astype(float)))
    minimize(model, bounds, LinearConstraint([1, 1, 1, 0], 5, 5), **seeded(100))
    assert all(abs(sum(x[:3]) - 5) < 1e-9 and x[1] % 0.25 == 0 for x in model.points)
    for constraint in LinearConstraint([1, 0, 0, 1], 0, 1), Bounds(0, 4):
        with pytest.raises(ValueError, match="linear in x3"):
            minimize(never, bounds, constraint)
