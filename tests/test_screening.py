"""Screening: its parts by hand, what it gains, and what it must work with."""

import numpy as np
import pandas as pd
import pytest
from models import SQUARE, Recorded, assert_same, corner
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import NonlinearConstraint

from mocem import Optimizer, minimize
from mocem.benchmarks import awkward
from mocem.mixture import loop, screening
from mocem.points import Points
from mocem.study.rivals import hard_cases

CUBE = [(0, 1)] * 4
SHORT = {"max_evaluations": 120, "seed": 0}


def taught(model, count=60, constraint=None):
    """A state that knows a model at random points of a cube, and other such points."""
    x, others = np.random.default_rng(0).random((2, count, 4))
    violation = x[:, :0] if constraint is None else np.maximum(constraint(x), 0)[:, None]
    state = loop.start(np.array(CUBE, dtype=float), 200, loop.Settings(screening=True))
    loop.tell(state, sample := Points(x, model(x), violation))
    screening.remember(state, sample)
    return state, others


def test_the_lead_by_hand():
    front = np.array([[0.0, 1], [1, 0]])
    f = np.array([[0.25, 0.5], [0, 1], [1.5, 1.25], [-0.25, 3]])
    assert_allclose(screening.lead(f, front), [0.5, 0, -0.5, 0.25])


def test_the_model_finds_the_scale_that_suits_each_objective():
    def model(x):
        return np.column_stack(
            [x @ [1, -2, 3, 0] + (x**2).sum(axis=1), np.exp(9 * x[:, 0] + x[:, 1])]
        )

    state, others = taught(model)
    fitted = screening.fit(state)
    assert_allclose(fitted.guess(others).f[:, 0], model(others)[:, 0], atol=0.03)
    assert_allclose(fitted.guess(others).f[:, 1], model(others)[:, 1], rtol=0.05)
    assert fitted.doubt < 0.02


def test_the_model_doubts_noise_and_smooths_it():
    rng = np.random.default_rng(1)
    assert screening.fit(taught(lambda x: rng.random((len(x), 2)))[0]).doubt > 0.9
    state, _ = taught(lambda x: x[:, :1] + rng.normal(0, 0.2, (len(x), 1)), 150)
    assert np.std(screening.fit(state).guess(state.memory.x).f - state.memory.x[:, :1]) < 0.15


def test_a_boundary_is_learned_from_violations_that_stop_at_zero():
    def outside(x):
        return ((x - 0.5) ** 2).sum(axis=1) - 0.3

    state, others = taught(corner, 100, outside)
    agrees = screening.fit(state).guess(others).feasible == (outside(others) <= 0)
    assert agrees.mean() > 0.9 > 0.6 > (outside(others) > 0).mean() > 0.4


def test_the_memory_has_a_limit_and_keeps_the_elite():
    state, _ = taught(corner, 1_000)
    poor = np.random.default_rng(1).random((500, 4)) + [0, 2, 0, 0]
    screening.remember(state, Points(poor, corner(poor), poor[:, :0]))
    assert len(state.memory) == screening.MEMORY
    assert {*map(tuple, state.elite.x)} < {*map(tuple, state.memory.x)}


@pytest.mark.parametrize(
    "budget, setting, size",
    [(2_000, None, 22), (2_001, None, 26), (2_000, False, 26), (2_001, True, 22), (30, None, 10)],
)
def test_the_budget_decides_unless_it_is_forced(budget, setting, size):
    assert len(Optimizer([(0, 1)] * 10, max_evaluations=budget, screening=setting).ask()) == size


def test_it_is_a_flag_of_the_mixture_alone():
    with pytest.raises((TypeError, ValueError), match="screening"):
        minimize(corner, SQUARE, screening="often")
    with pytest.raises(ValueError, match="screening"):
        minimize(corner, SQUARE, method="enhanced", screening=True)


@pytest.mark.parametrize("name", awkward.MISLEADING)
def test_it_helps_even_where_it_could_be_misled(name):
    on, off = ([hard_cases.score(name, 200, flag, s) for s in range(3)] for flag in (True, False))
    assert np.median(on) < (0.1 if name in ("smooth", "whole numbers") else 1) * np.median(off)


def test_it_finds_a_front_that_lies_along_a_constraint():
    def model(x):
        return x[:2] + ((x[2:] - 0.3) ** 2).sum(), 1 - np.linalg.norm(x[:2])

    options = {"returns_constraints": True, "max_evaluations": 200, "seed": 0}
    on, off = (minimize(model, CUBE, screening=flag, **options) for flag in (True, False))
    gaps = [1 - result.hypervolume([1, 1]) / (1 - np.pi / 4) for result in (on, off)]
    assert gaps[0] < 0.1 < gaps[1] / 2


@pytest.mark.filterwarnings("ignore:the model gave NaN")
def test_it_learns_to_stay_out_of_where_the_model_fails():
    result = minimize(
        lambda x: corner(x) if x[1] > 0.5 else np.nan, SQUARE, max_evaluations=300, seed=0
    )
    assert result.failed < 150
    assert result.hypervolume([1, 1.5]) > 0.46


def test_no_point_is_evaluated_twice_or_where_it_is_barred():
    model = Recorded(corner)
    inside = NonlinearConstraint(lambda x: x[1] + x[2], 9, np.inf, keep_feasible=True)
    result = minimize(model, [(0, 20)] * 3, inside, integrality=True, **SHORT)
    assert len({*map(tuple, model.points)}) == len(model.points) == 120
    assert min(x[1] + x[2] for x in model.points) >= 9
    assert (result.x[:, 1] == 0).sum() >= 19


def test_known_points_feed_the_model_even_if_they_repeat_or_disagree():
    x = np.random.default_rng(0).random((40, 4))
    known = pd.DataFrame(np.hstack([x, corner(x)]), columns=["x0", "x1", "x2", "x3", "f0", "f1"])
    known = pd.concat([known, known.head(5), known.head(5).assign(f1=known["f1"] + 0.01)])
    options = {"max_evaluations": 18, "seed": 0}
    assert minimize(corner, CUBE, known=known, **options).hypervolume([1, 1]) > 0.43
    assert (
        minimize(corner, CUBE, known=known, screening=False, **options).hypervolume([1, 1]) < 0.43
    )


@pytest.mark.parametrize("size", [0, 1e-310, 1e300])
def test_extreme_values_raise_no_warning(size):
    def model(x):
        return corner(x) * size + size * (x[2] > 0.5), size * (x[3] - 0.5)

    with np.errstate(all="raise", under="ignore"):
        result = minimize(model, CUBE, returns_constraints=True, **SHORT)
    assert result.success and (len(result.x) > 20 or size == 0)


def test_the_units_of_the_objectives_change_nothing():
    scaled = minimize(lambda x: corner(x) * [2.0**-30, 2.0**40], CUBE, **SHORT)
    assert_array_equal(scaled.x, minimize(corner, CUBE, **SHORT).x)


def test_ask_and_tell_through_checkpoints_is_the_same_run(tmp_path):
    optimizer = Optimizer(CUBE, **SHORT)
    while not optimizer.done:
        optimizer.tell(x := optimizer.ask(4), corner(x))
        optimizer.save(tmp_path / "run")
        optimizer = Optimizer.load(tmp_path / "run")
    assert_same(optimizer.result(), minimize(corner, CUBE, **SHORT))


@pytest.mark.parametrize("first, last", [(None, 33), (True, 25), (False, 33)])
def test_a_longer_budget_decides_anew_unless_the_run_was_forced(first, last, tmp_path):
    minimize(corner, SQUARE, checkpoint=tmp_path / "run", screening=first, **SHORT)
    longer = Optimizer(SQUARE, checkpoint=tmp_path / "run", max_evaluations=2_500, seed=0)
    assert len(longer.ask()) == last
