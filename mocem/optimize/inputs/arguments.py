"""Checks of single arguments. Each returns the plain value, or raises a ValueError."""

import inspect
import warnings
from collections import Counter
from collections.abc import Collection
from datetime import timedelta
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from mocem.points import Mask

MAX_VARIABLES = 10_000
MAX_OBJECTIVES = 30
MAX_EVALUATIONS = 10**9
MAX_BATCH_VALUES = 10**8  # population x replications x variables


def whole_number(name: str, value: Any, low: int, high: int) -> int:
    """Return an integer from low to high. A float such as 1e4 counts as one."""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and low <= value <= high and value == int(value)):
        raise ValueError(f"{name} must be a whole number from {low:,} to {high:,}, not {value!r}")
    return int(value)


def number(name: str, value: Any, low: float, high: float) -> float:
    """Return a real number from low to high."""
    if isinstance(value, bool) or not (isinstance(value, Real) and low <= float(value) <= high):
        raise ValueError(f"{name} must be a number from {low:g} to {high:g}, not {value!r}")
    return float(value)


def workers(value: Any) -> int:
    """Return a number of processes, or -1 for one per core."""
    if whole_number("workers", value, -1, 4_096) == 0:
        raise ValueError("workers must be 1 or more, or -1 for all cores, not 0")
    return int(value)


def seconds(name: str, value: Any) -> float:
    """Return a time limit in seconds, from a number or a timedelta. None gives infinity."""
    value = value.total_seconds() if isinstance(value, timedelta) else value
    if value is None:
        return np.inf
    if isinstance(value, bool) or not (isinstance(value, Real) and float(value) > 0):
        raise ValueError(f"{name} must be a number of seconds above 0, or None, not {value!r}")
    return float(value)


def path(name: str, value: Any) -> Path:
    """Return an absolute path, which stays right if the model changes the working folder."""
    if not isinstance(value, str | PathLike):
        raise TypeError(f"{name} must be the path of a file, as a string or a Path, not {value!r}")
    return Path(value).expanduser().resolve()


def choice(name: str, value: Any, valid: Collection[str]) -> str:
    """Return the value if it is one of the valid words, and else raise a ValueError."""
    if not isinstance(value, str) or value not in valid:
        raise ValueError(f"unknown {name} {value!r}; choose from {', '.join(valid)}")
    return value


def flag(name: str, value: Any) -> bool:
    """Return True or False. The numbers 1 and 0 count as those."""
    if not isinstance(value, Integral | np.bool_) or value not in (0, 1):
        raise ValueError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def flags(name: str, value: Any) -> Mask:
    """Return one flag for all, in an array of shape (), or one flag each, of shape (n,)."""
    array = np.asarray(False if value is None else value)
    if array.ndim > 1 or array.dtype.kind not in "biuf" or not np.isin(array, (0, 1)).all():
        raise ValueError(f"{name} must be True, False or a list of those, not {value!r}")
    return array.astype(bool)


def names(name: str, value: Any) -> list[str] | None:
    """Return a list of distinct strings, or None for None."""
    if value is None:
        return None
    listed = list(value) if np.iterable(value) and not isinstance(value, str) else []
    if not listed or not all(isinstance(item, str) for item in listed):
        raise ValueError(f"{name} must be a list of strings, not {value!r}")
    if repeated := sorted(item for item, times in Counter(listed).items() if times > 1):
        raise ValueError(f"{name} must differ from each other; repeated: {repeated}")
    return [str(item) for item in listed]


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Issue a warning that points at the user's line, however deep in `optimize/` it arises."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("mocem.optimize."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
