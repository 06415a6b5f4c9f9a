"""`Real`, `Integer` and `Choice`: what a user may write in `bounds` instead of a pair.

They are checked when a problem reads its bounds, because only then has a variable a name.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import KW_ONLY, asdict, dataclass
from typing import Any

from mocem_opt.inputs import arguments
from mocem_opt.inputs.option_list import as_python, checked_options, is_storable

LARGEST_INTEGER = 1e15
FINEST_STEP = 1e-12  # as a share of the larger bound; floats cannot keep finer steps apart


@dataclass(frozen=True)
class Real:
    """A real number from `low` to `high`.

    With `log`, it is searched on a logarithmic scale. With a `step`, it takes only the values
    low, low + step, and so on, as far as they stay within `high`.
    """

    low: float
    high: float
    _: KW_ONLY
    log: bool = False
    step: float | None = None


@dataclass(frozen=True)
class Integer:
    """A whole number from `low` to `high`, both included. `log` and `step` are as in `Real`."""

    low: int
    high: int
    _: KW_ONLY
    log: bool = False
    step: int = 1


@dataclass(frozen=True)
class Choice:
    """One of some options, such as names or numbers, which have no order."""

    options: Iterable[Any]

    def __post_init__(self) -> None:
        if isinstance(self.options, Iterator):  # it could be read only once
            object.__setattr__(self, "options", tuple(self.options))


Declaration = Real | Integer | Choice


def checked(given: Declaration | range) -> Declaration:
    """Return a declaration with plain numbers in it, or raise a ValueError that says its fault."""
    if isinstance(given, Choice):
        return Choice(checked_options(given.options))
    if isinstance(given, range):
        if not given:
            raise ValueError(f"{given} is empty")
        first, last = sorted([given[0], given[-1]])
        given = Integer(first, last, step=abs(given.step))
    result = _checked_integer(given) if isinstance(given, Integer) else _checked_real(given)
    if result.low > result.high:
        raise ValueError(f"low is {result.low}, which is above high, {result.high}")
    if result.log and result.low <= 0:
        raise ValueError(f"a log scale needs a low above 0, not {result.low}")
    if result.step is not None and 0 < result.high - result.low < result.step * (1 - 1e-9):
        raise ValueError(f"the step {result.step} does not fit between low and high")
    return result


def _checked_integer(given: Integer) -> Integer:
    limit = int(LARGEST_INTEGER)
    return Integer(
        arguments.whole_number("low", given.low, -limit, limit),
        arguments.whole_number("high", given.high, -limit, limit),
        log=arguments.flag("log", given.log),
        step=arguments.whole_number("step", 1 if given.step is None else given.step, 1, limit),
    )


def _checked_real(given: Real) -> Real:
    low, high, step = _finite("low", given.low), _finite("high", given.high), None
    if given.step is not None:
        step = _finite("step", given.step)
        if step <= 0:
            raise ValueError(f"step must be above 0, not {step}")
        if step < FINEST_STEP * max(abs(low), abs(high)):
            raise ValueError(f"the step {step} is too fine for numbers as large as the bounds")
    return Real(low, high, log=arguments.flag("log", given.log), step=step)


def _finite(name: str, value: Any) -> float:
    return arguments.number(name, as_python(value), -1e300, 1e300)


def last_value(declared: Real | Integer) -> float:
    """Return the greatest value that a variable can take, up to the rounding of floats."""
    low, high, step = declared.low, declared.high, declared.step
    if step is None:
        return high
    if isinstance(declared, Integer):
        return high - (high - low) % step
    rounding = 1e-14 * max(abs(low), abs(high))  # without it, 0.3 holds only two steps of 0.1
    return min(low + math.floor((high - low + rounding) / step) * step, high)


def to_json(name: str, entry: Declaration | list[float]) -> Any:
    """Return an entry of the bounds in the types of JSON. A pair stays a pair."""
    if isinstance(entry, Real | Integer):
        return {"kind": type(entry).__name__, **asdict(entry)}
    if not isinstance(entry, Choice):
        return entry
    for option in entry.options:
        if not is_storable(option):
            raise ValueError(
                f"a checkpoint holds no code, so it cannot keep the option {option!r:.80} of "
                f"{name}. Make the options names, and look them up in the model"
            )
    return {"kind": "Choice", "options": _nested(list, entry.options)}


def from_json(entry: Any) -> Declaration | list[float]:
    """Return the pair or the declaration that `to_json` has converted for a checkpoint."""
    if not isinstance(entry, dict):
        return entry
    if entry["kind"] == "Choice":
        return Choice(_nested(tuple, entry["options"]))
    kind: Any = {"Real": Real, "Integer": Integer}[entry["kind"]]
    return kind(entry["low"], entry["high"], log=entry["log"], step=entry["step"])


def _nested(kind: type, value: Any) -> Any:
    """Return a value with all the lists and tuples in it turned into one of those two kinds."""
    return kind(_nested(kind, each) for each in value) if type(value) in (list, tuple) else value
