"""The options of a `Choice`: the number that stands for each, and its text in a log or a sheet."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from enum import Enum
from itertools import islice
from typing import Any

import numpy as np

from mocem_opt.inputs.arrays import normalised
from mocem_opt.inputs.sheet_numbers import FALSE_WORDS, TRUE_WORDS, readings, tidy

MOST_OPTIONS = 10_000  # of all a problem's choices together
# By default, pandas turns each of these texts into NaN when it reads a file.
MISSING_TO_PANDAS = {"", "NA", "N/A", "n/a", "#NA", "#N/A", "<NA>", "None", "NULL", "null"}
MISSING_TO_PANDAS |= {"NaN", "nan", "-NaN", "-nan"}


def checked_options(given: Any) -> tuple[Any, ...]:
    """Return the options, sorted, or raise a ValueError that says what is wrong with them.

    Sorting makes a run independent of the order in which the user has listed them. Only objects
    with no name or text of their own keep their order.
    """
    if isinstance(given, str | bytes) or not np.iterable(given):
        raise ValueError(f"the options must be a list, not {given!r:.80}")
    options = list(map(as_python, islice(given, MOST_OPTIONS + 1)))
    if not 0 < len(options) <= MOST_OPTIONS:
        raise ValueError(f"a choice needs from 1 to {MOST_OPTIONS:,} options")
    if any(isinstance(each, float) and math.isnan(each) for each in options):
        raise ValueError("NaN cannot be an option; None can")
    # A sheet could not tell 2 from 2.0, nor 1 from "1".
    numbers = [each for each in options if is_number(each)]
    refuse_look_alikes(numbers, lambda number: number if number % 1 == 0 else f"{number:.15g}")
    refuse_look_alikes([each for each in options if is_storable(each)], text_of)
    if len(numbers) == len(options):
        return tuple(sorted(options))
    return tuple(sorted(options, key=lambda each: text_of(each).partition(" at 0x")[0]))


def as_python(option: Any) -> Any:
    """Return one of NumPy's scalars as Python's. In single precision, 0.1 stays 0.1."""
    if isinstance(option, np.floating):
        return float(str(option))
    return option.item() if isinstance(option, np.generic) else option


def refuse_look_alikes(options: Sequence[Any], look: Callable[[Any], Hashable]) -> None:
    """Raise a ValueError if `look`, such as the text in a log, is the same for two options."""
    first_with: dict[Hashable, Any] = {}
    for option in options:
        if look(option) in first_with:
            pair = f"{first_with[look(option)]!r:.60} and {option!r:.60}"
            raise ValueError(f"the options {pair} are the same, or would look so in a log")
        first_with[look(option)] = option


def is_number(option: Any) -> bool:
    """Return True for an option that is a float, or an int that a float holds exactly."""
    return type(option) is float or (type(option) is int and abs(option) <= 2**53)


def is_storable(option: Any) -> bool:
    """Return True for text, a number, True, False, None, and tuples of those."""
    if type(option) is tuple:
        return all(map(is_storable, option))
    return option is None or type(option) in (str, int, float, bool)


def text_of(option: Any) -> str:
    """Return an option as one line of text, without the apostrophe that marks text in a sheet."""
    if isinstance(option, Enum) and isinstance(option, str):  # as pandas writes it
        option = option.value
    return " ".join(str(getattr(option, "__name__", option)).split()).lstrip("' ")


def is_missing(cell: Any) -> bool:
    """Return True for a cell that holds nothing at all. The text "NA" is not such a cell."""
    if isinstance(cell, str):
        return not cell.strip()
    is_nan = isinstance(cell, float | np.floating) and math.isnan(cell)
    return cell is None or is_nan or type(cell).__name__ == "NAType"


class OptionList:
    """Checked options. Inside the search, each has a float as its code.

    Finite numbers are their own codes, so that linear constraints can use them. For any other
    options, the `codes_are_indices` into the list.
    """

    def __init__(self, options: tuple[Any, ...]) -> None:
        self.options = options
        self.are_numbers = all(map(is_number, options))
        self.codes_are_indices = not (self.are_numbers and all(map(math.isfinite, options)))
        self.codes = np.array(
            range(len(options)) if self.codes_are_indices else options, dtype=float
        )
        self._values = np.fromiter(options, dtype=object, count=len(options))
        # A sheet may change an option's letter case, or turn "007" into 7.
        self._by_text, self._by_lower_case = self._index(text_of), self._index(normalised)
        self._by_number = self._index(lambda option: _rounded(readings(option).get(".")))
        self._lost_by_pandas = [
            index for index, option in enumerate(options) if text_of(option) in MISSING_TO_PANDAS
        ]

    def _index(self, key: Callable[[Any], Hashable]) -> dict[Hashable, list[int]]:
        indices = defaultdict(list)
        for index, option in enumerate(self.options):
            indices[key(option)].append(index)
        return {found: each for found, each in indices.items() if found is not None}

    def indices(self, codes: Any) -> Any:
        """Return the index of the option that is nearest to each code."""
        return np.searchsorted((self.codes[:-1] + self.codes[1:]) / 2, codes)

    def nearest(self, codes: Any) -> Any:
        """Round each number to the nearest code of an option."""
        return self.codes[self.indices(codes)]

    def values(self, codes: Any) -> Any:
        """Return the options that have these codes, in an array of objects."""
        return self._values[self.indices(codes)]

    def find(self, cell: Any) -> int | None:
        """Return the index of the option that a user's value or a sheet's cell means, or None."""
        if is_missing(cell):
            return self._find_missing(cell)
        if not is_storable(cell):
            for index, option in enumerate(self.options):
                if option is cell:
                    return index
        by_number = self._by_number.get(_number_in(cell), [])
        if is_number(as_python(cell)) and len(by_number) > 1:
            # The number 3.1 may have been the text "3.1" or "3.10", so only a number can match it.
            by_number = [n for n in by_number if type(self.options[n]) in (int, float)]
            matches = [[n for n in by_number if self.options[n] == cell]]
        else:
            by_text = self._by_text.get(text_of(cell), [])
            matches = [by_text, self._by_lower_case.get(normalised(cell), []), by_number]
        return next((indices[0] for indices in matches if len(indices) == 1), None)

    def _find_missing(self, cell: Any) -> int | None:
        """Return the one option that an empty cell or NaN can stand for, if there is just one."""
        indices = self._lost_by_pandas
        if cell is None or isinstance(cell, str):
            exact = [n for n in indices if self.options[n] == cell]
            # A frame is saved with an empty cell for None.
            indices = exact or [n for n in indices if self.options[n] is None]
        return indices[0] if len(indices) == 1 else None


def _number_in(cell: Any) -> float | None:
    """Return the number in a cell, or None if there is none or it could be two, as "1,000" can."""
    if tidy(cell) in TRUE_WORDS | FALSE_WORDS:
        return float(tidy(cell) in TRUE_WORDS)
    numbers = set(readings(cell).values())
    return _rounded(numbers.pop()) if len(numbers) == 1 else None


def _rounded(number: float | None) -> float | None:
    """Return a number with the 15 digits that a spreadsheet keeps."""
    return None if number is None else float(f"{number:.15g}")
