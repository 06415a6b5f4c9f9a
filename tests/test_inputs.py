"""The kinds of trouble that people bring to an optimiser, for every method that each applies to."""

import pickle
import signal
import subprocess
import sys
import tracemalloc
from dataclasses import replace
from pathlib import Path

import moocore
import numpy as np
import pytest
from models import LINE, SQUARE, Recorded, assert_same, corner, noisy_corner, schaffer
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

import mocem
from mocem import Optimizer, minimize
from mocem.paper import loop


def never(x):
    raise AssertionError("the model was called")


def run_python(code):
    return subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parent).returncode


@pytest.mark.parametrize("bad", [[np.nan, 0], [0, np.inf], [-np.inf, 0], np.nan, None])
def test_failed_points_are_counted_and_left_out(method, bad):
    model = Recorded(lambda x: bad if x[0] > 0.5 else corner(x))
    with pytest.warns(RuntimeWarning, match="NaN or inf") as caught:
        result = minimize(model, SQUARE, method=method, max_evaluations=600, seed=0)
    assert len(caught) == 1
    assert result.failed == sum(x[0] > 0.5 for x in model.points) > 0
    assert result.evaluations == 600
    assert 0.4 < result.x[:, 0].max() <= 0.5


def test_a_constraint_that_fails_is_a_failed_point(constrained_method):
    limit = NonlinearConstraint(lambda x: np.nan if x[0] > 0.5 else 0, -1, 1)
    with pytest.warns(RuntimeWarning):
        result = minimize(corner, SQUARE, limit, method=constrained_method, max_evaluations=400)
    assert result.failed > 0
    assert result.x[:, 0].max() <= 0.5


def test_all_points_fail(method):
    with pytest.warns(RuntimeWarning):
        result = minimize(lambda x: [np.nan] * 2, SQUARE, method=method, max_evaluations=450)
    assert (result.success, result.failed) == (False, 450)
    assert (result.x.shape, result.f.shape) == ((0, 2), (0, 2))
    assert "All 450 evaluations failed" in result.message


@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt])
def test_an_error_surfaces_and_the_same_call_resumes(method, error, tmp_path):
    def breaks_once(x):
        if len(model.points) == 1234:
            raise error("from the model")
        return corner(x)

    model = Recorded(breaks_once)
    options = {"method": method, "max_evaluations": 2000, "seed": 1}
    with pytest.raises(error, match="from the model"):
        minimize(model, SQUARE, checkpoint=tmp_path / "run", **options)
    resumed = minimize(model, SQUARE, checkpoint=tmp_path / "run", **options)
    assert_same(resumed, minimize(corner, SQUARE, **options))
    assert len(model.points) == 2001  # only the broken evaluation is made twice


@pytest.mark.skipif(sys.platform == "win32", reason="no SIGKILL")
@pytest.mark.parametrize("method", ["mixture", "enhanced"])
@pytest.mark.parametrize("pause, calls, most_lost", [(0.0005, 2500, 2000), (0.06, 12, 0)])
def test_a_killed_run_resumes(method, pause, calls, most_lost, tmp_path):
    """A cheap model loses at most a second's work, and a slow one nothing."""
    options = {"method": method, "max_evaluations": 3000, "seed": 1}
    path = str(tmp_path / "run.npz")
    status = run_python(f"""
import os, signal, time, mocem, models
def dies(x):
    if len(model.points) > {calls}:
        os.kill(os.getpid(), signal.SIGKILL)
    time.sleep({pause})
    return models.corner(x)
model = models.Recorded(dies)
mocem.minimize(model, models.SQUARE, checkpoint={path!r}, **{options})""")
    assert status == -signal.SIGKILL
    model = Recorded(corner)
    resumed = minimize(model, SQUARE, checkpoint=path, **options)
    assert_same(resumed, minimize(corner, SQUARE, **options))
    assert 0 <= calls + len(model.points) - 3000 <= most_lost


def test_an_interrupt_within_the_methods_step_leaves_a_sound_checkpoint(tmp_path, monkeypatch):
    def interrupted(state, sample):
        tell(state, sample)
        if state.evaluations == 600:
            raise KeyboardInterrupt

    options, tell = {"method": "enhanced", "max_evaluations": 1000, "seed": 1}, loop.tell
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(loop, "tell", interrupted)
        minimize(corner, SQUARE, checkpoint=tmp_path / "run", **options)
    resumed = minimize(corner, SQUARE, checkpoint=tmp_path / "run", **options)
    assert_same(resumed, minimize(corner, SQUARE, **options))


def test_a_constraint_that_nothing_meets(constrained_method):
    beyond = LinearConstraint([1, 1], 3, np.inf)
    options = {"method": constrained_method, "max_evaluations": 2000, "seed": 0}
    result = minimize(lambda x: [*corner(x), x[1]][:2], SQUARE, beyond, **options)
    assert (result.success, result.x.shape, result.f.shape) == (False, (0, 2), (0, 2))
    assert "No feasible point" in result.message
    assert result.least_violating == pytest.approx([1, 1], abs=0.02)
    assert result.least_violation == pytest.approx([1], abs=0.04)
    assert result.to_frame().empty
    with pytest.raises(ValueError, match="no point to pick"):
        result.pick()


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


def test_the_users_signs(method):
    options = {"maximize": [True, False], "method": method, "max_evaluations": 400, "seed": 0}
    single = minimize(lambda x: [3, 1], LINE, **options)
    assert single.f.tolist() == [[3, 1]]
    assert single.hypervolume([0, 2]) == 3
    result = minimize(lambda x: [x[0], x[0] ** 2], [(-1, 1)], **options)
    np.testing.assert_array_equal(result.f[:, 0], result.x[:, 0])
    assert result.f[:, 0].min() > -0.05
    assert result.pick([1, 0]).f[0] == result.f[:, 0].max() > 0.95
    assert result.history["best f0"].iloc[-1] == result.f[:, 0].max()
    np.testing.assert_array_equal(result.plot().collections[0].get_offsets(), result.f)


def test_a_small_integer_space_is_paid_for_once(method):
    model = Recorded(lambda x: [x[0], -x[0]])
    result = minimize(model, [(0, 3)], integrality=[True], method=method, seed=0)
    assert sorted(x[0] for x in model.points) == [0, 1, 2, 3] == result.x[:, 0].tolist()
    assert result.to_frame()["x0"].dtype == np.int64


@pytest.mark.parametrize("bounds", [[(0, 9)] * 3, [(0, 3), (0.0, 1.0), (-2.5, 2.5)]])
def test_no_point_with_integers_comes_twice(method, bounds):
    model, whole = Recorded(lambda x: [x[0] + x[2] ** 2, x[1] - x[0]]), [1, bounds[1][1] > 1, 1]
    minimize(model, bounds, integrality=whole, method=method, max_evaluations=900, seed=0)
    x = np.array(model.points)
    assert len(np.unique(x, axis=0)) == len(x) == 900
    assert set(x[:, 0]) == set(range(bounds[0][1] + 1))
    assert (x[:, 2] % 1 == 0).all()


def test_a_fixed_variable(method):
    model = Recorded(schaffer)
    result = minimize(model, Bounds([1, 1], [3, 1]), method=method, max_evaluations=600, seed=0)
    assert {x[1] for x in model.points} == set(result.x[:, 1]) == {1}
    assert minimize(schaffer, [(1, 1)], method=method).evaluations == 1


@pytest.mark.parametrize("pair", [(2, 1), (0, np.inf), (np.nan, 1), (None, 1)])
def test_bad_bounds_name_the_variable(pair):
    with pytest.raises(ValueError, match=r"variable 1 \(depth\)"):
        minimize(never, [(0, 1), pair], variable_names=["width", "depth"])


def test_a_transposed_batch(method):
    with pytest.raises(ValueError, match=r"\((\d+), 2\), not \(2, \1\)"):
        minimize(lambda x: corner(x).T, SQUARE, vectorized=True, method=method)


def test_a_transposed_batch_as_tall_as_it_is_wide():
    with pytest.raises(ValueError, match=r"one row per point|number of objectives"):
        minimize(lambda x: corner(x).T, SQUARE, vectorized=True, population=2, max_evaluations=9)


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_changing_number_of_objectives(method, vectorized):
    model = Recorded(lambda x: corner(x)[..., : 2 if len(model.points) < 3 else 1])
    with pytest.raises(ValueError, match=r"\(2,\) against \(1,\)"):
        minimize(model, SQUARE, vectorized=vectorized, method=method, maximize=[True, False])


def test_misspellings_list_the_valid_names():
    with pytest.raises(ValueError, match="'enhansed'.*mixture, original, beta"):
        minimize(never, SQUARE, method="enhansed")
    with pytest.raises(ValueError, match="'MOP-C9'.*MOP-C4"):
        mocem.benchmarks.get("MOP-C9")
    with pytest.raises(ValueError, match="'populaton'.*population.*max_evaluations"):
        minimize(never, SQUARE, populaton=10)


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


def test_ask_save_load_in_a_new_process_and_tell(method, tmp_path):
    options = {"method": method, "max_evaluations": 1500, "seed": 2}
    optimizer, path = Optimizer(SQUARE, **options), str(tmp_path / "run")
    for _ in range(3):
        optimizer.tell(optimizer.ask(), corner(optimizer.ask()))
    asked = optimizer.ask()
    optimizer.save(path)
    status = run_python(f"""
import mocem, models, numpy
optimizer, x = mocem.Optimizer.load({path!r}), numpy.array({asked.tolist()})
while len(x):
    optimizer.tell(x, models.corner(x))
    x = optimizer.ask()
optimizer.save({path!r})""")
    assert status == 0
    assert_same(Optimizer.load(path).result(), minimize(corner, SQUARE, **options))


def test_luck_does_not_fill_a_noisy_front(method):
    seeds = []

    def model(x, seed):
        seeds.append(seed)
        return noisy_corner(x, seed)

    options = {"method": method, "max_evaluations": 4000, "seed": 0}
    result = minimize(model, SQUARE, replications=3, **options)
    assert len(set(seeds)) == len(seeds) == result.evaluations <= 4000
    assert np.median(result.standard_error) < 0.1 / np.sqrt(9)
    rng = np.random.default_rng(0)
    naive = minimize(lambda x: noisy_corner(x, rng), SQUARE, **options)
    assert (corner(naive.x) - naive.f).mean() > 0.1
    assert abs((corner(result.x) - result.f).mean()) < 0.03
    assert np.mean(np.abs(corner(result.x) - result.f) < 2.5 * result.standard_error) > 0.85


def test_pick_scales_the_objectives():
    front = np.array([[0, 100], [0.4, 40], [1, 0]])
    result = minimize(lambda x: front[int(x[0])], [(0, 2)], integrality=True)
    assert result.pick().f.tolist() == [0.4, 40]
    assert result.pick({"f0": 10, "f1": 1}).x == [0]
    assert replace(result, f=-result.f, maximize=np.ones(2, dtype=bool)).pick().x == [1]


@pytest.mark.parametrize("method", ["mixture", "enhanced"])
def test_memory_does_not_grow_with_the_budget(method):
    def peak(budget):
        tracemalloc.start()
        options = {"archive_size": 500, "population": 200, "vectorized": True, "seed": 0}
        result = minimize(schaffer, LINE * 10, method=method, max_evaluations=budget, **options)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert 400 < len(result.x) <= 500
        assert moocore.is_nondominated(result.f).all()
        assert np.diff(result.x[:, 0]).max() < 0.02  # evenly, 500 points would lie 0.004 apart
        return most

    peak(4_000)  # loads what is imported on first use
    assert peak(60_000) < 1.3 * peak(6_000)


class Runs:
    """Unpickling this creates a file."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


@pytest.mark.parametrize("kind", ["truncated", "flipped", "text", "other npz", "pickle", "objects"])
def test_a_broken_checkpoint_is_refused_and_left_alone(kind, tmp_path):
    path, witness = tmp_path / "run.npz", tmp_path / "ran"
    minimize(corner, SQUARE, max_evaluations=100, checkpoint=path, seed=0)
    whole = path.read_bytes()
    if kind in ("other npz", "objects"):
        np.savez(path, header=np.array([Runs(witness)] if kind == "objects" else [1]))
    else:
        flipped = whole[:300] + bytes([whole[300] ^ 1]) + whole[301:]
        contents = {"truncated": whole[: len(whole) // 2], "flipped": flipped, "text": b"notes"}
        path.write_bytes(contents.get(kind, pickle.dumps(Runs(witness))))
    before = path.read_bytes()
    for attempt in (
        lambda: Optimizer.load(path),
        lambda: Optimizer(SQUARE).save(path),
        lambda: minimize(never, SQUARE, max_evaluations=100, checkpoint=path, seed=0),
    ):
        with pytest.raises(ValueError, match="not a mocem checkpoint"):
            attempt()
    assert path.read_bytes() == before
    assert not witness.exists()
