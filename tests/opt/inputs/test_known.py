import warnings

import moocore
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

from mocem import Optimizer, minimize

from helpers import named
from models import SQUARE, Recorded, assert_same, corner, seeded

NAMES = {"variable_names": ["a", "b"], "objective_names": ["cost", "mass"]}


def test_known_results_join_the_search_and_cost_nothing(method):
    x = np.column_stack([np.linspace(0, 1, 200), np.zeros(200)])
    frame = pd.DataFrame(np.hstack([corner(x), x])[:, ::-1], columns=["B ", " a", "MASS", "Cost"])
    frame = pd.concat([frame.assign(note="by hand"), pd.DataFrame([[np.nan]], columns=["note"])])
    model, options = Recorded(corner), {"method": method, "population": 20, **NAMES, **seeded(100)}
    result = minimize(model, SQUARE, known=frame, **options)
    # These two stop early, because a perfect Elite has settled at once.
    expected = 20 if method in ("beta", "constraint") else 100
    assert len(model.points) == result.evaluations == expected
    assert {tuple(row) for row in x} <= {tuple(row) for row in result.x}
    if result.evaluations == 100:
        assert np.median(np.array(model.points)[-20:, 1]) < 0.1  # they led the search
    assert len(Optimizer(SQUARE, known=result, **options).result().x) == len(result.x)
    with pytest.raises(ValueError, match=r"no column for \['mass'\]"):
        minimize(model, SQUARE, known=frame.drop(columns="MASS"), **options)


def test_known_points_obey_the_signs_the_bounds_and_the_constraints():
    frame = pd.DataFrame(
        {"x0": [0.1, 0.9, 7], "x1": [0, 0, 0], "f0": [-9, -8, -7], "f1": [9, 8, 99]}
    )
    options = {"known": frame, "maximize": [False, True], **seeded(100)}
    with pytest.warns(UserWarning, match="1 row of known is left out"):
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


def test_known_may_be_empty_or_all_failed_and_a_log_may_have_any_names(tmp_path):
    expected = minimize(corner, SQUARE, **seeded(100))
    assert_same(minimize(corner, SQUARE, known=pd.DataFrame(), x0=[], **seeded(100)), expected)
    minimize(lambda x: None, SQUARE, log=tmp_path / "failed", **seeded(100))
    failed, plain = pd.read_csv(tmp_path / "failed"), seeded(100) | {"screening": False}
    assert minimize(corner, SQUARE, known=failed, **plain).success
    screened = minimize(corner, SQUARE, known=failed, **seeded(100))
    assert screened.success and (screened.evaluations, screened.failed) == (100, 0)
    bounds = {"d": (0, 1), "pick": (0, 1)}
    minimize(lambda x: {"f0": x[0], "D": -x[0]}, bounds, log=tmp_path / "odd", **seeded(100))
    optimizer = Optimizer(bounds, known=pd.read_csv(tmp_path / "odd"))
    assert optimizer.result().objective_names == ["f0", "D"]
    optimizer.tell([], [])
    with pytest.raises(ValueError, match="known has 0 columns"):
        optimizer.tell(x := optimizer.ask(), x, violation=x[:, 0])


def test_known_cannot_turn_the_signs_or_bring_stale_values(tmp_path):
    frame = pd.DataFrame({"x0": [0.2], "x1": [0.0], "f0": [-9.0], "f1": [-9.0], "violation 0": [0]})
    assert minimize(corner, SQUARE, Bounds([0.5, 0], 1), known=frame, **seeded(100)).f.min() >= 0
    minimize(corner, SQUARE, known=frame, checkpoint=tmp_path / "run", **seeded(100))
    with pytest.raises(ValueError, match="different known"):
        minimize(
            corner, SQUARE, known=frame.assign(f0=1), checkpoint=tmp_path / "run", **seeded(100)
        )
    with pytest.warns(UserWarning, match="left out"):
        Optimizer([(1e6, 1e6 + 1), (0, 1)], known=frame.assign(x0=1e6 + 4))
    turned = minimize(lambda x: dict(reversed(named(x).items())), SQUARE, **seeded(100))
    with pytest.raises(ValueError, match="which order maximize"):
        minimize(named, SQUARE, maximize=[False, True], known=turned, **seeded(100))


def two_results(x):
    return {"a": x[0], "b": 1 - x[0] + x[1]}


@pytest.fixture
def log(tmp_path):
    minimize(two_results, SQUARE, log=tmp_path / "log.csv", **seeded(40))
    return pd.read_csv(tmp_path / "log.csv")


def front_of(known, **options):
    """Return the result of the known points alone. Any warning is an error."""
    with warnings.catch_warnings(action="error"):
        return Optimizer(SQUARE, known=known, **options).result()


def measured(x):
    """Return a sheet of two bowls in four variables."""
    f = np.column_stack([((3 * x - centre) ** 2).mean(axis=1) for centre in (1, 2)])
    return pd.DataFrame(np.hstack([x, f]), columns=["x0", "x1", "x2", "x3", "f0", "f1"])


@pytest.mark.slow
@pytest.mark.parametrize("budget, seeds", [(48, 7), (15_000, 100)])
def test_a_laboratory_that_starts_anew_each_week_does_as_well_as_an_unbroken_run(budget, seeds):
    volumes = []
    for seed in range(seeds):
        sheet, options = pd.DataFrame(), {"population": 8, "seed": seed, "max_evaluations": budget}
        optimizer = Optimizer(SQUARE * 2, **options)
        for _ in range(6):
            new_points = Optimizer(SQUARE * 2, known=sheet, **options).ask(8)
            sheet = pd.concat([sheet, measured(new_points)])
            optimizer.tell(x := optimizer.ask(8), measured(x)[["f0", "f1"]])
        assert len(sheet.drop_duplicates()) == 48
        sheets = (
            sheet,
            optimizer.result().to_frame(),
            measured(np.random.default_rng(seed).random((48, 4))),
        )
        volumes.append([moocore.hypervolume(each[["f0", "f1"]], [1.1, 1.1]) for each in sheets])
    weekly, unbroken, blind = np.mean(volumes, axis=0)
    assert unbroken > blind and weekly > (unbroken + blind) / 2


@pytest.mark.parametrize("decimals", [16, 4])
def test_the_seed_that_made_the_known_points_does_not_make_them_again(method, decimals, tmp_path):
    options, model = {"method": method, "population": 20, **seeded(100)}, Recorded(corner)
    first = minimize(corner, SQUARE, log=tmp_path / "log", **options)
    known = pd.read_csv(tmp_path / "log", float_precision="round_trip")
    x0 = first.x if decimals == 16 else None
    minimize(model, SQUARE, known=known.round(decimals) if x0 is None else known, x0=x0, **options)
    old = {tuple(point) for point in known[["x0", "x1"]].to_numpy()}
    assert model.points and not old & {tuple(point) for point in model.points}


def test_points_may_come_back_rounded_beside_known_ones(log):
    optimizer = Optimizer(SQUARE, known=log, seed=1)
    optimizer.tell((x := optimizer.ask(3)).round(6), corner(x))
    assert optimizer.evaluations == 3


@pytest.mark.parametrize("place", range(8))
@pytest.mark.parametrize(
    "note",
    [
        np.nan,
        "",
        "redo",
        "2024-03-05",
        "L12",
        "run 7",
        pd.Timestamp(2024, 3, 5).as_unit("ns"),
        ["ask Ann", 3, *["see over"] * 38],
        False,
    ],
)
def test_a_column_of_notes_in_a_log_is_ignored(place, note, log):
    noted = log.copy()
    noted.insert(place, "note", note)
    assert_same(front_of(noted), front_of(log))


def test_a_column_of_numbers_in_a_log_is_never_minimised_in_silence(log):
    whole, real = log.copy(), log.copy()
    whole.insert(5, "lot", np.arange(40) // 8)
    real.insert(5, "lot", np.linspace(0, 1, 40))
    with pytest.raises(ValueError, match="set objective_names"):
        front_of(whole)
    for edited in whole, real:
        with pytest.raises(ValueError, match="set objective_names"):
            minimize(two_results, SQUARE, known=edited, **seeded(40))
        assert_same(front_of(edited, objective_names=["a", "b"]), front_of(log))
    with pytest.raises(ValueError, match="set objective_names"):
        front_of(log[["a", "b", "x0", "x1", "failed", "log version"]])


@pytest.mark.parametrize("mark", [True, "TRUE", "yes", "x", 1, 2, "WAHR"])
def test_a_row_that_is_marked_as_failed_counts_as_failed(mark, log):
    log = log.astype({"failed": object})
    log.loc[3, ["a", "b", "failed"]] = -9, -9, mark
    with pytest.warns(UserWarning, match="1 row of known is left out: 1 marked as failed"):
        assert Optimizer(SQUARE, known=log).result().f.min() >= 0
    log.loc[3, "failed"] = "perhaps"
    with pytest.raises(ValueError, match="row 3 of known has 'perhaps' for failed"):
        front_of(log)


def test_a_blank_violation_is_worked_out_again_or_named(tmp_path):
    limit = NonlinearConstraint(Recorded(lambda x: x[0]), 0.3, np.inf)
    first = minimize(corner, SQUARE, limit, log=tmp_path / "log", **seeded(40))
    known = pd.read_csv(tmp_path / "log").replace({"violation 0": {0: np.nan}})
    again = minimize(corner, SQUARE, limit, known=known, max_evaluations=1, seed=1)
    assert len(again.f) >= len(first.f) - 1 > 3 and again.x[:, 0].min() >= 0.3
    with pytest.raises(ValueError, match="no value for 'violation 0'"):
        front_of(known)
    with pytest.raises(ValueError, match="no value for 'violation 0'"):
        minimize(lambda x: (corner(x), 0.3 - x[0]), SQUARE, returns_constraints=True, known=known)


@pytest.mark.parametrize("name", ["failed", "seed", "evaluation", "log version", "Failed"])
@pytest.mark.parametrize("replications", [None, 1])
def test_an_objective_may_have_the_name_of_one_of_our_columns(name, replications, tmp_path):
    def model(x):
        return {name: float(x[0] > 0.5), "b": 1 - x[0] + x[1]}

    minimize(model, SQUARE, log=tmp_path / "log", replications=replications, **seeded(40))
    for known in tmp_path / "log", pd.read_csv(tmp_path / "log"):
        result = front_of(known)
        assert result.objective_names == [name, "b"] and result.f[:, 0].tolist() == [0, 1]


@pytest.mark.parametrize("scale, is_suspect", [(0.001, True), (0.02, True), (1, False)])
def test_a_sheet_with_too_few_decimals_gets_a_warning(scale, is_suspect, log):
    rounded = log.assign(a=log["a"] * scale).round(2)
    if is_suspect:
        with pytest.warns(UserWarning, match="for a. If the sheet was saved with its numbers"):
            Optimizer(SQUARE, known=rounded)
    else:
        assert front_of(rounded).success


def test_one_warning_counts_the_rows_that_are_left_out_and_gives_each_reason(log):
    log = log.astype({"x0": object, "x1": object, "a": object, "b": object})
    log.loc[0:1, "x0"], log.loc[2, "b"], log.loc[3, "failed"] = 7, None, True
    log.loc[4, ["x0", "x1"]], log.loc[5, ["x0", "x1", "a", "b"]] = None, "mm"
    log.loc[6, ["x0", "x1", "a", "b"]] = None  # an empty row is not worth a word
    with pytest.warns(UserWarning) as caught:
        Optimizer(SQUARE, known=log)
    (message,) = (str(warning.message) for warning in caught)
    assert message.startswith("6 rows of known are left out: ")
    reasons = "2 outside", "1 with no value for b", "1 marked", "1 with no values", "1 of text"
    assert all(reason in message for reason in reasons)


@pytest.mark.parametrize("form", ["${}", "({})", "{}-", "{} kg", "EUR {}"])
def test_an_objective_with_units_in_its_cells_is_not_taken_for_notes(form, log):
    with pytest.raises(ValueError, match="row 0 of known has .* for b, which is not a plain"):
        front_of(log.assign(b=log["b"].map(form.format)))


FRAME = pd.DataFrame({"x0": [0.1, 0.5, 0.9], "x1": [0, 1, 0], "f0": [1, 2, 3], "f1": [9.0, 4, 3]})


@pytest.mark.parametrize(
    "known",
    [
        FRAME.to_dict(),
        FRAME.convert_dtypes(),
        FRAME.astype(str),
        FRAME.to_records(),
        FRAME.to_dict("list") | {"f0": [np.ones(1), 2, 3]},
        FRAME.assign(case=["nominal", "min", "max"]).iloc[:, ::-1],
        FRAME.to_dict("list") | {"by": "Ann", "curve": np.ones((3, 2)), "tags": [[1], [], [1, 2]]},
        FRAME.to_dict("list") | {"lot": np.ma.array([1, 2, 3], mask=[0, 1, 0])},
    ],
)
def test_any_container_with_named_columns_and_any_further_columns(known):
    assert front_of(known).f.tolist() == [[1, 9], [2, 4], [3, 3]]


def test_the_columns_of_a_noisy_log_may_be_moved_or_dropped(tmp_path):
    minimize(two_results, SQUARE, replications=1, log=tmp_path / "log", **seeded(40))
    log = pd.read_csv(tmp_path / "log")
    moved = log[["failed", "x0", "x1", "a", "b", "evaluation", "seed", "log version"]]
    for edited in log.drop(columns="failed"), moved:
        assert_same(front_of(edited), front_of(log))


def test_a_known_point_at_which_a_constraint_has_no_value_is_left_out():
    limit = NonlinearConstraint(lambda x: np.nan if x[0] == 0.9 else 0, -1, 1)
    with pytest.warns(UserWarning, match="1 where a constraint gives no value"):
        assert 0.9 not in minimize(corner, SQUARE, limit, known=FRAME, **seeded(1)).x
