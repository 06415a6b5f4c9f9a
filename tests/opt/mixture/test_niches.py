import numpy as np
import pytest

import mocem
from mocem import Choice, Optimizer, minimize
from mocem.points import Points
from mocem_opt.mixture import loop, niches

from models import assert_same

# Each of four materials has its own best dimensions.
BEST = np.random.default_rng(5).uniform(0.1, 0.9, (4, 4))
BOUNDS = [Choice(range(4)), *[(0, 1)] * 5]
BOX = np.array([(-0.5, 2.5), (0, 1)])


def excess(x):
    return ((np.array(x[2:], dtype=float) - BEST[int(x[0])]) ** 2).sum()


def a_quarter_each(x):
    along = (x[0] + x[1]) / 4
    return along + 2 * excess(x), 1 - np.sqrt(along) + 2 * excess(x)


def only_the_first(x):
    behind = excess(x) + 0.5 * x[0]
    return x[1] + behind, 1 - x[1] + behind


def tuned_options(points):
    return {int(x[0]) for x in points if excess(x) < 0.005}


def in_batches(seed):
    return minimize(a_quarter_each, BOUNDS, max_evaluations=320, seed=seed).x


def with_eight_pending(seed):
    optimizer = Optimizer(BOUNDS, max_evaluations=320, seed=seed, asynchronous=True)
    running = list(optimizer.ask(8))
    while running:
        x = running.pop(0)
        optimizer.tell([x], [a_quarter_each(x)])
        running += [] if optimizer.done else list(optimizer.ask(1))
    return optimizer.result().x


def in_optuna(seed):
    import optuna

    def objectives(trial):
        option = trial.suggest_categorical("option", [0, 1, 2, 3])
        return a_quarter_each([option, *(trial.suggest_float(f"x{i}", 0, 1) for i in range(5))])

    study = optuna.create_study(directions=["minimize"] * 2, sampler=mocem.OptunaSampler(seed=seed))
    study.optimize(objectives, 320)
    return [list(trial.params.values()) for trial in study.best_trials]


@pytest.mark.parametrize("search", [in_batches, with_eight_pending, in_optuna])
def test_every_option_that_owns_a_part_of_the_front_is_found(search):
    assert tuned_options(search(0)) == {0, 1, 2, 3}


def test_without_the_niches_an_option_is_lost(monkeypatch):
    monkeypatch.setattr(niches, "SHARE", 0)
    assert any(len(tuned_options(in_batches(seed))) < 4 for seed in range(3))


def test_useless_options_get_their_chance_and_then_little_more():
    tried = []

    def model(x):
        tried.append(int(x[0]))
        return only_the_first(x)

    minimize(model, BOUNDS, max_evaluations=800, seed=0)
    assert np.bincount(tried[:400]).min() >= 14
    assert np.mean(np.array(tried[400:]) > 0) < 0.15


def state_after(options, values, violations=0.0):
    """A run with one objective whose best value is 0, told these points from oldest to newest."""
    state = loop.start(BOX, 1_000, loop.Settings(), np.array([True, False]))
    for option, value, violation in [
        (0, 0, 0),
        (0, 1, 0),
        *np.broadcast(options, values, violations),
    ]:
        point = Points(
            *(np.array([row], dtype=float) for row in ([option, 0], [value], [violation]))
        )
        loop.tell(state, point)
    return state


@pytest.mark.parametrize("newest, idle", [(6.7, 3), (6.6, 1), (np.nan, 3)])
def test_an_option_is_idle_until_it_cuts_its_lag_by_a_third(newest, idle):
    state = state_after(1, [30, 10, 20, newest])
    assert niches.idle_points(state)[1:].tolist() == [idle, 0]


@pytest.mark.parametrize("newest, idle", [(0.7, 2), (0.6, 1), (0, 1)])
def test_an_infeasible_option_catches_up_by_its_violation(newest, idle):
    assert niches.idle_points(state_after(2, 500, [1, newest]))[2] == idle


def test_an_option_keeps_its_newest_and_its_best_points():
    state = state_after(1, np.arange(2.0, 102))
    kept = state.niche_points.f[state.niche_points.x[:, 0] == 1, 0]
    assert kept.tolist() == [*range(101, 101 - niches.NEWEST, -1), *range(1 + niches.BEST, 1, -1)]


@pytest.mark.parametrize("size", [1, 4, 200])
def test_the_searches_draw_the_whole_sample_between_them(size):
    state = state_after([1, 2] * 4, np.arange(2.0, 10))
    searches = niches.share_out(state, size, np.random.default_rng(0), loop.NO_RULES)
    assert sum(each.size for each in searches) == size and min(each.size for each in searches) > 0


@pytest.mark.parametrize("options", [{}, {"screening": False}, {"population": 50}])
@pytest.mark.parametrize("failure", [np.nan, 1e300])
def test_an_option_at_which_the_model_always_fails_does_no_harm(options, failure):
    def model(x):
        return (failure, failure) if x[0] == 3 else a_quarter_each(x)

    with pytest.warns(RuntimeWarning, match="NaN") if np.isnan(failure) else np.errstate():
        result = minimize(model, BOUNDS, max_evaluations=200, seed=0, **options)
    assert result.evaluations == 200 and 3 not in result.x[:, 0]


def test_a_thousand_options_and_several_choices():
    bounds = [Choice(range(1_000)), Choice(["a", "b"]), Choice(["a", "b", "c"]), (0, 1)]
    result = minimize(lambda x: (x[0] + x[3], 1 - x[3]), bounds, max_evaluations=150, seed=0)
    assert result.evaluations == 150 and result.f[:, 0].min() < 200


def test_a_run_with_niches_resumes_as_if_it_had_not_stopped(tmp_path):
    options = {"max_evaluations": 120, "seed": 0}
    whole = minimize(a_quarter_each, BOUNDS, **options)
    options["checkpoint"] = tmp_path / "run"
    minimize(a_quarter_each, BOUNDS, callback=lambda so_far: so_far.evaluations > 60, **options)
    assert_same(minimize(a_quarter_each, BOUNDS, **options), whole)
