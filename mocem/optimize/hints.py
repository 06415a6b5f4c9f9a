"""What the mixture method is told beyond a box and its evaluations. The paper's methods are not."""

import numpy as np
from numpy.random import Generator

from mocem.mixture import screening
from mocem.mixture.draws import Rules
from mocem.mixture.state import State
from mocem.optimize import equalities, feasible
from mocem.optimize.equalities import Equalities
from mocem.optimize.record import Record
from mocem.optimize.variables import Variables, fingerprints, is_among
from mocem.points import Mask, Matrix, Points, finite_rows, row_sums


def rules(
    variables: Variables,
    record: Record,
    gate: feasible.Gate | None,
    stated: Equalities | None,
    rng: Generator,
) -> Rules:
    def place(sample: Matrix) -> Matrix:
        """On whole numbers, and on the linear equalities."""
        if stated is None and not variables.integer.any():
            return sample
        x = variables.from_box(sample)
        if stated is not None:
            planes = np.vstack([stated.planes, *record.planes[finite_rows(record.planes)]])
            x = equalities.onto(planes, x, variables, rng)
        return variables.to_box(x)

    def allows(sample: Matrix) -> Mask:
        """Not seen before, and not barred by keep_feasible."""
        x = variables.from_box(sample)
        is_new = ~is_among(fingerprints(x), record.seen)
        return np.asarray(is_new & feasible.passes(gate, x) if gate else is_new)

    # Only points with integers are kept as seen, so most problems have nothing to check.
    return Rules(place, allows) if gate or variables.integer.any() else Rules(place)


def learn(
    state: State,
    points: Points,
    variables: Variables,
    record: Record,
    stated: Equalities | None,
    rng: Generator,
) -> None:
    """After the method's `tell`. These points are as evaluated, with no stand-in objectives."""
    screening.remember(state, Points(variables.to_box(points.x), points.f, points.violation))
    if state.steps == 1 and (points.failed & (row_sums(points.violation) > 0)).any():
        state.tolerance = 0 * state.tolerance  # the model gives no objectives outside
    if stated is not None and state.steps == 1:
        record.planes = equalities.recognise(stated, points, rng)
        if state.tolerance.size:  # a plane needs none
            state.tolerance = state.tolerance * ~finite_rows(record.planes)
    elif record.planes.size:
        record.planes = equalities.borne_out(record.planes, points)
