"""A user's model with its bounds and constraints. Only `Problem.outcome` calls it."""

import inspect
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from mocem.optimize import arguments, arrays
from mocem.optimize.constraints import EQUALITY_TOLERANCE, Constraint, read_constraint
from mocem.optimize.equalities import Equalities
from mocem.optimize.outcomes import Outcome, gives_names, read_rows, stack
from mocem.optimize.variables import Variables
from mocem.points import Integers, Mask, Matrix

FROM_THE_MODEL = Constraint("a constraint from fun", None)


class Problem:
    """A model to optimise. The arguments mean what they do in `mocem.minimize`.

    >>> problem = Problem(lambda x: [x[0] ** 2, (x[0] - 2) ** 2], [(-5, 5)])
    >>> problem.evaluate([[3.0]])[0]
    array([[9., 1.]])
    """

    def __init__(
        self,
        fun: Callable[..., Any],
        bounds: Any,
        constraints: Any = (),
        *,
        args: Any = (),
        maximize: Any = False,
        integrality: Any = None,
        vectorized: bool = False,
        returns_constraints: bool = False,
        equality_tolerance: float = EQUALITY_TOLERANCE,
        variable_names: Any = None,
        objective_names: Any = None,
    ) -> None:
        if not callable(fun):
            raise TypeError(
                f"fun must be a function, a mocem.Problem or a pymoo problem, not {fun!r}"
            )
        variables = Variables(bounds, integrality, variable_names)
        self.fun, self.bounds = fun, variables.bounds
        # scipy's minimize takes a list as one argument, and its differential_evolution as several.
        is_several = (
            isinstance(args, list) and len(args) == len(set(_required(fun)[1:]) - {"seed"}) > 1
        )
        self.args = tuple(args) if is_several or isinstance(args, tuple) else (args,)
        self.integrality, self.variable_names = variables.integer, variables.names
        self.maximize, self.objective_names = arguments.objectives(maximize, objective_names)
        self._maximize_labels = arrays.labels_of(maximize)
        self.vectorized = arguments.flag("vectorized", vectorized)
        self.returns_constraints = arguments.flag("returns_constraints", returns_constraints)
        self.equality_tolerance = arguments.number(
            "equality_tolerance", equality_tolerance, 0, 1e300
        )
        if isinstance(constraints, Mapping) or not np.iterable(constraints):
            constraints = [] if constraints is None else [constraints]
        self._constraints = [
            read_constraint(number, constraint, len(self.bounds), self.equality_tolerance)
            for number, constraint in enumerate(constraints)
        ]
        self._constraints_take_batches = self.vectorized  # a pymoo problem has a way of its own
        self._seed_passing = _seed_passing(fun, len(self.args))

    @property
    def constrained(self) -> bool:
        return self.returns_constraints or bool(self._constraints)

    @property
    def needs_seed(self) -> bool:
        return self._seed_passing in ("second", "last")

    def evaluate(self, x: Any, seeds: Integers | None = None) -> tuple[Matrix, Matrix]:
        """Objectives (N, K) in the user's signs, and violations (N, constraints), 0 where met."""
        x = np.atleast_2d(arrays.read("x", x, self.variable_names)[0])
        if x.ndim != 2 or x.shape[1] != len(self.bounds):
            raise ValueError(f"x must have shape (N, {len(self.bounds)}), not {x.shape}")
        if self.vectorized:
            outcome = self.outcome(x, seeds)
        else:
            given = [None] * len(x) if seeds is None else np.asarray(seeds).tolist()
            outcome = stack([self.outcome(*pair) for pair in zip(x, given, strict=True)])
        if outcome.note:
            warnings.warn(outcome.note, stacklevel=2)
        return outcome.f, outcome.violation

    def outcome(self, x: Matrix, seed: Any) -> Outcome:
        """One call of the model: on a batch if it is vectorized, and else on a single point."""
        count, passing = (
            len(x) if x.ndim == 2 else None,
            "none" if seed is None else self._seed_passing,
        )
        # Each function gets a copy, so that one which changes its argument does no harm.
        if passing == "keyword":
            returned = self.fun(x.copy(), *self.args, seed=seed)
        else:
            extra = {"second": (seed, *self.args), "last": (*self.args, seed)}.get(
                passing, self.args
            )
            returned = self.fun(x.copy(), *extra)
        parts = []
        if self.returns_constraints:
            returned, values = _split(returned)
            parts.append(FROM_THE_MODEL.violations(values, count))
        f, labels = read_rows("the objectives from fun", returned, count, self.objective_names)
        is_named = bool(labels) and gives_names(returned)
        if not self.constrained:
            return Outcome(f, f[:, :0], labels, (), is_named)
        parts += self.other_violations(x, f if isinstance(returned, Iterator) else returned)
        violation = np.concatenate([part[0] for part in parts], axis=1)
        own = parts[0][1] if self.returns_constraints else ()
        own += tuple(f"#{i}" for i in range(len(own), violation.shape[1]) if own)
        return Outcome(f, violation, labels, own, is_named, max(part[2] for part in parts))

    def other_violations(self, x: Matrix, f: Any) -> list[tuple[Matrix, Any, str]]:
        """Those of the constraints that are stated apart from the model, which returned f."""
        count, parts = len(x) if x.ndim == 2 else None, []
        returned = {id(self.fun): f}  # a function named twice is called once
        for each in self._constraints:
            if id(each.function) not in returned:
                returned[id(each.function)] = self._call(each, x)
            parts.append(each.violations(returned[id(each.function)], count))
        return parts

    @property
    def has_cheap_constraints(self) -> bool:
        """Whether every violation can be worked out again at no cost."""
        return not self.returns_constraints and all(each.is_cheap for each in self._constraints)

    def gate(self) -> Callable[[Matrix], Matrix] | None:
        """The violations of the constraints with keep_feasible, as a function of a batch."""
        kept = [
            c for c in self._constraints if c.keep_feasible.any() and c.function is not self.fun
        ]

        def violations(x: Matrix) -> Matrix:
            parts = [c.violations(self._call(c, x), len(x))[0] for c in kept]
            return np.hstack(
                [np.where(c.keep_feasible, v, 0) for c, v in zip(kept, parts, strict=True)]
            )

        return violations if kept else None

    def equalities(self) -> Equalities | None:
        """What is known of the constraints with lb == ub, if there are any."""
        planes, flags = [np.empty((0, len(self.bounds) + 1))], []
        for each in self._constraints:
            low, is_equality = each.low, each.low == each.high
            if each.matrix is not None:
                low, is_equality = (np.resize(v, len(each.matrix)) for v in (low, is_equality))
                planes.append(np.column_stack([each.matrix, low])[is_equality])
            flags += is_equality.tolist()

        def columns(count: int) -> Mask:  # a function's number of values is not stated
            is_clear = not self.returns_constraints and (count == len(flags) or all(flags))
            return np.resize(flags, count) & is_clear

        stated = Equalities(np.vstack(planes), columns, self.equality_tolerance)
        return stated if any(flags) else None

    def _call(self, constraint: Any, x: Matrix) -> Any:
        if x.ndim == 2 and not self._constraints_take_batches:
            returned = [constraint.function(point.copy()) for point in x]
            return [np.ravel(each) if arrays.is_plain(each) else each for each in returned]
        if x.ndim == 1 and self._constraints_take_batches:
            return constraint.function(x[None].copy())
        return constraint.function(x.copy())


def _split(returned: Any) -> tuple[Any, Any]:
    if isinstance(returned, tuple | list) and len(returned) == 2:
        return returned[0], returned[1]
    if (
        not isinstance(returned, tuple | list)
        and not np.isfinite(arrays.numbers("fun's output", returned)).any()
    ):
        return np.nan, np.nan
    raise ValueError("with returns_constraints=True, fun must return (objectives, constraints)")


def _parameters(fun: Callable[..., Any]) -> list[inspect.Parameter]:
    try:
        return list(inspect.signature(fun).parameters.values())
    except (TypeError, ValueError):  # compiled functions may have no signature
        return []


def _required(fun: Callable[..., Any]) -> list[str]:
    placed = (each for each in _parameters(fun) if each.kind <= each.POSITIONAL_OR_KEYWORD)
    return [each.name for each in placed if each.default is each.empty]


def _seed_passing(fun: Callable[..., Any], extra: int) -> str:
    """Where a noisy model takes its seed: "second", "last" after args, by "keyword", or "none"."""
    parameters, required = [each.name for each in _parameters(fun)], _required(fun)
    if len(required) > 2 + extra:
        raise TypeError(
            "fun must take all its variables as one array x, and anything else from args; "
            f"it takes {required}"
        )
    if len(required) == 2 + extra:
        return "last" if required[-1] == "seed" else "second"
    if required[1:2] == ["seed"] and len(parameters) >= 2 + extra:  # args stand in for defaults
        return "second"
    return "keyword" if "seed" in parameters else "none"
