"""scipy's keep_feasible: the model is never called where such a constraint is broken."""

from collections.abc import Callable

import numpy as np

from mocem.points import Integers, Mask, Matrix, Points
from mocem_opt.engine.repeats import avoid_repeats
from mocem_opt.inputs.variables import Variables
from mocem_opt.mixture import loop as mixture

# A function from points to their violations of the constraints that have keep_feasible=True.
FeasibilityCheck = Callable[[Matrix], Matrix]
TRIES = 30_000  # points checked to find a first feasible one; the check is taken to be cheap


def passes(feasibility_check: FeasibilityCheck | None, x: Matrix) -> Mask:
    """Return for each point whether it meets all the constraints that have keep_feasible=True."""
    if feasibility_check is None:
        return np.ones(len(x), dtype=bool)
    return feasibility_check(x).sum(axis=1) == 0


def first_points(
    feasibility_check: FeasibilityCheck, variables: Variables, rng: np.random.Generator
) -> Matrix:
    """Search for points that pass the check, by minimising their violation. There may be none."""
    state = mixture.start(variables.box, TRIES, mixture.Settings())
    while state.evaluations < TRIES:
        x = variables.from_box(mixture.ask(state, TRIES, rng))
        total = feasibility_check(x).sum(axis=1, keepdims=True)
        if (total == 0).any():
            break
        mixture.tell(state, Points(variables.to_box(x), total, total[:, :0]))
    return x[total[:, 0] == 0]


def repair(
    feasibility_check: FeasibilityCheck,
    x: Matrix,
    anchors: Matrix,
    variables: Variables,
    seen: Integers,
    rng: np.random.Generator,
) -> tuple[Matrix, Mask] | None:
    """Move each infeasible point towards a feasible one. Return the points, and which now pass.

    The feasible points are taken from x and `anchors`, or else searched for. If none is found,
    the result is None. `seen` holds the hashes of the points that must not come again.
    """
    x, allowed = x.copy(), passes(feasibility_check, x)
    if allowed.all():
        return x, allowed
    anchors = anchors[rng.permutation(len(anchors))[: len(x)]]
    if len(anchors):
        anchors = anchors[passes(feasibility_check, anchors)]
    anchors = np.vstack([x[allowed], anchors])
    if not len(anchors):
        anchors = first_points(feasibility_check, variables, rng)
    if not len(anchors):
        return None
    goals = anchors[rng.integers(len(anchors), size=len(x))]
    for _ in range(40):
        before, rows = x.copy(), np.flatnonzero(~allowed)
        share_kept = np.sqrt(rng.random((len(rows), 1)))  # of the distance to the goal
        moved = goals[rows] + share_kept * (x[rows] - goals[rows])
        x[rows] = variables.nearest(moved)
        if variables.discrete.any() or len(seen):
            x = avoid_repeats(variables, x, seen, rng)
        if (changed := (x != before).any(axis=1)).any():
            allowed[changed] = passes(feasibility_check, x[changed])
        if allowed.all():
            break
    return x, allowed
