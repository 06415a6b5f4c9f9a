"""Linear equalities: moving a sample onto them, so that no evaluation is spent elsewhere.

Planes are a matrix with a row (a, b) for each equality a @ x == b.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mocem.optimize.variables import Variables
from mocem.points import Mask, Matrix, Points, Vector


class Equalities(NamedTuple):
    """What a problem says of them."""

    planes: Matrix  # those that are stated as linear
    columns: Callable[[int], Mask]  # which of so many violations are an equality's
    tolerance: float


def misses(planes: Matrix, x: Matrix) -> Mask:
    """For each point and plane, whether it is off by more than rounding."""
    ends = np.column_stack([x, -np.ones(len(x))])
    return np.asarray(np.abs(ends @ planes.T) > 1e-13 * (np.abs(ends) @ np.abs(planes.T)))


def onto(planes: Matrix, x: Matrix, variables: Variables, rng: np.random.Generator) -> Matrix:
    """Nearby points on the planes, within the bounds. Any that cannot be mended stays off."""
    x, whole = x.copy(), variables.integer
    for _ in range(8 if whole.any() else 3):
        if not (rows := misses(planes, x).any(axis=1)).any():
            break
        parts = np.array_split(x[rows], 1 + rows.sum() * planes.size // 10**7)  # bounds the memory
        moved = np.vstack([project(planes, part, variables, variables.free) for part in parts])
        if whole.any():  # round at random, since the nearest whole numbers may be those just left
            moved[:, whole] = np.floor(moved[:, whole] + rng.random((len(moved), whole.sum())))
            moved = project(planes, moved, variables, variables.free & ~whole)
        x[rows] = moved
    return x


def project(planes: Matrix, x: Matrix, variables: Variables, movable: Mask) -> Matrix:
    """Take the shortest step, in shares of the ranges. What hits a bound stays; step again."""
    a, b, ranges = planes[:, :-1], planes[:, -1], variables.high - variables.low
    lengths = np.linalg.norm(a * ranges, axis=1)
    lengths[lengths == 0] = 1
    normals, x, free = a * ranges / lengths[:, None], x.copy(), np.tile(movable, (len(x), 1))
    for _ in range(12):
        if not (rows := misses(planes, x).any(axis=1) & free.any(axis=1)).any():
            break
        usable = normals * free[rows, None, :]
        system = usable @ normals.T + 1e-12 * np.eye(len(a))  # solvable if equalities repeat
        amounts = np.linalg.solve(system, ((b - x[rows] @ a.T) / lengths)[..., None])
        moved = x[rows] + (amounts * usable).sum(axis=1) * ranges
        x[rows] = np.clip(moved, variables.low, variables.high)
        free[rows] &= x[rows] == moved
    return x


def recognise(stated: Equalities, sample: Points, rng: np.random.Generator) -> Matrix:
    """A plane for each violation: that of an equality which proves to be linear, or else NaN.

    It goes by an evaluated sample, since a call of a constraint may cost as much as the model.
    """
    planes = np.full((sample.violation.shape[1], sample.x.shape[1] + 1), np.nan)
    for column in stated.columns(len(planes)).nonzero()[0]:
        rows = sample.violation[:, column] > 0
        if rows.sum() >= sample.x.shape[1] + 6:  # enough that no fit is exact by chance
            sizes = sample.violation[rows, column] + stated.tolerance
            planes[column] = _plane_through(sample.x[rows], sizes, rng)
    return planes


def _plane_through(x: Matrix, sizes: Vector, rng: np.random.Generator) -> Vector | float:
    """Solve |a @ x - b| == sizes: guess the signs, fit, take the fit's signs, and again."""
    centre, spread = x.mean(axis=0), np.where(np.ptp(x, axis=0) > 0, np.ptp(x, axis=0), np.inf)
    terms = np.column_stack([(x - centre) / spread, np.ones(len(x))])
    inverse, signs = np.linalg.pinv(terms, 1e-10), rng.choice([-1.0, 1.0], (len(x), 200))
    signs[:, 0] = 1  # most of a box is often on one side
    for _ in range(20):
        fits = inverse @ (signs * sizes[:, None])
        signs = np.sign(terms @ fits)
    errors = np.abs(np.abs(terms @ fits) - sizes[:, None]).max(axis=0)
    *slopes, height = fits[:, errors.argmin()]
    a = slopes / spread
    return np.append(a, a @ centre - height) if errors.min() < 1e-10 * np.ptp(sizes) else np.nan


def borne_out(planes: Matrix, sample: Points) -> Matrix:
    """Give up a recognised plane if a point on it breaks its equality after all."""
    slack = 1e-8 * (np.abs(sample.x) @ np.abs(planes[:, :-1].T))
    is_wrong = ~misses(planes, sample.x) & (sample.violation > slack)
    return np.where(is_wrong.T.any(axis=1, keepdims=True), np.nan, planes)
