"""The options of a run, checked against each other."""

import json
from collections.abc import Sequence
from copy import copy
from dataclasses import asdict
from typing import Any

from mocem_opt import methods
from mocem_opt.engine import noise
from mocem_opt.inputs import arguments, declarations
from mocem_opt.inputs.output_form import OutputForm, default_names
from mocem_opt.inputs.variables import Variables


class Options:
    """What the user has asked of a run. The arguments mean what they do in `mocem.minimize`.

    `settings` come from `methods.choose`.
    """

    def __init__(
        self,
        variables: Variables,
        stated_form: OutputForm,
        method_name: str,
        settings: methods.Settings,
        max_evaluations: Any,
        replications: Any = None,
        asynchronous: Any = False,
    ) -> None:
        self.variables, self.stated_form = variables, stated_form
        self.method_name, self.settings = method_name, settings
        self.most_pending = min(100_000, arguments.MAX_BATCH_VALUES // len(variables.names))
        self.is_noisy, self.replications = replications is not None, 1
        if self.is_noisy:
            self.replications = arguments.whole_number("replications", replications, 1, 10**4)
        self.is_asynchronous = arguments.flag("asynchronous", asynchronous)
        if self.is_asynchronous and self.obstacle_to_asynchrony:
            raise ValueError(f"asynchronous=True does not work {self.obstacle_to_asynchrony}")
        can_draw_at_any_time = method_name in methods.ASYNCHRONOUS_METHODS
        self.can_enlarge_a_batch = can_draw_at_any_time and not self.is_asynchronous
        self._set_budget(max_evaluations)
        points_per_batch = settings.population or min(200, self.points_allowed)
        arguments.whole_number(
            "population x replications x variables",
            points_per_batch * self.replications * len(variables.bounds),
            1,
            arguments.MAX_BATCH_VALUES,
        )
        self.check_output(None, constrained=False)

    @property
    def method(self) -> methods.Method:
        """Return the method's module. It is not stored, because a module cannot be pickled."""
        if self.is_asynchronous:
            return methods.ASYNCHRONOUS_METHODS[self.method_name]
        return methods.METHODS[self.method_name][0]

    @property
    def obstacle_to_asynchrony(self) -> str:
        """Return the reason why this run cannot be asynchronous, with advice, or "" if it can."""
        if self.method_name not in methods.ASYNCHRONOUS_METHODS:
            return (
                f"with method {self.method_name!r}, which needs each whole sample before it draws "
                "the next; use method 'mixture'"
            )
        if self.is_noisy:
            return (
                "with replications, whose means and final check wait for whole batches; to keep "
                "many workers busy, raise population"
            )
        return ""

    def _set_budget(self, max_evaluations: Any) -> None:
        self.budget = arguments.whole_number(
            "max_evaluations", max_evaluations, 1, arguments.MAX_EVALUATIONS
        )
        # The method's own budget is in points, and a noisy point takes several evaluations.
        points = (
            noise.search_budget(self.budget, self.replications) if self.is_noisy else self.budget
        )
        self.points_allowed = int(min(points, self.variables.possible_points))

    def with_budget(self, max_evaluations: int) -> "Options":
        """Return a copy of these options with another budget."""
        other = copy(self)
        other._set_budget(max_evaluations)
        return other

    def start_method(self) -> methods.State:
        """Return the method's state at the start of a run with these options."""
        variables = self.variables
        unordered = (variables.unordered & (variables.low < variables.high))[variables.in_box]
        return self.method.start(variables.box, self.points_allowed, self.settings, unordered)

    def check_output(
        self, objectives: int | None, constrained: bool, names: Sequence[str] = ()
    ) -> None:
        """Raise a ValueError if the method cannot solve such a problem, or if two names clash.

        `objectives` is their number, or None while that is unknown. `names` are the objectives'
        names in the model's output, and none of them may be a variable's name.
        """
        count = self.stated_form.count_objectives(objectives)
        arguments.whole_number("the number of objectives", count, 1, arguments.MAX_OBJECTIVES)
        self.settings.check_suits(self.method_name, count, constrained)
        names = names or self.stated_form.stated_names or default_names(count)
        if shared := set(names) & set(self.variables.names):
            raise ValueError(f"a variable and an objective have the same name: {sorted(shared)}")

    def as_arguments(self) -> dict[str, Any]:
        """Return the arguments that give an `Optimizer` these options, in the types of JSON."""
        for name, value in vars(self.settings).items():
            if callable(value):
                raise ValueError(
                    f"a checkpoint holds no code, so it cannot keep a {name} of your own"
                )
        entries = zip(self.variables.names, self.variables.entries(), strict=True)
        return {
            "bounds": [declarations.to_json(name, entry) for name, entry in entries],
            "maximize": self.stated_form.maximize.tolist(),
            "integrality": self.variables.integer.tolist(),
            "method": self.method_name,
            "max_evaluations": self.budget,
            "replications": self.replications if self.is_noisy else None,
            "asynchronous": self.is_asynchronous,
            "variable_names": self.variables.names,
            "objective_names": self.stated_form.stated_names,
            **json.loads(json.dumps(asdict(self.settings))),
        }
