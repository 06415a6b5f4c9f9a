"""The test problems against pymoo's, and their true fronts against independent facts."""

import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from pymoo.problems import get_problem

from mocem import benchmarks
from mocem.benchmarks import fronts, suite
from mocem.points import uniform_sample
from mocem.study.runs.indicators import cover, epsilon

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


@pytest.mark.parametrize("name", benchmarks.NAMES)
def test_the_stored_front_is_what_the_code_computes(name):
    problem = benchmarks.get(name)
    stored, fresh = problem.true_front(), fronts.dense_front(name, 3_000)
    span = np.ptp(stored, axis=0)
    assert epsilon(stored / span, fresh / span) < 0.01
    assert epsilon(fresh / span, stored / span) < 0.02
    area = moocore.hypervolume(stored, problem.reference)
    assert 0.99 < area / problem.true_hyperarea <= 1 + 1e-9


@pytest.mark.parametrize(
    "name, area",
    [
        ("MOP1", 4.1**2 - 8 / 3),
        ("ZDT1", 0.1 + 2 / 3),
        ("ZDT2", 6.5 + 1 / 3),
        ("MOP-C1", 25_000 / 3),
    ],
)
def test_hyperareas_agree_with_the_integrals(name, area):
    assert benchmarks.get(name).true_hyperarea == pytest.approx(area, rel=1e-5)


def test_layouts_move_the_optimum_and_keep_the_front():
    reflected = benchmarks.get("ZDT1", variables=4, layout="reflected")
    assert_allclose(reflected.evaluate([0.25, 1, 0, 1])[0], [[0.25, 0.5]])
    optimum = [0.25, *0.2 + 0.6 * (np.arange(1, 4) * 0.6180339887 % 1)]
    for layout in "shifted", "rotated":
        moved = benchmarks.get("ZDT1", variables=4, layout=layout)
        assert_allclose(moved.evaluate(optimum)[0], [[0.25, 0.5]])
        assert moved.evaluate([0.25, 0, 0, 0])[0][0, 1] > 2
    assert_allclose(benchmarks.rotation(9) @ benchmarks.rotation(9).T, np.eye(9), atol=1e-12)


@given(
    st.integers(2, 4), st.integers(1, 400), st.integers(1, 400), st.integers(0, 99), st.booleans()
)
def test_the_indicators_agree_with_moocore(objectives, points, wanted, seed, with_ties):
    rng = np.random.default_rng(seed)
    front, targets = (rng.dirichlet([1] * objectives, n) for n in (points, wanted))
    front = front * rng.choice([0.5, 1, 1.01, 1e6]) + rng.normal(0, 0.01, front.shape)
    front, targets = (each.round(1 if with_ties else 16) for each in (front, targets))
    covered, expected = cover(front, targets), moocore.epsilon_additive(front, targets)
    assert covered.shifts.max() == epsilon(front, targets) == expected
    assert_array_equal(covered.shifts, (front[:, None] - targets).max(axis=2).min(axis=0))
    assert covered.igd_plus == pytest.approx(moocore.igd_plus(front, targets))


@pytest.mark.parametrize(
    "name, x, objective, printed",
    [  # well-known designs
        ("coil_spring", [9, 1.223042, 0.283], 0, 2.6586),
        ("crashworthiness", [1] * 5, 0, 1661.71),
        ("dispatch", [0.1097, 0.2998, 0.5243, 1.0162, 0.5243], 0, 600.11),
        ("dispatch", [0.4061, 0.4591, 0.5379, 0.383, 0.5379], 1, 0.1942),
        ("four_bar_truss", [1, 2**0.5, 2**0.5, 1], 0, 1237.84),
        ("i_beam", [80, 50, 5, 5], 1, 0.005903),
        ("ship", [193.86, 32.31, 15.73, 11.71, 14, 0.681], 0, 8.377),
        ("speed_reducer", [3.5, 0.7, 17, 7.3, 7.7154, 3.3503, 5.2867], 0, 2994.4),
        ("pressure_vessel", [13, 7, 42.0984, 176.6366], 0, 6059.7),
        (
            "ten_bar_truss",
            [30.52, 0.1, 23.2, 15.22, 0.1, 0.551, 7.46, 21.04, 21.53, 0.1],
            0,
            5060.9,
        ),
    ],
)
def test_an_engineering_model_gives_a_known_design(name, x, objective, printed):
    f, violation = suite.build(name).evaluate(x)
    assert f[0, objective] == pytest.approx(printed, rel=2e-4)
    assert violation.sum() < 0.01


def test_a_third_of_the_problems_is_held_out():
    assert not set(suite.SUITE) & set(suite.HELD_OUT)
    assert (len(suite.SUITE), len(suite.HELD_OUT)) == (53, 26)
