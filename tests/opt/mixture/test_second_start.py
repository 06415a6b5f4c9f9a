import moocore
import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint

from mocem import Choice, Integer, Optimizer, Problem, minimize
from mocem.points import Points
from mocem_opt.mixture import loop, second_start
from mocem_opt.mixture.archive import Archive

from models import SQUARE, Recorded, assert_same, corner, noisy_corner

pytestmark = pytest.mark.filterwarnings("ignore:the model gave NaN")
QUICK = {"screening": False, "seed": 0}


@pytest.fixture
def starts(monkeypatch):
    """Bring the second start forward to 100 evaluations, and list when each one begins."""
    monkeypatch.setattr(second_start, "POINTS_PER_VARIABLE", 10)
    begun, set_aside = [], second_start._set_aside

    def noted(state):
        begun.append(state.evaluations)
        set_aside(state)

    monkeypatch.setattr(second_start, "_set_aside", noted)
    return begun


def state_after(evaluations, budget, variables=2):
    """Return a state that has an elite and a front, and claims to have spent so much."""
    state = loop.start(np.array([(0.0, 1.0)] * variables), budget, loop.Settings())
    x = loop.ask(state, budget, np.random.default_rng(0))
    loop.tell(state, Points(x, corner(x), x[:, :0]))
    state.evaluations = evaluations
    return state


@pytest.mark.parametrize(
    "evaluations, budget, variables, begins",
    [
        (1_999, 15_000, 2, False),
        (2_000, 15_000, 2, True),
        (2_000, 7_999, 10, False),
        (2_000, 8_000, 10, True),
        (2_199, 15_000, 11, False),
        (2_200, 15_000, 11, True),
    ],
)
def test_a_second_start_needs_a_long_first_one_and_room(evaluations, budget, variables, begins):
    state = state_after(evaluations, budget, variables)
    front = loop.finish(state)
    second_start.begin_or_end(state, has_pending_points=False)
    assert (len(state.elite) == 0) == begins
    np.testing.assert_array_equal(loop.finish(state).f, front.f)


@pytest.mark.parametrize("hindrance", ["pending", "tolerance", "has_placeholders"])
def test_a_second_start_waits_while_it_is_hindered(hindrance):
    state = state_after(2_000, 15_000)
    state.tolerance = np.array([0.1 * (hindrance == "tolerance")])
    state.has_placeholders = hindrance == "has_placeholders"
    second_start.begin_or_end(state, has_pending_points=hindrance == "pending")
    assert len(state.elite) and not len(state.set_aside)


def test_the_earlier_elite_comes_back_when_the_evaluations_have_tripled():
    state = state_after(2_000, 15_000)
    for state.evaluations, is_away in (2_000, True), (5_999, True), (6_000, False):
        second_start.begin_or_end(state, has_pending_points=False)
        assert (len(state.elite) == 0) == is_away == (len(state.set_aside) > 0)


def test_each_further_start_comes_five_times_as_late(starts):
    minimize(corner, SQUARE, max_evaluations=2_000, population=20, **QUICK)
    assert starts == [100, 500]


@pytest.mark.parametrize("stop", [120, 280, 320, 600])
def test_a_run_that_is_stopped_has_the_front_of_all_that_it_evaluated(stop, starts):
    optimizer, told = Optimizer(SQUARE, max_evaluations=600, population=20, **QUICK), []
    while optimizer.evaluations < stop:
        told.extend(x := optimizer.ask())
        optimizer.tell(x, corner(x))
    whole = moocore.filter_dominated(corner(np.array(told)))
    assert starts == [100]
    np.testing.assert_array_equal(optimizer.result().f, whole[np.argsort(whole[:, 0])])


@pytest.mark.parametrize("screening", [False, None])
def test_a_run_is_the_same_if_it_is_saved_and_loaded_at_every_step(screening, starts, tmp_path):
    options = {"max_evaluations": 400, "population": 50, "seed": 0, "screening": screening}
    optimizer = Optimizer(SQUARE, **options)
    while not optimizer.done:
        optimizer.tell(optimizer.ask(), corner(optimizer.ask()))
        optimizer.save(tmp_path / "run")
        optimizer = Optimizer.load(tmp_path / "run")
    assert starts == [100]
    assert_same(optimizer.result(), minimize(corner, SQUARE, **options))


ON_A_LINE = LinearConstraint([[1, 1]], 1, 1)


@pytest.mark.parametrize(
    "model, bounds, options",
    [
        (corner, [(0, 1), Choice([0.5, 0.0, 1.0])], {}),
        (corner, [Integer(0, 40), Integer(0, 40)], {}),
        (corner, SQUARE, {"constraints": ON_A_LINE}),
        (corner, SQUARE, {"asynchronous": True}),
        (noisy_corner, SQUARE, {"replications": 2}),
        (lambda x: corner(x).sum(), SQUARE, {}),
        (lambda x: [*corner(x), *corner(x[::-1])], SQUARE, {}),
        (lambda x: corner(x) if x[1] < 0.3 else None, SQUARE, {}),
    ],
    ids=["choice", "integers", "equality", "asynchronous", "noise", "one", "four", "failures"],
)
def test_a_second_start_suits_every_kind_of_run(model, bounds, options, starts):
    result = minimize(model, bounds, max_evaluations=1_200, population=50, seed=0, **options)
    assert starts and result.success and "used its budget" in result.message


def test_a_second_start_that_finds_no_objectives_leaves_those_of_the_earlier_elite_alone():
    state, rng = state_after(2_000, 15_000), np.random.default_rng(1)
    state.elite = Points(state.elite.x, state.elite.f, np.zeros((len(state.elite), 1)))
    state.archive = Archive(state.elite)
    for state.evaluations in 2_000, 6_000:
        x = loop.ask(state, 100, rng)
        loop.tell(state, Points(x, np.full((len(x), 2), np.nan), np.ones((len(x), 1))))
    kept = state.elite[state.elite.feasible]
    assert len(kept) > 1 and not state.has_placeholders
    np.testing.assert_array_equal(kept.f, corner(kept.x))


def test_a_second_start_goes_on_in_a_region_that_only_x0_could_find(starts):
    def outside(x):
        return 1.0 * (np.abs(x - 0.3).max() > 1e-3)

    kept = NonlinearConstraint(outside, -np.inf, 0, keep_feasible=True)
    model, options = Recorded(corner), {"constraints": kept, "x0": [[0.3] * 4], "population": 20}
    result = minimize(model, [(0, 1)] * 4, max_evaluations=600, **options, **QUICK)
    assert starts and result.evaluations == 600 and not any(map(outside, model.points))


def two_valleys(x):
    """The valley at 0.2 in every variable is narrow, and 0.1 worse than the wide one at 0.7."""
    poor, good = (((x[:, 1:] - centre) ** 2).sum(axis=1) for centre in (0.2, 0.7))
    height = np.minimum(0.1 + 5 * poor, good)
    return np.column_stack([x[:, 0] + height, 1 - x[:, 0] + height])


@pytest.mark.parametrize("has_second_start", [True, False])
def test_a_run_that_began_in_a_poor_valley_leaves_it_by_a_second_start(
    has_second_start, monkeypatch
):
    if not has_second_start:
        monkeypatch.setattr(second_start, "POINTS_PER_VARIABLE", np.inf)
    problem = Problem(two_valleys, [(0, 1)] * 10, vectorized=True)
    in_the_poor_valley = minimize(Problem(two_valleys, [(0.1, 0.3)] * 10, vectorized=True), **QUICK)
    result = minimize(problem, known=in_the_poor_valley, **QUICK)
    assert (result.f.sum(axis=1).min() < 1.01) == has_second_start
