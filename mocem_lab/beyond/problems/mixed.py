"""The suite's problems with mixed variables, made by one rule.

The variables take turns: a plain real number; a choice among seven values; a real number on a log
scale; and one with twenty steps. The model turns each back into a value within the old bounds.
"""

from functools import cache, partial
from typing import Any

import numpy as np

from mocem.points import Matrix
from mocem_lab.beyond.problems import suite
from mocem_opt.inputs.declarations import Choice, Integer, Real
from mocem_opt.inputs.problem import Problem

# Where each option lies in the old range. Neither the list nor the alphabet gives that order away.
SHARES = {"a": 3 / 6, "b": 0.0, "c": 5 / 6, "d": 2 / 6, "e": 1.0, "f": 1 / 6, "g": 4 / 6}
KINDS = Real(0, 1), Choice(list(SHARES)), Real(1e-4, 1, log=True), Integer(0, 100, step=5)
FEWEST_VARIABLES, MOST_VARIABLES = 4, 15


def names(among: tuple[str, ...]) -> list[str]:
    """Return the problems that get a variable of each kind, and suit a small budget."""
    sizes = {name: len(suite.build(name).bounds) for name in among}
    return [name for name, size in sizes.items() if FEWEST_VARIABLES <= size <= MOST_VARIABLES]


@cache
def build(name: str) -> Problem:
    """Return the mixed form of one of the suite's problems, vectorized."""
    plain = suite.build(name)
    return Problem(
        partial(_model, plain),
        [KINDS[index % len(KINDS)] for index in range(len(plain.bounds))],
        vectorized=True,
        returns_constraints=plain.constrained,
        objective_names=plain.objective_names,
    )


def _model(plain: Problem, values: Any) -> Any:
    shares: Matrix = np.empty(values.shape)
    shares[:, 0::4] = values[:, 0::4]
    shares[:, 1::4] = np.vectorize(SHARES.get, otypes=[float])(values[:, 1::4])
    shares[:, 2::4] = 1 + np.log10(values[:, 2::4].astype(float)) / 4
    shares[:, 3::4] = values[:, 3::4] / 100
    low, high = plain.bounds.T
    return plain.fun(np.clip(low + shares * (high - low), low, high))
