"""The contract that a method meets, the methods by name, and the checks of their settings."""

from collections.abc import Sequence
from dataclasses import Field
from typing import Any, ClassVar, Protocol

from numpy.random import Generator

from mocem.paper import loop as paper
from mocem.paper.settings import CHECKS, Checks, changed
from mocem.points import Mask, Matrix, Points
from mocem_opt.inputs import arguments
from mocem_opt.mixture import asynchronous
from mocem_opt.mixture import loop as mixture
from mocem_opt.mixture.components import COMPONENTS
from mocem_opt.mixture.draws import Rules


class Settings(Protocol):
    """A method's settings: a frozen dataclass whose fields are keyword arguments of `minimize`."""

    __dataclass_fields__: ClassVar[dict[str, Field]]
    # The fields that a resumed run takes from its checkpoint if the call leaves them at None.
    kept_on_resume: ClassVar[tuple[str, ...]]

    @property
    def population(self) -> int | None:
        """The points in a sample, or None if the method chooses at most 250."""

    @property
    def archive_size(self) -> int:
        """The most points in a result."""

    def check_suits(self, method_name: str, objectives: int, constrained: bool) -> None:
        """Raise a ValueError if the method cannot solve such a problem with these settings."""


class State(Protocol):
    """All that a method remembers: a dataclass of arrays, numbers and further such dataclasses.

    Only the method's own functions change it. Others may read the four fields below, copy it,
    or store it whole; `storage/checkpoint_file.py` needs a key for each field.
    """

    elite: Points  # the points that the next sample is modelled on
    budget: int  # how many points the method may try
    evaluations: int  # how many points of its budget the method has evaluated
    done: bool  # whether the method has stopped early, before using its budget


class Method(Protocol):
    """A module with these five functions, over its own kinds of `Settings` and `State`.

    A method minimises, in a box of real numbers. Signs, fixed variables, replications and files
    are not its concern. `mocem/paper/loop.py` and `mixture/loop.py` both meet this contract.
    """

    def start(
        self, bounds: Matrix, budget: int, settings: Any, unordered: Mask | None = None
    ) -> State:
        """Return the state of a new run. `bounds` has a row (low, high) per variable.

        An `unordered` variable is the index of an option in a list. A method may ignore that.
        """

    def ask(self, state: Any, left: int, rng: Generator, rules: Rules) -> Matrix:
        """Return from 1 to `left` new points, one per row. All randomness comes from `rng`.

        A method may use the rules to see where its points will really be evaluated, or ignore them.
        """

    def tell(self, state: Any, sample: Points, free: int, rules: Rules) -> None:
        """Update the state with evaluated points, of which `free` do not count against the budget.

        After an `ask`, the sample has its points in their order, though they may have been moved.
        Before the first `ask`, or in place of a sample that was never evaluated, it may be any
        points. Objectives are NaN where the model failed.
        """

    def extend(self, state: Any, budget: int) -> None:
        """Give the run a larger budget."""

    def finish(self, state: Any) -> Points:
        """Return the feasible, non-dominated points so far, and leave the state unchanged."""


METHODS: dict[str, tuple[Method, Settings]] = {
    "mixture": (mixture, mixture.Settings()),
    **{name: (paper, settings) for name, settings in paper.VARIANTS.items()},
}
# The methods that can draw while points are pending, and be told any results at any time.
ASYNCHRONOUS_METHODS: dict[str, Method] = {"mixture": asynchronous}
# The methods whose points are moved onto linear equalities. The paper's have only their penalty.
METHODS_ON_PLANES = {"mixture"}


def _components(name: str, value: object) -> tuple[str, ...]:
    listed = arguments.names(name, value) or COMPONENTS
    return tuple(arguments.choice("component", each, COMPONENTS) for each in listed)


# The checks of the paper's settings also serve the mixture's settings of the same names.
_CHECKS: Checks = CHECKS | {
    "components": (_components,),
    "screening": (arguments.flag,),
    "elite_size": (arguments.whole_number, 4, 2_000),
}


def choose(
    method_name: str, changes: dict[str, Any], other_options: Sequence[str] = ()
) -> tuple[Method, Settings]:
    """Return a method, and its default settings with the user's changes, each of them checked.

    `other_options` are only listed in the error for a misspelt name.
    """
    method, settings = METHODS[arguments.choice("method", method_name, METHODS)]
    for name in changes:
        arguments.choice(
            f"option of method {method_name!r}:", name, [*vars(settings), *other_options]
        )
    # None is allowed where it is the default, and then changes nothing.
    given = {n: v for n, v in changes.items() if v is not None or getattr(settings, n) is not None}
    return method, changed(settings, given, _CHECKS)
