"""A user's model with its bounds and constraints. Only `Problem.call_model` calls it."""

import inspect
from abc import ABCMeta
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mocem.benchmarks import Benchmark
from mocem.points import Integers, Mask, Matrix
from mocem_opt.inputs import arguments, arrays
from mocem_opt.inputs.constraints import (
    EQUALITY_TOLERANCE,
    Constraint,
    StatedEqualities,
    Violations,
    read_constraint,
)
from mocem_opt.inputs.model_output import ModelOutput, names_the_objectives, read_rows, stack
from mocem_opt.inputs.output_form import OutputForm, stated_form
from mocem_opt.inputs.values import as_matrix, read, values_of
from mocem_opt.inputs.variables import Variables

FROM_THE_MODEL = Constraint("a constraint from fun", None)


class Problem(metaclass=ABCMeta):  # noqa: B024  (so that `Benchmark` can be registered below)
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
        self._variables = Variables(bounds, integrality, variable_names)
        self._form = stated_form(maximize, objective_names)
        self.fun, self.args = fun, _as_arguments(args, fun)
        # The bounds are an array of pairs, unless that would lose what a declaration says.
        self.bounds: Any = self._variables.bounds
        if self._variables.declared:
            self.bounds = self._variables.entries()
        self.integrality = self._variables.integer
        self.variable_names = self._variables.names
        self.maximize, self.objective_names = self._form.maximize, self._form.stated_names
        self.vectorized = arguments.flag("vectorized", vectorized)
        self.returns_constraints = arguments.flag("returns_constraints", returns_constraints)
        self.equality_tolerance = arguments.number(
            "equality_tolerance", equality_tolerance, 0, 1e300
        )
        if isinstance(constraints, Mapping) or not np.iterable(constraints):
            constraints = [] if constraints is None else [constraints]
        self._constraints = [
            read_constraint(number, constraint, self._variables, self.equality_tolerance)
            for number, constraint in enumerate(constraints)
        ]
        self._constraints_take_batches = self.vectorized  # a pymoo problem has a way of its own
        self._seed_passing = _seed_passing(fun, len(self.args))
        self._choices: dict[int, list[Any]] = {}  # the options of pymoo's choices, by variable

    @property
    def constrained(self) -> bool:
        """Return True if there are constraints, from the model or apart from it."""
        return self.returns_constraints or bool(self._constraints)

    @property
    def needs_seed(self) -> bool:
        """Return True if the model cannot be called without a seed."""
        return self._seed_passing in ("second", "last")

    @property
    def takes_seed(self) -> bool:
        """Return True if the model has a parameter for a seed, even an optional one."""
        return self._seed_passing != "none"

    @property
    def has_cheap_constraints(self) -> bool:
        """Return True if every constraint is linear or has keep_feasible, and so is quick."""
        are_cheap = (each.is_linear or each.keep_feasible.any() for each in self._constraints)
        return not self.returns_constraints and all(are_cheap)

    def reread_attributes(self) -> None:
        """Check and adopt `bounds`, `maximize` and the names anew, as a program may edit them."""
        self._variables = Variables(self.bounds, self.integrality, self.variable_names)
        self._form = stated_form(self.maximize, self.objective_names, self._form.maximize_labels)

    def description(self) -> tuple[Variables, OutputForm]:
        """Return the variables, and a copy of what is stated about the objectives."""
        self._variables.unordered[list(self._choices)] = True  # pymoo's choices are whole numbers
        return self._variables, replace(self._form)

    def values_of(self, x: Matrix) -> NDArray[Any]:
        """Return a new array with the values that the model gets for one point x, or for many."""
        return values_of(self._variables, x)

    def warn_of_choices(self, name: str, x: Matrix, unless: bool) -> None:
        """Warn if a number given for a pymoo choice could mean an option or an option's index."""
        for column, options in () if unless else self._choices.items():
            for place in sorted(set(x[:, column].astype(int).tolist())):
                if place in options and options[place] != place:
                    arguments.warn(
                        f"{name} has {place} for the choice {self.variable_names[column]}. That is "
                        f"taken as an index into its list, which gives {options[place]!r}. "
                        f"If you mean the option {place}, write {options.index(place)}"
                    )
                    break

    def evaluate(self, x: Any, seeds: Integers | None = None) -> tuple[Matrix, Matrix]:
        """Return objectives (N, K) in the user's signs, and violations (N, constraints)."""
        x = as_matrix(self._variables, "x", np.atleast_2d(read(self._variables, "x", x)))
        if self.vectorized:
            output = self.call_model(x, seeds)
        else:
            each_seed = [None] * len(x) if seeds is None else np.asarray(seeds).tolist()
            output = stack([self.call_model(*call) for call in zip(x, each_seed, strict=True)])
        if output.warning:
            arguments.warn(output.warning)
        return output.f, output.violation

    def call_model(self, x: Matrix, seed: Integers | int | None) -> ModelOutput:
        """Call the model and the constraints once, and return what they give.

        x is a batch (N, D) for a vectorized model, and otherwise a single point (D,).
        """
        count = len(x) if x.ndim == 2 else None
        returned = self._call_fun(x, seed)
        parts = []
        if self.returns_constraints:
            returned, values = _split(returned)
            parts.append(FROM_THE_MODEL.violations(values, count))
        f, labels = read_rows("the objectives from fun", returned, count, self.objective_names)
        are_names = bool(labels) and names_the_objectives(returned)
        if not self.constrained:
            return ModelOutput(f, f[:, :0], labels, (), are_names)
        # Reading an iterator has used it up, so a constraint on the model's output gets the array.
        parts += self.separate_violations(x, f if isinstance(returned, Iterator) else returned)
        violation = np.concatenate([part.values for part in parts], axis=1)
        constraint_labels = parts[0].labels if self.returns_constraints else ()
        if constraint_labels:  # the separate constraints then get their numbers as labels
            numbers = range(len(constraint_labels), violation.shape[1])
            constraint_labels += tuple(f"#{number}" for number in numbers)
        warning = max(part.warning for part in parts)
        return ModelOutput(f, violation, labels, constraint_labels, are_names, warning)

    def separate_violations(self, x: Matrix, from_the_model: Any) -> list[Violations]:
        """Return the violations of each constraint that is stated apart from the model.

        If a constraint's function is the model itself, its output `from_the_model` is reused.
        """
        count, parts = len(x) if x.ndim == 2 else None, []
        returned = {id(self.fun): from_the_model}
        for each in self._constraints:
            if id(each.function) not in returned:
                returned[id(each.function)] = self._call_constraint(each, x)
            parts.append(each.violations(returned[id(each.function)], count))
        return parts

    def keep_feasible_violations(self) -> Callable[[Matrix], Matrix] | None:
        """Return a function from points to the violations that keep_feasible forbids, or None."""
        kept = [each for each in self._constraints if each.keep_feasible.any()]
        kept = [each for each in kept if each.function is not self.fun]

        def violations(x: Matrix) -> Matrix:
            parts = []
            for each in kept:
                values = each.violations(self._call_constraint(each, x), len(x)).values
                parts.append(np.where(each.keep_feasible, values, 0))
            return np.hstack(parts)

        return violations if kept else None

    def stated_equalities(self) -> StatedEqualities | None:
        """Return what is known of the constraints with lb == ub, or None if there are none."""
        planes, flags = [np.empty((0, len(self.bounds) + 1))], []
        for each in self._constraints:
            low, is_equality = each.low, each.low == each.high
            if each.matrix is not None:
                low, is_equality = (np.resize(v, len(each.matrix)) for v in (low, is_equality))
                planes.append(np.column_stack([each.matrix, low])[is_equality])
            flags += is_equality.tolist()

        def columns(count: int) -> Mask:
            # A function with one pair of limits may give many values. Then it is unclear which
            # violation belongs to which constraint, unless they are all equalities.
            is_clear = not self.returns_constraints and (count == len(flags) or all(flags))
            return np.resize(flags, count) & is_clear

        if not any(flags):
            return None
        return StatedEqualities(np.vstack(planes), columns, self.equality_tolerance)

    def _call_fun(self, x: Matrix, seed: Integers | int | None) -> Any:
        # Each function gets its own array, so that one which changes its argument does no harm.
        point = self.values_of(x)
        if seed is None or self._seed_passing == "none":
            return self.fun(point, *self.args)
        if self._seed_passing == "keyword":
            return self.fun(point, *self.args, seed=seed)
        if self._seed_passing == "second":
            return self.fun(point, seed, *self.args)
        return self.fun(point, *self.args, seed)

    def _call_constraint(self, constraint: Constraint, x: Matrix) -> Any:
        """Call a constraint on x: point by point, or on a whole batch if it is vectorized."""
        function = constraint.function
        assert function is not None
        points = x.copy() if constraint.is_linear else self.values_of(x)
        if x.ndim == 2 and not self._constraints_take_batches:
            returned = [function(point) for point in points]
            return [np.ravel(each) if arrays.is_plain(each) else each for each in returned]
        if x.ndim == 1 and self._constraints_take_batches:
            return function(points[None])
        return function(points)


# The paper's problems need nothing of the optimiser, so they are no subclass. Programs may still
# ask `isinstance(benchmark, Problem)`, and `minimize` converts them.
Problem.register(Benchmark)


def _as_arguments(args: Any, fun: Callable[..., Any]) -> tuple[Any, ...]:
    """Return the user's `args` as a tuple of further arguments.

    scipy's minimize takes a list as one argument, and its differential_evolution as several. So a
    list counts as several if the model needs just that many.
    """
    if isinstance(args, list):
        needed = set(_required(fun)[1:]) - {"seed"}
        if len(args) == len(needed) > 1:
            return tuple(args)
    return tuple(args) if isinstance(args, tuple) else (args,)


def _split(returned: Any) -> tuple[Any, Any]:
    """Return the objectives and the constraints of a model that gives both, or has failed."""
    if isinstance(returned, tuple | list):
        if len(returned) == 2:
            return returned[0], returned[1]
    elif not np.isfinite(arrays.numbers("fun's output", returned)).any():
        return np.nan, np.nan
    raise ValueError("with returns_constraints=True, fun must return (objectives, constraints)")


def _parameters(fun: Callable[..., Any]) -> list[inspect.Parameter]:
    try:
        return list(inspect.signature(fun).parameters.values())
    except (TypeError, ValueError):  # compiled functions may have no signature
        return []


def _required(fun: Callable[..., Any]) -> list[str]:
    """Return the names of a function's positional parameters that have no default."""
    placed = (each for each in _parameters(fun) if each.kind <= each.POSITIONAL_OR_KEYWORD)
    return [each.name for each in placed if each.default is each.empty]


def _seed_passing(fun: Callable[..., Any], extra: int) -> str:
    """Return where a model takes its seed: "second", "last", by "keyword", or "none".

    `extra` is the number of further arguments that the user passes in `args`.
    """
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
