import pickle
import time

import numpy as np
import pytest

import mocem
from mocem import minimize

from models import (
    SQUARE,
    Billed,
    Recorded,
    assert_same,
    corner,
    seeded,
)


@pytest.mark.parametrize("budget", [1, 2, 105, 401])
def test_the_budget(method, budget):
    model = Recorded(corner)
    result = minimize(model, SQUARE, method=method, max_evaluations=budget, seed=0)
    assert len(model.points) == result.evaluations == budget
    assert result.success


def test_the_seed_alone_decides_the_result(method):
    before = pickle.dumps(np.random.get_state())  # noqa: NPY002
    options = {"method": method, "max_evaluations": 600, "seed": 5}
    first = minimize(corner, SQUARE, **options)
    for workers, vectorized in (1, True), (2, False), (2, True):
        other = minimize(corner, SQUARE, workers=workers, vectorized=vectorized, **options)
        assert_same(first, other)
    assert not np.array_equal(first.x, minimize(corner, SQUARE, **options | {"seed": 6}).x)
    assert pickle.dumps(np.random.get_state()) == before  # noqa: NPY002


def test_a_callback_stops_the_run_and_a_bar_shows_it(capsys):
    options = {"progress": True, "population": 50}
    result = minimize(corner, SQUARE, callback=lambda now: now.evaluations >= 300, **options)
    assert result.evaluations == 300 == result.history["evaluations"].iloc[-1]
    assert "Stopped" in result.message
    assert "300/15000" in capsys.readouterr().err


def test_watching_does_not_change_the_run(method):
    options = {"method": method, "archive_size": 20, **seeded(600)}
    watched = minimize(corner, SQUARE, callback=lambda now: None, **options)
    assert_same(watched, minimize(corner, SQUARE, **options))


def test_a_problem_brings_its_own_options():
    problem = mocem.Problem(corner, SQUARE, maximize=[False, True], vectorized=True)
    assert minimize(problem, **seeded(600)).f[:, 1].max() > 1.9
    with pytest.raises(ValueError, match="brings its own bounds"):
        minimize(problem, [(0, 2), (0, 2)])


@pytest.mark.parametrize("workers", [1, 2])
def test_max_seconds_returns_what_there_is_and_the_run_can_go_on(workers, tmp_path):
    def slows(x):
        if len(billed.calls()) >= 30 and not (tmp_path / "later").exists():
            time.sleep(3 if workers == 1 else 600)
        return corner(x)

    billed = Billed(tmp_path / "calls", slows)
    options = {"workers": workers, "checkpoint": tmp_path / "run", **seeded(60)}
    result = minimize(billed, SQUARE, max_seconds=3, **options)
    assert "max_seconds" in result.message and result.evaluations == len(billed.calls()) < 60
    (tmp_path / "later").touch()
    assert_same(minimize(billed, SQUARE, **options), minimize(corner, SQUARE, **seeded(60)))


def test_a_callback_stops_the_run_as_scipys_do():
    def stop(*, intermediate_result):
        raise StopIteration

    result = minimize(corner, SQUARE, callback=stop, **seeded(60))
    assert (result.evaluations, result.success, "Stopped" in result.message) == (10, True, True)
