"""Reading the argument `bounds`: pairs and declarations, in a list, a dictionary or a frame."""

from collections.abc import Iterator, Mapping, Sized, ValuesView
from contextlib import suppress
from typing import Any

import numpy as np

from mocem.points import Mask, Matrix
from mocem_opt.inputs import arguments, arrays, declarations
from mocem_opt.inputs.declarations import Declaration

PAIRS = "bounds must hold one (low, high) pair per variable; for (lower, upper) use scipy's Bounds"


def read_bounds(
    given: Any, names: list[str] | None
) -> tuple[Matrix, dict[int, Declaration], list[str], Mask]:
    """Return the pairs, the declarations by index, the names, and which pairs are False and True.

    A declared variable's pair is NaN. Named bounds are put in the order of `names`.
    """
    if isinstance(given, Sized) and np.iterable(given) and len(given):
        _check_count(len(given))  # far too many are refused before they are read, which takes long
    if isinstance(given, Declaration):
        raise ValueError(f"bounds must have an entry per variable: write [{given!r:.80}]")
    declared: dict[int, Declaration] = {}
    if hasattr(given, "lb") and not hasattr(given, "columns"):  # scipy's Bounds
        pairs = np.column_stack(np.broadcast_arrays(given.lb, given.ub)).astype(float)
    else:
        if hasattr(given, "lb"):
            given = given[["lb", "ub"]]
        given, names = arrays.entries_by_name("bounds", given, names)
        holds_objects = str(getattr(given, "dtype", "")) == "object"
        if isinstance(given, Mapping):  # its keys are no names
            given = list(given.values())
        elif isinstance(given, Iterator | ValuesView) or holds_objects:
            given = list(given)  # it may hold declarations
        entries = given
        if isinstance(given, list | tuple):
            entries, declared = _read_entries(given, names or [])
        pairs = arrays.numbers("bounds", entries)
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise ValueError(f"{PAIRS}; got shape {pairs.shape}")
    _check_count(len(pairs))
    _warn_of_lower_and_upper(given, pairs)
    is_flag = np.zeros(len(pairs), dtype=bool)
    if isinstance(given, list | tuple | np.ndarray):
        for index, entry in enumerate(given):
            is_flag[index] = index not in declared and arrays.has_truth_values(entry)
    pairs[is_flag] = np.sort(pairs[is_flag])
    return pairs, declared, names or [f"x{i}" for i in range(len(pairs))], is_flag


def _check_count(count: int) -> None:
    arguments.whole_number("the number of variables", count, 1, arguments.MAX_VARIABLES)


def _read_entries(entries: Any, names: list[str]) -> tuple[list[Matrix], dict[int, Declaration]]:
    """Return each entry's pair, and the checked `Real`, `Integer` and `Choice` entries by index."""
    pairs, declared = [np.full(2, np.nan)] * len(entries), {}
    for index, entry in enumerate(entries):
        try:
            if isinstance(entry, Declaration | range):
                declared[index] = declarations.checked(entry)
            else:
                pairs[index] = _pair(entry)
        except ValueError as fault:
            name = names[index] if index < len(names) else f"x{index}"
            raise ValueError(f"in the bounds of variable {index} ({name}), {fault}") from None
    return pairs, declared


def _pair(entry: Any) -> Matrix:
    """Return an entry's numbers. More than two, or anything but numbers, is a ValueError."""
    with suppress(ValueError):
        if (pair := arrays.numbers("bounds", entry)).size <= 2:
            return pair
    raise ValueError(
        f"{entry!r:.80} is no (low, high) pair. To choose among listed values, write "
        f"mocem.Choice({entry!r:.80}). For a log scale or a step use mocem.Real, and "
        "for (lower, upper) scipy's Bounds"
    )


def _warn_of_lower_and_upper(given: Any, pairs: Matrix) -> None:
    """Warn of bounds such as ([-5, -5], [5, 5]), which as pairs fix both variables."""
    if pairs.shape == (2, 2) and isinstance(given, list | tuple):
        is_fixed = pairs[:, 0] == pairs[:, 1]
        is_written_like_that = (type(given), type(given[0])) == (tuple, list)
        is_suspect = is_fixed.all() or (is_fixed.any() and is_written_like_that)
        if is_suspect and (pairs[0] < pairs[1]).all():
            arguments.warn(f"{PAIRS}. As given, they fix a variable")
