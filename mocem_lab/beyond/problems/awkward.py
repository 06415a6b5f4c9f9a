"""Problems that could mislead a model of the objectives, and problems with an equality."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize

from mocem.benchmarks.formulas import columns
from mocem.points import Matrix
from mocem_opt.inputs.problem import Problem


class Case(NamedTuple):
    problem: Problem  # what the solver gets
    truth: Callable[[Matrix], Matrix]  # the objectives without noise or failures
    front: Matrix
    replications: int | None = None


def bowl(offsets: Matrix) -> Any:
    return (offsets**2).sum(axis=1, keepdims=True)


def _on_simplex(excess: Callable[[Matrix], Matrix], objectives: int, x: Matrix) -> Matrix:
    """The first variables choose objectives that sum to 1, and the rest add an excess to each."""
    cuts, rest = x[:, : objectives - 1], x[:, objectives - 1 :]
    shares = np.diff(np.sort(cuts, axis=1), axis=1, prepend=0, append=1)
    return shares + excess(rest - np.resize([0.2, 0.7, 0.4], rest.shape[1]))


def _simplex_case(excess: Any = bowl, objectives: int = 2, variables: int = 8) -> Case:
    truth = partial(_on_simplex, excess, objectives)
    front = np.random.default_rng(0).dirichlet(np.ones(objectives), 1_000)
    return Case(Problem(truth, [(0, 1)] * variables, vectorized=True), truth, front)


def _disturbed(disturb: Any, replications: int | None = None) -> Case:
    """The smooth case, seen through disturb(x, f, rng). The point and its seed fix the draws."""
    case = _simplex_case()

    def model(x: Matrix, seed: int = 0) -> Any:
        rng = np.random.default_rng([seed, *x.view(np.uint64).tolist()])
        return disturb(x, case.truth(x[None])[0], rng)

    return case._replace(problem=Problem(model, case.problem.bounds), replications=replications)


def _noise(x: Matrix, f: Matrix, rng: np.random.Generator) -> Matrix:
    return f + rng.normal(0, 0.1, 2)


def _whole_numbers() -> Case:
    case = _simplex_case()

    def truth(x: Matrix) -> Matrix:
        return case.truth(x / 50)

    problem = Problem(truth, [(0, 50)] * 8, vectorized=True, integrality=True)
    return Case(problem, truth, np.linspace([0, 1], [1, 0], 51))


def _portfolio(is_declared_linear: bool) -> Case:
    """Ten made-up assets, whose weights sum to 1: variance against mean loss."""
    mean, sigma = np.linspace(0.02, 0.12, 10), np.linspace(0.5, 3, 10)
    covariance = np.outer(sigma, sigma) * (0.2 + 0.8 * np.eye(10))
    whole, bounds = optimize.LinearConstraint(np.ones(10), 1, 1), [(0, 1)] * 10

    def truth(x: Matrix) -> Matrix:
        return columns(((x @ covariance) * x).sum(axis=1), -x @ mean)

    def safest(least_return: float) -> Any:
        limits = [whole, optimize.LinearConstraint(mean, least_return)]
        options = {"bounds": bounds, "constraints": limits, "tol": 1e-10}
        return optimize.minimize(lambda x: x @ covariance @ x, np.full(10, 0.1), **options).x

    front = truth(np.array([safest(least) for least in np.linspace(0.02, 0.12, 400)]))
    hidden = optimize.NonlinearConstraint(lambda x: x.sum(axis=1), 1, 1)
    problem = Problem(truth, bounds, whole if is_declared_linear else hidden, vectorized=True)
    return Case(problem, truth, front)


def _on_sphere(variables: int) -> Case:
    """The squared distances to two points, from the unit sphere: the front is a quarter circle."""
    ends = np.array([np.ones(variables), np.linspace(-1, 1, variables)])
    ends /= np.linalg.norm(ends, axis=1, keepdims=True)

    def truth(x: Matrix) -> Matrix:
        return np.hstack([bowl(x - 2 * end) for end in ends])

    angle, sphere = np.linspace(0, np.pi / 2, 1_000), optimize.NonlinearConstraint(bowl, 1, 1)
    problem = Problem(truth, [(-1.5, 1.5)] * variables, sphere, vectorized=True)
    return Case(problem, truth, truth(columns(np.cos(angle), np.sin(angle)) @ ends))


MISLEADING: dict[str, Callable[[], Case]] = {
    "smooth": _simplex_case,
    "rugged": partial(_simplex_case, lambda d: bowl(d) + 0.2 * bowl(np.sin(10 * np.pi * d))),
    "finely rugged": partial(_simplex_case, lambda d: bowl(d) + 0.2 * bowl(np.sin(1000 * d))),
    "flat": partial(_simplex_case, lambda d: np.minimum(bowl(d), 0.4)),
    "stepped": partial(_simplex_case, lambda d: np.floor(10 * np.sqrt(bowl(d))) / 10),
    "noisy": partial(_disturbed, _noise),
    "noisy, 3 replications": partial(_disturbed, _noise, 3),
    "fails at random": partial(_disturbed, lambda x, f, rng: f if rng.random() > 0.3 else np.nan),
    "fails near the front": partial(_disturbed, lambda x, f, _: f if x[1] > 0.2 else np.nan),
    "whole numbers": _whole_numbers,
    "200 variables": partial(_simplex_case, variables=200),
    "1 objective": partial(_simplex_case, objectives=1),
    "10 objectives": partial(_simplex_case, objectives=10, variables=16),
}
EQUALITIES: dict[str, Callable[[], Case]] = {
    "10 weights, LinearConstraint": partial(_portfolio, True),
    "10 weights, NonlinearConstraint": partial(_portfolio, False),
    "sphere, 3 variables": partial(_on_sphere, 3),
    "sphere, 8 variables": partial(_on_sphere, 8),
}


@cache
def get(name: str) -> Case:
    return (MISLEADING | EQUALITIES)[name]()
