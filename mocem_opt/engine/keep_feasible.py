"""scipy's keep_feasible: the model is never called where such a constraint is broken."""

from collections.abc import Callable

import numpy as np

from mocem.points import Integers, Mask, Matrix, Points
from mocem_opt.engine.repeats import avoid_repeats
from mocem_opt.inputs.variables import Variables
from mocem_opt.mixture import loop as mixture

# A gate is a function from points to their violations of the constraints that must be kept.
Gate = Callable[[Matrix], Matrix]
TRIES = 30_000  # calls of the gate to find a first point; such constraints are taken to be cheap


def passes(gate: Gate, x: Matrix) -> Mask:
    """Return for each point whether it meets all the constraints of the gate."""
    return gate(x).sum(axis=1) == 0


def first_points(gate: Gate, variables: Variables, rng: np.random.Generator) -> Matrix:
    """Return some points that pass the gate, or none, by minimising the total violation."""
    state = mixture.start(variables.box, TRIES, mixture.Settings())
    while state.evaluations < TRIES:
        x = variables.from_box(mixture.ask(state, TRIES, rng))
        total = gate(x).sum(axis=1, keepdims=True)
        if (total == 0).any():
            break
        mixture.tell(state, Points(variables.to_box(x), total, total[:, :0]))
    return x[total[:, 0] == 0]


def repair(
    gate: Gate,
    x: Matrix,
    anchors: Matrix,
    variables: Variables,
    seen: Integers,
    rng: np.random.Generator,
) -> tuple[Matrix, Mask] | None:
    """Return the points, each pulled towards one that passes the gate, and which of them now pass.

    The goals are the points of x and of `anchors` that pass, or else are searched for. If there is
    no goal at all, the result is None. `seen` is as in `avoid_repeats`.
    """
    x, allowed = x.copy(), passes(gate, x)
    if allowed.all():
        return x, allowed
    anchors = anchors[rng.permutation(len(anchors))[: len(x)]]
    if len(anchors):
        anchors = anchors[passes(gate, anchors)]
    anchors = np.vstack([x[allowed], anchors])
    if not len(anchors):
        anchors = first_points(gate, variables, rng)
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
            allowed[changed] = passes(gate, x[changed])
        if allowed.all():
            break
    return x, allowed
