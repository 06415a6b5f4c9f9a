"""The controls: two samplers that learn nothing. Neither is in the paper.

A search shows its worth only by beating them with the same number of evaluations.
"""

from collections.abc import Callable

import numpy as np

from mocem.optimize.inputs.problem import Problem
from mocem.paper.moo_cem import POPULATION
from mocem.points import Matrix, Points, pareto_front, uniform_sample


def sorted_columns(bounds: Matrix, size: int, rng: np.random.Generator) -> Matrix:
    """Return a uniform sample with each variable's values sorted from the lowest to the highest.

    Algorithm 2 orders its columns in much the same way, because it fills them class by class.
    """
    return np.sort(uniform_sample(bounds, size, rng), axis=0)


CONTROLS: dict[str, Callable[[Matrix, int, np.random.Generator], Matrix]] = {
    "uniform": uniform_sample,
    "sorted columns": sorted_columns,
}


def blind_search(
    problem: Problem, control: str, evaluations: int, rng: np.random.Generator
) -> Matrix:
    """Spend the budget on a control's samples of N points, and return the front of them all."""
    draw = CONTROLS[control]
    samples = []
    for used in range(0, evaluations, POPULATION):
        samples.append(draw(problem.bounds, min(POPULATION, evaluations - used), rng))
    x = np.vstack(samples)
    return pareto_front(Points(x, *problem.evaluate(x))).f
