"""Checks of single arguments. Each returns the plain value, or raises a ValueError."""

from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import numpy as np

MAX_VARIABLES = 10_000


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
