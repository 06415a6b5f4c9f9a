"""What was paid for can be looked at and used again: the log, `known` and a larger budget."""

import os
import shutil
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from models import SQUARE, Recorded, assert_same, corner, noisy_corner
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import LinearConstraint, NonlinearConstraint

from mocem import Optimizer, minimize

QUICK = {"max_evaluations": 100, "seed": 0}
NAMES = {"variable_names": ["a", "b"], "objective_names": ["cost", "mass"]}
pytestmark = pytest.mark.filterwarnings("ignore:the model gave")


def test_a_larger_budget_goes_on_from_where_the_run_ended(method, tmp_path):
    model = Recorded(corner)
    options = {"method": method, "seed": 0, "checkpoint": tmp_path / "run", "x0": [[0.5, 0.5]]}
    results = [minimize(model, SQUARE, max_evaluations=n, **options) for n in (150, 2500, 2501)]
    assert [each.evaluations for each in results] == [150, 2500, 2501] and len(model.points) == 2501
    assert results[1].hypervolume([2, 2]) > results[0].hypervolume([2, 2])
    with pytest.raises(ValueError, match="different max_evaluations"):
        minimize(model, SQUARE, max_evaluations=2000, **options)


@pytest.mark.parametrize("stop", [30, 170, 200])
def test_a_noisy_run_is_extended_from_any_stage(stop, tmp_path):
    options, used = {"replications": 2, "seed": 0, "checkpoint": tmp_path / "run"}, []
    optimizer = Optimizer(SQUARE, max_evaluations=200, **options)
    while optimizer.evaluations < stop and not optimizer.done:
        x, (seed,) = optimizer.ask(1), optimizer.seeds
        optimizer.tell(x[0], noisy_corner(x[0], seed))
        used.append(seed)

    def model(x, seed):
        used.append(seed)
        return noisy_corner(x, seed)

    for budget in 1000, 1001:
        result = minimize(model, SQUARE, max_evaluations=budget, **options)
        assert 950 < len(set(used)) == len(used) == result.evaluations <= budget
        assert len(result.standard_error) == len(result.x) > 3


def test_known_results_join_the_search_and_cost_nothing(method):
    x = np.column_stack([np.linspace(0, 1, 200), np.zeros(200)])
    frame = pd.DataFrame(np.hstack([corner(x), x])[:, ::-1], columns=["B ", " a", "MASS", "Cost"])
    frame = pd.concat([frame.assign(note="by hand"), pd.DataFrame([[np.nan]], columns=["note"])])
    model, options = Recorded(corner), {"method": method, "population": 20, **NAMES, **QUICK}
    result = minimize(model, SQUARE, known=frame, **options)
    assert len(model.points) == result.evaluations == 100
    assert {tuple(row) for row in x} <= {tuple(row) for row in result.x}
    assert np.median(np.array(model.points)[-20:, 1]) < 0.1  # they led the search
    assert len(Optimizer(SQUARE, known=result, **options).result().x) == len(result.x)
    with pytest.raises(ValueError, match=r"no column for \['mass'\]"):
        minimize(model, SQUARE, known=frame.drop(columns="MASS"), **options)


def test_known_points_obey_the_signs_the_bounds_and_the_constraints():
    frame = pd.DataFrame(
        {"x0": [0.1, 0.9, 7], "x1": [0, 0, 0], "f0": [-9, -8, -7], "f1": [9, 8, 99]}
    )
    options = {"known": frame, "maximize": [False, True], **QUICK}
    with pytest.warns(UserWarning, match="1 rows of known are left out"):
        result = minimize(corner, SQUARE, LinearConstraint([1, 0], 0.5, 1), **options)
    assert result.f.tolist() == [[-8, 8]]
    with pytest.raises(ValueError, match="violation 0"):
        minimize(lambda x: (corner(x), 0), SQUARE, returns_constraints=True, known=frame[:2])
    with pytest.raises(ValueError, match="row 0 of known has no value for x1"):
        minimize(corner, SQUARE, known=frame.assign(x1=[None, 0, 0]))


def test_known_whole_numbers_are_not_paid_for_again(method, tmp_path):
    options, model = {"integrality": True, "method": method, "seed": 0}, Recorded(corner)
    minimize(model, [(0, 5)] * 2, max_evaluations=20, log=tmp_path / "log", **options)
    result = minimize(model, [(0, 5)] * 2, known=pd.read_csv(tmp_path / "log"), **options)
    assert len(np.unique(model.points, axis=0)) == len(model.points) == 36
    assert len(result.x) == 6 and "Every point" in result.message


def troubled(x):
    """It fails on its first calls, and names its objectives."""
    if x[0] < 0.6:
        return None
    return {"=cost": x[0], 'µ, "failed"': -x[0] + x[1], "failed": x[1]}, [x[1] - 0.7]


@pytest.mark.parametrize("replications", [None, 2])
def test_the_log_has_every_evaluation_and_reads_back_as_known(replications, tmp_path):
    model, path = Recorded(troubled), tmp_path / "new" / "log.csv"
    options = {"returns_constraints": True, "replications": replications, "x0": [0.1, 0.1], **QUICK}
    result = minimize(model, {"@a": (0, 1), "b": (0, 1)}, log=path, maximize=True, **options)
    frame = pd.read_csv(path)
    own = ["violation 0", "mocem failed", *["seed"] * bool(replications), "log version"]
    assert list(frame) == ["evaluation", "'@a", "b", "'=cost", 'µ, "failed"', "failed", *own]
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")
    assert_allclose(frame[["'@a", "b"]], model.points)
    assert frame["mocem failed"].sum() == result.failed == frame["'=cost"].isna().sum() > 0
    worked = frame[~frame["mocem failed"]]
    assert_array_equal(worked["'=cost"], worked["'@a"])
    assert_allclose(worked["violation 0"], np.maximum(worked["b"] - 0.7, 0))

    names = {"objective_names": result.objective_names, "maximize": True}
    again = Optimizer({"@a": (0, 1), "b": (0, 1)}, known=frame, **names).result()
    assert again.success and again.x[:, 1].max() <= 0.7
    if not replications:
        assert_allclose(again.f, result.f)


def test_a_log_gives_its_names_to_a_run_that_has_none(tmp_path):
    def model(x):
        return {"cost": x[0], "mass": 1 - x[0] + x[1]}

    first = minimize(model, SQUARE, log=tmp_path / "log", **QUICK)
    second = minimize(
        model, SQUARE, known=pd.read_csv(tmp_path / "log"), max_evaluations=20, seed=1
    )
    assert second.objective_names == ["cost", "mass"] and len(second.x) >= len(first.x)


@pytest.mark.parametrize("saved_at", [0, 1, 30])
def test_a_log_that_is_ahead_of_its_checkpoint_is_not_paid_for_again(saved_at, tmp_path):
    files, options = (
        {"checkpoint": tmp_path / "run", "log": tmp_path / "log"},
        {"x0": [0.1, 0.1], **QUICK},
    )
    optimizer = Optimizer(SQUARE, **files, **options)
    for count in range(50):
        if count == saved_at:
            shutil.copy(tmp_path / "run", tmp_path / "older")
        (x,) = optimizer.ask(1)
        optimizer.tell(x, *troubled(x) or [None])
    del optimizer
    os.replace(tmp_path / "older", tmp_path / "run")
    with files["log"].open("a") as file:
        file.write("51,0.12")  # cut off by a kill
    model, options = Recorded(troubled), options | {"returns_constraints": True}
    result = minimize(model, SQUARE, **files, **options)
    assert_same(result, minimize(troubled, SQUARE, log=tmp_path / "unbroken", **options))
    assert len(model.points) == 50
    assert files["log"].read_bytes() == (tmp_path / "unbroken").read_bytes()


@pytest.mark.parametrize("other", ["another run", "no checkpoint", "notes", "binary", "one line"])
def test_another_file_is_never_taken_for_the_log(other, tmp_path):
    files = {"checkpoint": tmp_path / "run", "log": tmp_path / "log"}
    minimize(corner, SQUARE, callback=lambda now: True, **files, **QUICK)
    if other == "no checkpoint":
        files["checkpoint"].unlink()
    else:
        files["log"].write_bytes(
            {"notes": b"my notes\n", "binary": b"\xff\0\n", "one line": b"a"}.get(other, b"")
        )
    if other == "another run":
        minimize(corner, SQUARE, log=files["log"], max_evaluations=50, seed=1)
    before = files["log"].read_bytes()
    with pytest.raises(ValueError, match="not this run's log"):
        minimize(corner, SQUARE, **files, **QUICK)
    assert files["log"].read_bytes() == before


def test_memory_stays_bounded_with_a_log(tmp_path):
    def peak(budget):
        tracemalloc.start()
        options = {"archive_size": 200, "population": 200, "vectorized": True, "seed": 0}
        minimize(corner, SQUARE * 5, max_evaluations=budget, log=tmp_path / f"{budget}", **options)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(2_000)
    assert peak(20_000) < 1.3 * peak(4_000)


def test_paths_are_resolved_once_at_the_call(tmp_path, monkeypatch):
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "elsewhere" / "run").write_text("mine")
    monkeypatch.chdir(tmp_path)
    for name in "HOME", "USERPROFILE":
        monkeypatch.setenv(name, str(tmp_path / "home"))

    def wanders(x):
        os.chdir(tmp_path / "elsewhere")
        return corner(x)

    minimize(wanders, SQUARE, checkpoint="run", log="~/log.csv", **QUICK)
    assert (
        Optimizer.load(tmp_path / "run").done
        and len(pd.read_csv(tmp_path / "home" / "log.csv")) == 100
    )
    assert [path.read_text() for path in (tmp_path / "elsewhere").iterdir()] == ["mine"]


def test_a_second_optimiser_on_one_checkpoint_is_refused(tmp_path):
    options = {"checkpoint": tmp_path / "run", **QUICK}
    first = Optimizer(SQUARE, **options)
    x = first.ask()
    for second in (
        lambda: Optimizer(SQUARE, **options),
        lambda: minimize(corner, SQUARE, **options),
        lambda: Optimizer(SQUARE).save(tmp_path / "run"),
    ):
        with pytest.raises(ValueError, match="in use by another"):
            second()
    first.tell(x, corner(x))
    anew = Optimizer(SQUARE, **options)  # a program that resumes by making its optimiser again
    with pytest.raises(ValueError, match="taken over"):
        first.tell(x := anew.ask(), corner(x))
    assert anew.evaluations == 20


def test_two_that_were_loaded_cannot_save_over_each_other(tmp_path):
    Optimizer(SQUARE, **QUICK).save(tmp_path / "run")
    first, second = (Optimizer.load(tmp_path / "run") for _ in range(2))
    first.tell(x := first.ask(), corner(x))
    first.save(tmp_path / "run")
    with pytest.raises(ValueError, match="would be lost"):
        second.save(tmp_path / "run")
    assert Optimizer.load(tmp_path / "run").evaluations == 20


def test_a_few_rows_are_asked_and_everything_told_is_in_the_result(method):
    optimizer = Optimizer(SQUARE, method=method, **QUICK)
    x = optimizer.ask(3)
    assert_array_equal(x, optimizer.ask()[:3])
    optimizer.tell(x, [[0, 2], [1, 1], [2, 0]])
    assert_array_equal(optimizer.result().x, x)
    assert optimizer.result().history["evaluations"].iloc[-1] == 3


@pytest.mark.parametrize("whole", [False, True])
def test_keep_feasible_never_calls_the_model_outside(constrained_method, whole):
    def inside(x):
        return np.hypot(x[0] - 90, x[1] - 10)

    model, limit = Recorded(corner), NonlinearConstraint(inside, 0, 6, keep_feasible=True)
    options = {"method": constrained_method, "integrality": whole, "x0": [0, 0], "population": 30}
    result = minimize(model, [(0, 100)] * 2, limit, max_evaluations=300, seed=0, **options)
    assert max(map(inside, model.points)) <= 6 and result.failed == 0
    assert result.evaluations == len(model.points) == len(np.unique(model.points, axis=0))
    assert 100 < result.evaluations <= 113 if whole else result.evaluations == 300
    assert np.ptp(result.x[:, 0]) > 7


def test_keep_feasible_ends_with_a_message_if_no_point_turns_up():
    model, beyond = Recorded(corner), LinearConstraint([1, 1], 3, np.inf, keep_feasible=True)
    result = minimize(model, SQUARE, beyond, **QUICK)
    assert (model.points, result.success, "keep_feasible" in result.message) == ([], False, True)


@pytest.mark.parametrize("nothing", [np.nan, [np.nan, np.nan]])
def test_a_violation_with_no_objectives_leads_to_the_feasible_region(constrained_method, nothing):
    def model(x):
        excess = 5.5 - x.sum()
        return (nothing if excess > 0 else x[:2]), excess

    options = {"method": constrained_method, "max_evaluations": 6000, "seed": 0}
    result = minimize(model, [(0, 1)] * 6, returns_constraints=True, **options)
    assert result.success and result.x.sum(axis=1).min() >= 5.5
    assert_array_equal(result.f, result.x[:, :2])
    options["max_evaluations"] = 40
    early = minimize(model, [(0, 1)] * 6, returns_constraints=True, **options)
    assert "No feasible point" in early.message and early.least_violation > 0


def test_known_may_be_empty_or_all_failed_and_a_log_may_have_any_names(tmp_path):
    expected = minimize(corner, SQUARE, **QUICK)
    assert_same(minimize(corner, SQUARE, known=pd.DataFrame(), x0=[], **QUICK), expected)
    minimize(lambda x: None, SQUARE, log=tmp_path / "failed", **QUICK)
    failed, plain = pd.read_csv(tmp_path / "failed"), QUICK | {"screening": False}
    assert_same(minimize(corner, SQUARE, known=failed, **plain), minimize(corner, SQUARE, **plain))
    screened = minimize(corner, SQUARE, known=failed, **QUICK)  # it keeps away from those points
    assert screened.success and (screened.evaluations, screened.failed) == (100, 0)
    bounds = {"d": (0, 1), "pick": (0, 1)}
    minimize(lambda x: {"f0": x[0], "D": -x[0]}, bounds, log=tmp_path / "odd", **QUICK)
    optimizer = Optimizer(bounds, known=pd.read_csv(tmp_path / "odd"))
    assert optimizer.result().objective_names == ["f0", "D"]
    optimizer.tell([], [])
    with pytest.raises(ValueError, match="known has 0 columns"):
        optimizer.tell(x := optimizer.ask(), x, violation=x[:, 0])
