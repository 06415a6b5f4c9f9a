"""Constraints as scipy states them, and how far a point is from meeting them."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mocem.optimize import arguments, arrays
from mocem.optimize.arrays import Labels
from mocem.optimize.outcomes import read_rows
from mocem.points import Matrix, Vector

EQUALITY_TOLERANCE = 1e-3  # the paper's delta
OPEN_BELOW, ZERO, OPEN_ABOVE = np.array([-np.inf]), np.array([0.0]), np.array([np.inf])


def violation_of(values: Matrix, low: Vector, high: Vector, tolerance: float) -> Matrix:
    """The paper's c_j: how far values lie outside [low, high]; within delta of an equality is 0."""
    if not np.isfinite(values).all():  # an infinite value meets an infinite limit, and else fails
        met = np.isinf(values) & ((values == low) | (values == high))
        values = np.where(met, np.clip(0.0, low, high), np.where(np.isinf(values), np.nan, values))
    return np.maximum(np.maximum(low - values, values - high) - tolerance * (low == high), 0.0)


class Constraint(NamedTuple):
    """low <= function(x) <= high."""

    name: str
    function: Callable[[Matrix], Any] | None  # None if the values come some other way
    low: Vector = OPEN_BELOW
    high: Vector = ZERO
    tolerance: float = 0.0
    keep_feasible: Any = False  # a flag, or one for each value
    order: list[str] | None = None  # the names that go with several limits, once they are known

    def violations(self, returned: Any, count: int | None) -> tuple[Matrix, Labels, str]:
        """From what the function returned for `count` points; with its labels, and any warning."""
        values, labels = read_rows(self.name, returned, count)
        if labels and self.order is not None:
            self.order[:] = self.order or labels
            values = values[:, arrays.the_same_names(self.name, labels, self.order)]
        if self.low.size not in (1, values.shape[1]):
            if np.isfinite(values).any():
                raise ValueError(
                    f"{self.name} gave values of shape {values.shape[1:]} "
                    f"for limits of shape {self.low.shape}"
                )
            values = np.full((len(values), self.low.size), np.nan)
        note = self._on_truth_values() if arrays.has_truth_values(returned) else ""
        return violation_of(values, self.low, self.high, self.tolerance), labels, note

    @property
    def matrix(self) -> Matrix | None:
        """A linear constraint's."""
        function: Any = self.function
        return function.args[0] if getattr(function, "func", None) is _linear else None

    @property
    def is_cheap(self) -> bool:
        is_linear = self.function is np.positive or self.matrix is not None
        return is_linear or bool(np.any(self.keep_feasible))

    def _on_truth_values(self) -> str:
        false, true = (bool(np.all((self.low <= n) & (n <= self.high))) for n in (0, 1))
        if true and not false:
            return ""
        return (
            f"{self.name} gave True or False. True is read as 1, which counts as "
            f"{'met' if true else 'broken'}, and False as 0, which counts as "
            f"{'met' if false else 'broken'}. A number would also say by how much"
        )


def read_constraint(number: int, given: Any, variables: int, tolerance: float) -> Constraint:
    name = f"constraint {number}"
    function, low, high = _function_and_limits(name, given, variables)
    order = list(arrays.labels_of(low) or arrays.labels_of(high))
    low, high = (arrays.read(name, limit, order)[0].ravel() for limit in (low, high))
    if len({low.size, high.size} - {1}) > 1:
        raise ValueError(f"{name} has {low.size} lower limits and {high.size} upper limits")
    if not np.all((low <= high) & (low < np.inf) & (high > -np.inf)):
        raise ValueError(f"{name} has limits that no value can meet: lb={low}, ub={high}")
    low, high = np.broadcast_arrays(low, high)
    # As in scipy, keep_feasible has no effect on an equality.
    kept = np.asarray(getattr(given, "keep_feasible", False), dtype=bool) & (low < high)
    return Constraint(name, function, low, high, tolerance, kept, order if low.size > 1 else None)


def _function_and_limits(name: str, given: Any, variables: int) -> tuple[Any, Any, Any]:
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
