import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pymoo.problems import get_problem

from mocem import benchmarks
from mocem.points import uniform_sample

IN_PYMOO = {"ZDT1": "zdt1", "ZDT2": "zdt2", "ZDT3": "zdt3", "MOP4": "kursawe"}
IN_PYMOO |= {"MOP-C1": "bnh", "MOP-C2": "osy", "MOP-C4": "tnk"}


@pytest.mark.parametrize("name", IN_PYMOO)
def test_formulas_agree_with_pymoo(name):
    ours, theirs = benchmarks.get(name), get_problem(IN_PYMOO[name])
    x = uniform_sample(ours.bounds, 2000, np.random.default_rng(0))
    f, violation = ours.evaluate(x)
    assert_allclose(f, theirs.evaluate(x, return_values_of=["F"]))
    if ours.constrained:  # pymoo scales its constraints, so compare their signs
        assert_array_equal(violation > 0, theirs.evaluate(x, return_values_of=["G"]) > 0)


@pytest.mark.parametrize(
    "name, x, f, violation",
    [
        ("MOP1", [3], [9, 1], []),
        ("MOP2", [0, 0, 0], [1 - 1 / np.e] * 2, []),
        ("MOP3", [1, 2], [1, 25], []),
        ("MOP5", [0, 0], [0, 2 + 1 / 27 + 15, -0.1], []),
        ("MOP6", [1 / 16, 0.1], [1 / 16, 2 - 1 / 512 - 1 / 16], []),
        ("MOP7", [2, -1], [3, 1 / 9 + 1 / 8 - 17, 1 / 175 + 16 / 17 - 13], []),
        ("MOP-C3", [2, -1], [3, 4 / 175 + 16 / 17 - 13, 18 + 16 / 27 + 15], [3, 0, 1]),
    ],
)
def test_other_formulas_by_hand(name, x, f, violation):
    outcome = benchmarks.get(name).evaluate([x])
    assert_allclose(outcome[0], [f], atol=1e-12)
    assert_allclose(outcome[1], [violation])
