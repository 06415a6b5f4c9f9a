"""Evaluations that were paid for earlier: a result, or a frame such as pandas reads from a log."""

from collections.abc import Iterable
from itertools import count, takewhile
from typing import Any, NamedTuple

import numpy as np

from mocem.optimize.inputs import arguments, arrays
from mocem.optimize.inputs.arrays import Labels
from mocem.optimize.inputs.log_columns import OWN_COLUMNS, own_name
from mocem.optimize.inputs.model_output import ModelOutput, failure
from mocem.optimize.inputs.problem import Problem
from mocem.optimize.inputs.variables import Variables
from mocem.points import Mask, Matrix


class Known(NamedTuple):
    """Points, with what the model gave for them."""

    x: Matrix
    output: ModelOutput


def read_known(
    given: Any, variables: Variables, objective_names: list[str] | None, problem: Problem | None
) -> Known:
    """Return the user's `known` as arrays. Rows that do not belong are left out, with a warning.

    If there is a problem, the violations of its constraints are filled in where they can be.
    """
    if hasattr(given, "columns") and not len(given):
        return Known(np.empty((0, len(variables.names))), failure(0))
    if arrays.is_result(given):
        x, f, violation, labels = _read_result(given, variables, objective_names)
    elif arrays.labels_of(given):
        x, f, violation, labels = _read_frame(given, variables, objective_names)
    else:
        raise TypeError(
            "known must be a Result, or a frame with named columns such as pandas.read_csv gives, "
            f"not {type(given).__name__}"
        )
    f = f.reshape(len(x), len(labels) or 1)
    violation = violation.reshape(len(x), -1 if violation.size else 0)
    x, is_kept = _within_the_problem(x, variables)
    x, f, violation = x[is_kept], f[is_kept], violation[is_kept]
    if problem is not None and len(x) and labels:
        violation = _violations(problem, x, f, violation, arrays.is_result(given))
    return Known(x, ModelOutput(f, violation, labels, labels_are_names=True))


def _read_result(
    result: Any, variables: Variables, objective_names: list[str] | None
) -> tuple[Matrix, Matrix, Matrix, Labels]:
    """Return a result's x, f, violations and objective labels. Its points are all feasible."""
    x = variables.read_points("known", result)
    columns = dict(zip(result.objective_names, result.f.T, strict=True))
    f, labels = arrays.read("known", columns, objective_names)
    constraints = 0 if result.least_violation is None else len(result.least_violation)
    return x, f, np.zeros((len(x), constraints)), labels


def _read_frame(
    frame: Any, variables: Variables, objective_names: list[str] | None
) -> tuple[Matrix, Matrix, Matrix, Labels]:
    """Return a frame's x, f, violations and objective labels, from the columns of those names."""
    columns = arrays.labels_of(frame)
    x = variables.read_points("known", frame, by_order=False)
    names = objective_names or _objective_names(columns, variables)
    f, violation, labels = failure(len(x)).f, np.empty((len(x), 0)), tuple[str, ...]()
    if names:
        f, labels = arrays.read("known", frame, names, by_order=False)
    users_names = [*variables.names, *names]
    violation_names = (own_name(f"violation {i}", users_names) for i in count())
    if violation_columns := _while_present(violation_names, columns):
        violation = arrays.read("known", frame, violation_columns)[0]
    return x, f, violation, labels


def _while_present(names: Iterable[str], columns: Labels) -> list[str]:
    """Return the first of some endless names, for as long as they are among the columns."""
    present = set(map(arrays.normalised, columns))
    return list(takewhile(lambda name: name in present, names))


def _objective_names(columns: Labels, variables: Variables) -> list[str]:
    """Return the objectives' columns when the user has not named them.

    In a log they follow the variables, and there are none if every evaluation failed. In any other
    frame they must be f0, f1 and so on.
    """
    if "log version" in map(arrays.normalised, columns):
        last_variable = max(arrays.positions("known", columns, variables.names, by_order=False))
        ours = {*OWN_COLUMNS, "violation 0"}
        rest = columns[last_variable + 1 :]
        objectives = takewhile(lambda column: arrays.normalised(column) not in ours, rest)
        return [column.removeprefix("'") for column in objectives]
    if usual := _while_present((f"f{i}" for i in count()), columns):
        return usual
    raise ValueError(
        f"known has no column 'f0': it has {list(columns)}. Set objective_names to say which of "
        "them are the objectives"
    )


def _within_the_problem(x: Matrix, variables: Variables) -> tuple[Matrix, Mask]:
    """Return the points moved into the bounds, and which of them were near enough to be kept."""
    is_empty_row = np.asarray(np.isnan(x).all(axis=1))
    gaps = np.argwhere(np.isnan(x) & ~is_empty_row[:, None])
    if len(gaps):
        row, column = gaps[0]
        raise ValueError(f"row {row} of known has no value for {variables.names[column]}")
    # A value may have been rounded past its bound, but must not be moved far from its objectives.
    inside = variables.from_box(variables.to_box(x))
    ranges = variables.high - variables.low
    most_movement = np.where(variables.integer, 0, np.where(ranges > 0, 1e-4 * ranges, np.inf))
    is_kept = (variables.within_bounds(x) & (np.abs(x - inside) <= most_movement)).all(axis=1)
    if left_out := np.count_nonzero(~is_empty_row & ~is_kept):
        arguments.warn(
            f"{left_out} rows of known are left out: they are outside the bounds, or not whole "
            "where they must be"
        )
    return inside, np.asarray(is_kept)


def _violations(problem: Problem, x: Matrix, f: Matrix, given: Matrix, is_result: bool) -> Matrix:
    """Return the violations of known points: first the model's own, then those of `constraints`.

    The model's own must be given. The others are computed anew, unless they are given too and may
    be costly.
    """
    separate = sum(each.values.shape[1] for each in problem.separate_violations(x[:1], f[:1]))
    own = given.shape[1] - separate if problem.returns_constraints else 0
    if problem.returns_constraints and own <= 0:
        raise ValueError(
            "known has no column for 'violation 0', or too few after it. The model returns "
            "constraints, so known needs a column for each, with a value above 0 where it is broken"
        )
    are_all_given = given.shape[1] == own + separate and not is_result
    if are_all_given and not problem.has_cheap_constraints:
        return given
    computed = [each.values for each in problem.separate_violations(x, f)]
    return np.hstack([given[:, :own], *computed])
