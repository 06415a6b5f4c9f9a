"""The methods by name, and the checks of their settings.

A method is a module with `start`, `ask`, `tell`, `extend` and `finish`, over a state that has
`elite`, `budget`, `evaluations` and `done`.
"""

from collections.abc import Sequence
from dataclasses import asdict, replace
from types import ModuleType
from typing import Any

from mocem.mixture import loop as mixture
from mocem.mixture.components import COMPONENTS
from mocem.mixture.state import SCREENED_BUDGET
from mocem.optimize import arguments
from mocem.paper import loop

METHODS: dict[str, tuple[ModuleType, Any]] = {
    "mixture": (mixture, mixture.Settings()),
    **{name: (loop, settings) for name, settings in loop.VARIANTS.items()},
}

_RULES: dict[str, tuple[Any, ...]] = {
    "sampler": (arguments.choice, ["normal", "beta"]),
    "ranking": (arguments.choice, ["count", "fronts"]),
    "constraint_handling": (arguments.choice, ["none", "discard", "penalty"]),
    "screening": (arguments.flag,),
    "as_printed": (arguments.flag,),
    "population": (arguments.whole_number, 2, 5_000),
    "elite_size": (arguments.whole_number, 4, 2_000),
    "loops": (arguments.whole_number, 1, 1_000),
    "extra_classes": (arguments.whole_number, 0, 1_000),
    "inversion": (arguments.number, 0, 1),
    "smoothing": (arguments.number, 0, 1),
    "threshold": (arguments.number, 0, 1e300),
    "fresh_sample": (arguments.flag,),
    "shuffle": (arguments.flag,),
    "elite_update": (arguments.choice, ["together", "appended"]),
    "beta_fit": (arguments.choice, ["moments", "likelihood", "per variable"]),
    "normal_fit": (arguments.choice, ["random", "fitted"]),
    "first_loop": (arguments.choice, ["histogram", "parameters"]),
    "settle_by": (arguments.choice, ["sigma", "change"]),
    "settle_when": (arguments.choice, ["all", "any"]),
    "carry_over": (arguments.flag,),
    "ties_dominate": (arguments.flag,),
    "largest_outside": (arguments.flag,),
    "archive_size": (arguments.whole_number, 2, 10**7),
}


def choose(
    method: str, changes: dict[str, Any], other_options: Sequence[str] = ()
) -> tuple[ModuleType, Any]:
    """A method's module, and its settings with the user's changes."""
    module, settings = METHODS[arguments.choice("method", method, METHODS)]
    for name, value in changes.items():
        arguments.choice(f"option of method {method!r}:", name, [*asdict(settings), *other_options])
        if name == "components":
            listed = arguments.names(name, value) or COMPONENTS
            value = tuple(arguments.choice("component", item, COMPONENTS) for item in listed)
        elif name == "sampler" and callable(value):
            pass
        elif value is None and getattr(settings, name) is None:
            continue
        else:
            check, *limits = _RULES[name]
            value = check(name, value, *limits)
        settings = replace(settings, **{name: value})
    return module, settings


def for_budget(settings: Any, evaluations: int) -> Any:
    """The settings, with what they leave to the budget decided."""
    if getattr(settings, "screening", False) is None:
        return replace(settings, screening=evaluations <= SCREENED_BUDGET)
    return settings


def check_suits(method: str, settings: Any, objectives: int, constrained: bool) -> None:
    """The paper's earlier methods solve fewer kinds of problem than its last one."""
    arguments.whole_number("the number of objectives", objectives, 1, arguments.MAX_OBJECTIVES)
    if not isinstance(settings, loop.Settings):
        return
    if objectives > 2 and settings.ranking == "count":
        raise ValueError(
            f"method {method!r} ranks with Algorithm 3, which is for two objectives, not "
            f"{objectives}; use method 'enhanced' or 'mixture'"
        )
    if constrained and settings.constraint_handling == "none":
        raise ValueError(
            f"method {method!r} does not handle constraints; use method 'constraint', 'enhanced' "
            "or 'mixture', or set constraint_handling to 'penalty' or 'discard'"
        )
