"""Variables whose values have no order, such as a solvent or a material.

Such a variable holds the place of an option in its list, from 0 up. Arithmetic on places means
nothing, so drawing and measuring distances both treat them apart.
"""

import numpy as np
from numpy.random import Generator

from mocem.points import Mask, Matrix, Vector
from mocem_opt.mixture.state import State

KEEPING_SHARE = 0.5  # the chance that a point which is moved off an option gets its parent's back
# A column of 0 or 1 is scaled as if it had this range. A change of option then counts as a move
# over 0.7 of an ordered variable's range.
INDICATOR_RANGE = 2.0


def restore_options(
    state: State, x: Matrix, parents: Matrix, is_jump: Mask, rng: Generator
) -> None:
    """Give a proper option to each point whose component has moved it off one, in place.

    That happens in a jump, which then lands on any other option. It also happens where the points
    that a component combines disagree, and there the parent's option often stays.
    """
    for column in np.flatnonzero(state.unordered):
        count, old = int(state.ranges[column]), parents[:, column]
        is_moved = x[:, column] != np.rint(x[:, column])
        other = (old + rng.integers(1, count, len(x))) % count
        stays = ~is_jump & (rng.random(len(x)) < KEEPING_SHARE)
        x[is_moved, column] = np.where(stays, old, other)[is_moved]


def one_hot(state: State, x: Matrix) -> Matrix:
    """Return the points with a column of 0 or 1 for each option, in the place of each choice.

    Any two options of a choice are then equally far apart.
    """
    if not state.unordered.any():
        return x
    columns = [x[:, ~state.unordered]]
    for column in np.flatnonzero(state.unordered):
        columns.append(np.rint(x[:, [column]]) == np.arange(state.ranges[column]))
    return np.hstack(columns)


def one_hot_ranges(state: State) -> Vector:
    """Return the range of each column that `one_hot` gives."""
    if not state.unordered.any():
        return state.ranges
    options = int(state.ranges[state.unordered].sum())
    return np.append(state.ranges[~state.unordered], np.full(options, INDICATOR_RANGE))
