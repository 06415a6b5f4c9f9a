"""Evaluating no point twice: remembering points by a hash, and moving those that come up again."""

import numpy as np

from mocem.points import Integers, Mask, Matrix, uniform_sample
from mocem_opt.inputs.variables import Variables


def fingerprints(x: Matrix) -> Integers:
    """Return a 64-bit hash of each row, so that remembering a point takes 8 bytes."""
    mixed = np.ascontiguousarray(x).view(np.uint64) + np.arange(1, x.shape[1] + 1, dtype=np.uint64)
    for _ in range(3):
        mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
    return mixed.sum(axis=1).view(np.int64)


def is_among(marks: Integers, ordered: Integers) -> Mask:
    """Return for each fingerprint whether it occurs in a sorted array of them."""
    return np.searchsorted(ordered, marks, "right") > np.searchsorted(ordered, marks, "left")


def is_new(x: Matrix, seen: Integers) -> Mask:
    """Return for each point whether it is neither among the `seen` nor a copy of an earlier row."""
    marks, is_first = fingerprints(x), np.zeros(len(x), dtype=bool)
    is_first[np.unique(marks, return_index=True)[1]] = True
    return is_first & ~is_among(marks, seen)


def avoid_repeats(
    variables: Variables, x: Matrix, seen: Integers, rng: np.random.Generator
) -> Matrix:
    """Return the points, with every duplicate moved to an unused point, nearby if possible.

    `seen` holds the sorted fingerprints of the points that were evaluated before. A repeat stays
    only if 200 tries find no new point.
    """
    movable = np.flatnonzero(variables.discrete & variables.in_box)
    x = x.copy()
    for attempt in range(200):
        repeats = np.flatnonzero(~is_new(x, seen))
        if not len(repeats):
            break
        if attempt < 12 and len(movable):  # first try a walk of single steps
            columns = rng.choice(movable, len(repeats))
            steps = np.zeros_like(x[repeats], dtype=np.int64)
            steps[np.arange(len(repeats)), columns] = rng.choice([-1, 1], len(repeats))
            x[repeats] = _moved(variables, x[repeats], steps)
        elif variables.possible_points <= 4 * (len(seen) + len(x)):  # few are left, so list them
            every = _every_point(variables)
            unused = every[~np.isin(fingerprints(every), np.append(seen, fingerprints(x)))]
            x[repeats] = rng.permutation(unused)[: len(repeats)]
        else:
            x[repeats] = variables.from_box(uniform_sample(variables.box, len(repeats), rng))
    return x


def _moved(variables: Variables, x: Matrix, steps: Integers) -> Matrix:
    """Return the points moved by whole steps, which for a choice go along its list of options."""
    moved = x + steps * variables.step
    for column, choice in variables.choices.items():
        indices = choice.indices(x[:, column]) + steps[:, column]
        moved[:, column] = choice.codes.take(indices, mode="clip")
    return variables.nearest(moved)


def _every_point(variables: Variables) -> Matrix:
    """Return all the points of a discrete space, by counting through the variables' values."""
    levels = variables.levels()
    place_values = np.cumprod([1, *levels[:-1]])
    steps = np.arange(variables.possible_points)[:, None] // place_values % levels
    return _moved(variables, np.broadcast_to(variables.low, steps.shape), steps)
