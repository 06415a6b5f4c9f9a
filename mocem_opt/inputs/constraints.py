"""Constraints as scipy states them, and how far a point is from meeting them."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mocem.paper.penalty import violation_of
from mocem.points import Mask, Matrix, Vector
from mocem_opt.inputs import arguments, arrays
from mocem_opt.inputs.arrays import Labels
from mocem_opt.inputs.model_output import read_rows
from mocem_opt.inputs.values import coded_choices
from mocem_opt.inputs.variables import Variables

EQUALITY_TOLERANCE = 1e-3  # the paper's delta
OPEN_BELOW, ZERO, OPEN_ABOVE = np.array([-np.inf]), np.array([0.0]), np.array([np.inf])


def _without_infinities(values: Matrix, low: Vector, high: Vector) -> Matrix:
    """Return the values with a feasible number for +inf if ub=+inf, and for -inf if lb=-inf.

    Any other infinite value is a failure of the model, and becomes NaN.
    """
    if np.isfinite(values).all():
        return values
    is_met = np.isinf(values) & ((values == low) | (values == high))
    values = np.where(np.isinf(values), np.nan, values)
    return np.where(is_met, np.clip(0.0, low, high), values)


class Violations(NamedTuple):
    """One constraint's violations, with a row per point."""

    values: Matrix
    labels: Labels
    warning: str


class StatedEqualities(NamedTuple):
    """A problem's equality constraints, which are those with lb == ub."""

    planes: Matrix  # a row (a, b) for each that is stated as linear, a @ x == b
    # Given the number of violations, this returns which are surely those of an equality.
    columns: Callable[[int], Mask]
    tolerance: float


class Constraint(NamedTuple):
    """The condition low <= function(x) <= high, where the function may give several values."""

    name: str
    function: Callable[[Matrix], Any] | None  # None if the values come some other way
    low: Vector = OPEN_BELOW
    high: Vector = ZERO
    tolerance: float = 0.0
    keep_feasible: Mask = np.array(False)  # one flag, or one for each value
    order: list[str] | None = None  # the labels that go with several limits, once they are known

    def violations(self, returned: Any, count: int | None) -> Violations:
        """Return the violations, from what the function returned for `count` points.

        If there are several limits, the first output with labels fixes their `order`.
        """
        values, labels = read_rows(self.name, returned, count)
        if labels and self.order is not None:
            if not self.order:
                self.order.extend(labels)
            values = values[:, arrays.positions_of_all(self.name, labels, self.order)]
        if self.low.size not in (1, values.shape[1]):
            if np.isfinite(values).any():
                raise ValueError(
                    f"{self.name} gave values of shape {values.shape[1:]} "
                    f"for limits of shape {self.low.shape}"
                )
            values = np.full((len(values), self.low.size), np.nan)
        warning = self._warning_on_truth_values() if arrays.has_truth_values(returned) else ""
        values = _without_infinities(values, self.low, self.high)
        return Violations(
            violation_of(values, self.low, self.high, self.tolerance), labels, warning
        )

    @property
    def matrix(self) -> Matrix | None:
        """Return the matrix A of a `LinearConstraint`, or None for any other, `Bounds` included."""
        if isinstance(self.function, partial) and self.function.func is _linear:
            return self.function.args[0]
        return None

    @property
    def is_linear(self) -> bool:
        """Return True for a `LinearConstraint` or `Bounds`, whose function is not the user's."""
        return self.function is np.positive or self.matrix is not None

    def _warning_on_truth_values(self) -> str:
        """Return the warning for a constraint that gives True or False, or "" if True means met."""
        false, true = (bool(np.all((self.low <= n) & (n <= self.high))) for n in (0, 1))
        if true and not false:
            return ""
        return (
            f"{self.name} gave True or False. True is read as 1, which counts as "
            f"{'met' if true else 'broken'}, and False as 0, which counts as "
            f"{'met' if false else 'broken'}. A number would also say by how much"
        )


def read_constraint(number: int, given: Any, variables: Variables, tolerance: float) -> Constraint:
    """Return one of scipy's kinds of constraint as a checked `Constraint`."""
    name = f"constraint {number}"
    function, low, high = _function_and_limits(name, given, len(variables.names))
    order = list(arrays.labels_of(low) or arrays.labels_of(high))
    low, high = (arrays.read(name, limit, order)[0].ravel() for limit in (low, high))
    if len({low.size, high.size} - {1}) > 1:
        raise ValueError(f"{name} has {low.size} lower limits and {high.size} upper limits")
    if not np.all((low <= high) & (low < np.inf) & (high > -np.inf)):
        raise ValueError(f"{name} has limits that no value can meet: lb={low}, ub={high}")
    low, high = np.broadcast_arrays(low, high)
    # As in scipy, keep_feasible has no effect on an equality.
    kept = np.asarray(getattr(given, "keep_feasible", False), dtype=bool) & (low < high)
    result = Constraint(name, function, low, high, tolerance, kept, order if low.size > 1 else None)
    if result.is_linear:
        _check_uses_only_numbers(result, variables)
    return result


def _check_uses_only_numbers(constraint: Constraint, variables: Variables) -> None:
    """Raise a ValueError if a linear constraint involves a choice whose options are no numbers."""
    if constraint.matrix is not None:
        is_used = np.asarray(constraint.matrix.any(axis=0))
    else:
        has_limit = np.isfinite(constraint.low) | np.isfinite(constraint.high)
        is_used = np.resize(has_limit, len(variables.names))
    for column in coded_choices(variables):
        if is_used[column]:
            raise ValueError(
                f"{constraint.name} is linear in {variables.names[column]}, whose options are not "
                "all finite numbers: write it as a NonlinearConstraint"
            )


def _function_and_limits(
    name: str, given: Any, variables: int
) -> tuple[Callable[[Matrix], Any], Any, Any]:
    if isinstance(given, Mapping) and callable(given.get("fun")):
        kind = arguments.choice(f"type of {name}:", str(given.get("type")).lower(), ["ineq", "eq"])
        function, extra = given["fun"], tuple(given.get("args", ()))
        function = partial(_with_arguments, function, extra) if extra else function
        return function, ZERO, OPEN_ABOVE if kind == "ineq" else ZERO
    if hasattr(given, "A"):
        dense = given.A.toarray() if hasattr(given.A, "toarray") else given.A
        matrix = np.atleast_2d(arrays.numbers(name, dense))
        if matrix.shape[1] != variables or not np.isfinite(matrix).all():
            raise ValueError(
                f"{name} needs a finite matrix with {variables} columns, not {matrix.shape}"
            )
        return partial(_linear, matrix), given.lb, given.ub
    if hasattr(given, "lb") and hasattr(given, "ub"):  # Bounds limits x itself
        return getattr(given, "fun", np.positive), given.lb, given.ub
    raise TypeError(
        f"{name} must be a scipy NonlinearConstraint, LinearConstraint or Bounds, or a dictionary "
        f'with "type" and "fun", not {given!r}'
    )


def _with_arguments(function: Callable[..., Any], extra: tuple[Any, ...], x: Matrix) -> Any:
    return function(x, *extra)


def _linear(matrix: Matrix, x: Matrix) -> Matrix:
    # Not matrix @ x, whose rounding depends on the size of the batch.
    return np.stack([(x * row).sum(axis=-1) for row in matrix], axis=-1)
