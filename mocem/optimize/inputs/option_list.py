"""The options of a `Choice`: the number that stands for each, and its text in a log or a sheet."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable
from itertools import islice
from typing import Any

import numpy as np

from mocem.optimize.inputs.arrays import normalised
from mocem.optimize.inputs.sheet_numbers import readings

MOST_OPTIONS = 10_000  # of all a problem's choices together
# By default, pandas turns each of these texts into NaN when it reads a file.
MISSING_TO_PANDAS = {"", "NA", "N/A", "n/a", "#NA", "#N/A", "<NA>", "None", "NULL", "null"}
MISSING_TO_PANDAS |= {"NaN", "nan", "-NaN", "-nan"}


def checked_options(given: Any) -> tuple[Any, ...]:
    """Return the options, sorted, or raise a ValueError that says what is wrong with them.

    Sorting makes a run independent of the order in which the user has listed them. Objects such as
    functions cannot be sorted reliably, and keep their order.
    """
    if isinstance(given, str | bytes) or not np.iterable(given):
        raise ValueError(f"the options must be a list, not {given!r:.80}")
    options = list(islice(given, MOST_OPTIONS + 1))
    if not 0 < len(options) <= MOST_OPTIONS:
        raise ValueError(f"a choice needs from 1 to {MOST_OPTIONS:,} options")
    options = [each.item() if isinstance(each, np.generic) else each for each in options]
    if any(isinstance(each, float) and math.isnan(each) for each in options):
        raise ValueError("NaN cannot be an option; None can")
    # A log could not tell 1 from "1", nor 2 from 2.0.
    texts = [text_of(each) for each in options if is_storable(each)]
    for listed in [each for each in options if is_number(each)], texts:
        if repeated := [each for each, times in Counter(listed).items() if times > 1]:
            raise ValueError(f"the option {repeated[0]!r} is listed twice, or two look like it")
    if all(map(is_number, options)):
        return tuple(sorted(options))
    return tuple(sorted(options, key=text_of) if len(texts) == len(options) else options)


def is_number(option: Any) -> bool:
    """Return True if an array of floats can hold an option. True and False do not count."""
    return type(option) is float or (type(option) is int and abs(option) <= 2**53)


def is_storable(option: Any) -> bool:
    """Return True for text, a number, True, False, None, and tuples of those."""
    if type(option) is tuple:
        return all(map(is_storable, option))
    return option is None or type(option) in (str, int, float, bool)


def text_of(option: Any) -> str:
    """Return an option as one line of text, without the apostrophe that marks text in a sheet."""
    return " ".join(str(getattr(option, "__name__", option)).split()).lstrip("' ")


def is_missing(cell: Any) -> bool:
    """Return True for a cell that holds nothing at all. The text "NA" is not such a cell."""
    if isinstance(cell, str):
        return not cell.strip()
    is_nan = isinstance(cell, float | np.floating) and math.isnan(cell)
    return cell is None or is_nan or type(cell).__name__ == "NAType"


class OptionList:
    """Checked options. Inside the search, each has a float as its code.

    Finite numbers are their own codes, so that linear constraints can use them. Any other options
    `are_coded` by their places in the list.
    """

    def __init__(self, options: tuple[Any, ...]) -> None:
        self.options = options
        self.are_numbers = all(map(is_number, options))
        self.are_coded = not (self.are_numbers and all(map(math.isfinite, options)))
        self.codes = np.array(range(len(options)) if self.are_coded else options, dtype=float)
        self._values = np.fromiter(options, dtype=object, count=len(options))
        # A sheet may change an option's letter case, or turn "007" into 7. The strictest is first.
        self._indexes = {key: self._index(key) for key in (text_of, normalised, _number_of)}
        self._lost_by_pandas = [
            place for place, option in enumerate(options) if text_of(option) in MISSING_TO_PANDAS
        ]

    def _index(self, key: Callable[[Any], Hashable]) -> dict[Hashable, list[int]]:
        places = defaultdict(list)
        for place, option in enumerate(self.options):
            places[key(option)].append(place)
        return {found: each for found, each in places.items() if found is not None}

    def places(self, codes: Any) -> Any:
        """Return the place of the option that is nearest to each code."""
        return np.searchsorted((self.codes[:-1] + self.codes[1:]) / 2, codes)

    def values(self, codes: Any) -> Any:
        """Return the options that have these codes, in an array of objects."""
        return self._values[self.places(codes)]

    def find(self, cell: Any) -> int | None:
        """Return the place of the option that a user's value or a sheet's cell means, or None."""
        if is_missing(cell):
            return self._find_missing(cell)
        if not is_storable(cell):
            for place, option in enumerate(self.options):
                if option is cell:
                    return place
        for key, index in self._indexes.items():
            if len(places := index.get(key(cell), [])) == 1:
                return places[0]
        return None

    def _find_missing(self, cell: Any) -> int | None:
        """Return the one option that an empty cell or NaN can stand for, if there is just one."""
        places = self._lost_by_pandas
        if cell is None or isinstance(cell, str):
            exact = [n for n in places if self.options[n] == cell]
            # A frame is saved with an empty cell for None.
            places = exact or [n for n in places if self.options[n] is None]
        return places[0] if len(places) == 1 else None


def _number_of(value: Any) -> float | None:
    found = readings(value)
    return found.get(".", found.get(","))
