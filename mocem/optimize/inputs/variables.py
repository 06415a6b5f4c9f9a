"""The variables of a problem: their bounds, their names, and which of them are whole numbers."""

import math
from collections.abc import Sized
from typing import Any

import numpy as np

from mocem.optimize.inputs import arguments, arrays
from mocem.optimize.inputs.arguments import MAX_VARIABLES
from mocem.points import Integers, Mask, Matrix, uniform_sample

PAIRS = "bounds must hold one (low, high) pair per variable; for (lower, upper) use scipy's Bounds"


class Variables:
    """Checked bounds, and the translation between the user's variables and a method's box.

    A method searches a box of real numbers, which leaves out the variables that are fixed.
    """

    def __init__(self, bounds: Any, integrality: Any = None, names: Any = None) -> None:
        if isinstance(bounds, Sized) and np.iterable(bounds) and len(bounds):
            # Far too many are refused before they are read, which would take long.
            arguments.whole_number("the number of variables", len(bounds), 1, MAX_VARIABLES)
        self.bounds, names = _read_bounds(bounds, arguments.names("variable_names", names))
        count = arguments.whole_number(
            "the number of variables", len(self.bounds), 1, MAX_VARIABLES
        )
        self.names = names or [f"x{i}" for i in range(count)]
        integrality = arrays.entries_by_name("integrality", integrality, self.names)[0]
        integer = arguments.flags("integrality", integrality)
        self.integer = integer if integer.ndim else np.full(count, integer)
        for label, given in ("variable_names", self.names), ("integrality", self.integer):
            if len(given) != count:
                raise ValueError(f"{label} has {len(given)} entries for {count} variables")
        for index in range(count):
            self._check(index)

        # The least and the greatest value that each variable can take.
        self.low = np.where(self.integer, np.ceil(self.bounds[:, 0]), self.bounds[:, 0])
        self.high = np.where(self.integer, np.floor(self.bounds[:, 1]), self.bounds[:, 1])
        is_discrete = self.integer | (self.low == self.high)
        self.in_box = self.low < self.high
        if not self.in_box.any():  # a method needs at least one variable
            self.in_box[0] = True
        # Half a unit more on each side gives the end values of an integer their fair share.
        margin = is_discrete / 2
        self.box = np.column_stack([self.low - margin, self.high + margin])[self.in_box]
        self._box_is_the_space = not is_discrete.any()
        # If all the variables are discrete: the number of values of each, and of points in all.
        self._levels = [int(span) + 1 for span in self.high - self.low] if is_discrete.all() else []
        self.possible_points = math.prod(self._levels) if self._levels else math.inf

    def _check(self, index: int) -> None:
        low, high = self.bounds[index].tolist()
        if not math.isfinite(high - low):
            fault = "must be finite"
        elif low > high:
            fault = "have low above high"
        elif self.integer[index] and math.ceil(low) > high:
            fault = "hold no whole number"
        elif self.integer[index] and max(-low, high) > 1e15:
            fault = "exceed 1e15, the limit for an integer"
        else:
            return
        raise ValueError(
            f"the bounds ({low}, {high}) of variable {index} ({self.names[index]}) {fault}"
        )

    def from_box(self, sample: Matrix) -> Matrix:
        """Return a method's points as the model must see them: complete, whole and in bounds."""
        x = sample
        if not self._box_is_the_space:
            x = np.tile(self.low, (len(sample), 1))
            x[:, self.in_box] = sample
            x[:, self.integer] = np.rint(x[:, self.integer])
        return np.minimum(np.maximum(x, self.low), self.high) + 0.0  # + 0.0 turns -0.0 into 0.0

    def to_box(self, x: Matrix) -> Matrix:
        """Return the model's points as a method sees them, without the fixed variables."""
        return x if self._box_is_the_space else x[:, self.in_box]

    def read_points(self, name: str, given: Any, by_order: bool = True) -> Matrix:
        """Return one point or many, from any container, as a matrix. A result gives its front."""
        if arrays.is_result(given):
            given = given.to_frame()[given.variable_names]
        x = arrays.read(name, given, self.names, by_order=by_order)[0]
        x = np.empty((0, len(self.names))) if x.shape == (0,) else np.atleast_2d(x)
        if x.ndim != 2 or x.shape[1] != len(self.names):
            raise ValueError(f"{name} must have shape (N, {len(self.names)}), not {x.shape}")
        return x

    def within_bounds(self, x: Matrix) -> Mask:
        """Return for each value whether it is within its bounds, up to rounding to six digits."""
        low, high = self.bounds.T
        slack = 5e-6 * np.abs(self.bounds).max(axis=1) + np.minimum(5e-7, 1e-3 * (high - low))
        return (x >= low - slack) & (x <= high + slack)

    def read_x0(self, given: Any) -> Matrix:
        """Return the distinct points of a warm start. One outside the bounds is a ValueError."""
        x = self.read_points("x0", given)
        outside = np.argwhere(~self.within_bounds(x))
        if len(outside):
            row, column = outside[0]
            raise ValueError(
                f"row {row} of x0 has {self.names[column]} = {x[row, column]}, "
                f"outside its bounds {tuple(self.bounds[column].tolist())}"
            )
        x = self.from_box(self.to_box(x))
        first_of_each = np.unique(x, axis=0, return_index=True)[1]
        return x[np.sort(first_of_each)]

    def avoid_repeats(self, x: Matrix, seen: Integers, rng: np.random.Generator) -> Matrix:
        """Return the points, with each that repeats another moved to a new one, nearby if it can.

        `seen` holds the sorted fingerprints of the points that were evaluated before. A repeat
        stays only if 200 tries find no new point.
        """
        movable = np.flatnonzero(self.integer & self.in_box)
        x = x.copy()
        for attempt in range(200):
            marks = fingerprints(x)
            first_of_each = np.unique(marks, return_index=True)[1]
            new = first_of_each[~is_among(marks[first_of_each], seen)]
            repeats = np.setdiff1d(np.arange(len(x)), new)
            if not len(repeats):
                break
            if attempt < 12 and len(movable):  # first try a walk of single steps
                x[repeats, rng.choice(movable, len(repeats))] += rng.choice([-1, 1], len(repeats))
                x = np.clip(x, self.low, self.high)
            elif self.possible_points <= 4 * (len(seen) + len(x)):  # few are left, so list them
                every = self._every_point()
                unused = every[~np.isin(fingerprints(every), np.append(seen, marks))]
                x[repeats] = rng.permutation(unused)[: len(repeats)]
            else:
                x[repeats] = self.from_box(uniform_sample(self.box, len(repeats), rng))
        return x

    def _every_point(self) -> Matrix:
        """Return all the points of a discrete space. Point n has the digits of n as its levels."""
        place_values = np.cumprod([1, *self._levels[:-1]])
        return self.low + np.arange(self.possible_points)[:, None] // place_values % self._levels


def _read_bounds(bounds: Any, names: list[str] | None) -> tuple[Matrix, list[str] | None]:
    """Return a row (low, high) per variable, and the names, if the bounds have any.

    The bounds may be pairs, a dictionary, a data frame or scipy's `Bounds`. Named ones are put in
    the order of `names`. Only their shape is checked here, and that they are numbers.
    """
    is_frame = hasattr(bounds, "columns")
    if hasattr(bounds, "lb") and not is_frame:  # scipy's Bounds
        pairs = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub)).astype(float)
    else:
        if hasattr(bounds, "lb"):
            bounds = bounds[["lb", "ub"]]
        bounds, names = arrays.entries_by_name("bounds", bounds, names)
        _refuse_lists_of_values(bounds)
        pairs = arrays.numbers("bounds", bounds)
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise ValueError(f"{PAIRS}; got shape {pairs.shape}")
    if pairs.shape == (2, 2) and isinstance(bounds, list | tuple):
        # ([-5, -5], [5, 5]) would make sense as (lower, upper), and as pairs it fixes both.
        is_fixed = pairs[:, 0] == pairs[:, 1]
        is_written_like_that = (type(bounds), type(bounds[0])) == (tuple, list)
        is_suspect = is_fixed.all() or (is_fixed.any() and is_written_like_that)
        if is_suspect and (pairs[0] < pairs[1]).all():
            arguments.warn(f"{PAIRS}. As given, they fix a variable")
    return pairs, names


def _refuse_lists_of_values(bounds: Any) -> None:
    """Raise a ValueError if one variable has a list of its values in the place of a pair."""
    for entry in bounds if isinstance(bounds, list | tuple) else ():
        if isinstance(entry, list | tuple | range) and len(entry) > 2:
            raise ValueError(
                f"{PAIRS}; got {entry!r:.80}. To choose among listed values, search for the place "
                f"in the list: the bounds (0, {len(entry) - 1}), with integrality"
            )


def fingerprints(x: Matrix) -> Integers:
    """Return a 64-bit hash of each row, so that remembering a point takes 8 bytes."""
    mixed = np.ascontiguousarray(x).view(np.uint64) + np.arange(1, x.shape[1] + 1, dtype=np.uint64)
    for _ in range(3):
        mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
    return mixed.sum(axis=1).view(np.int64)


def is_among(marks: Integers, ordered: Integers) -> Mask:
    """Return for each fingerprint whether it occurs in a sorted array of them."""
    return np.searchsorted(ordered, marks, "right") > np.searchsorted(ordered, marks, "left")
