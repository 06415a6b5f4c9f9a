"""The paper's test problems by name, each with its true front, and variations on them."""

import csv
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from mocem.benchmarks import formulas
from mocem.benchmarks.data import DATA
from mocem.optimize.inputs import arguments
from mocem.optimize.inputs.problem import Problem
from mocem.points import Matrix, Vector

__all__ = ["NAMES", "Benchmark", "get"]


class Definition(NamedTuple):
    formula: Callable[[Matrix], Any]
    bounds: list[tuple[float, float]]
    # The paper gives no reference points; docs/readings.md says where these come from. A single
    # number puts the point that share of each objective's range beyond the front's worst value.
    reference: tuple[float, float] | float
    objectives: int = 2
    constrained: bool = False


_OSYCZKA_BOUNDS: list[tuple[float, float]] = [(0, 10), (0, 10), (1, 5), (0, 6), (1, 5), (0, 10)]
DEFINITIONS = {
    "MOP1": Definition(formulas.schaffer, [(-1e5, 1e5)], (4.1, 4.1)),
    "MOP2": Definition(formulas.fonseca, [(-4, 4)] * 3, (0.99, 0.99)),
    "MOP3": Definition(formulas.poloni, [(-np.pi, np.pi)] * 2, 0.0),
    "MOP4": Definition(formulas.kursawe, [(-5, 5)] * 3, 0.0201),
    "MOP5": Definition(formulas.viennet3, [(-30, 30)] * 2, 0.1, 3),
    "MOP6": Definition(formulas.deb, [(0, 1)] * 2, 0.1464),
    "MOP7": Definition(formulas.viennet2, [(-400, 400)] * 2, 0.1, 3),
    "ZDT1": Definition(formulas.zdt1, [(0, 1)] * 30, (1, 1.1)),
    "ZDT2": Definition(formulas.zdt2, [(0, 1)] * 30, (1, 7.5)),
    "ZDT3": Definition(formulas.zdt3, [(0, 1)] * 30, (1, 1)),
    "MOP-C1": Definition(formulas.binh2, [(0, 5)] * 2, (200, 50), 2, True),
    "MOP-C2": Definition(formulas.osyczka2, _OSYCZKA_BOUNDS, 0.0252, 2, True),
    "MOP-C3": Definition(formulas.viennet4, [(-4, 4)] * 2, 0.1, 3, True),
    "MOP-C4": Definition(formulas.tanaka, [(0, np.pi)] * 2, 0.0061, 2, True),
}
NAMES = tuple(DEFINITIONS)
LAYOUTS = ("plain", "reflected", "shifted", "rotated")


class Benchmark(Problem):
    """A test problem that knows its true front."""

    def __init__(self, name: str, formula: Callable[[Matrix], Any], bounds: Any) -> None:
        definition = DEFINITIONS[name]
        super().__init__(
            formula,
            bounds,
            vectorized=True,
            returns_constraints=definition.constrained,
            variable_names=[f"x{i + 1}" for i in range(len(bounds))],
            objective_names=[f"f{i + 1}" for i in range(definition.objectives)],
        )
        self.name = name
        self.objectives = definition.objectives

    def __repr__(self) -> str:
        return f"<{self.name}: {len(self.bounds)} variables, {self.objectives} objectives>"

    def true_front(self) -> Matrix:
        """Points (n, K) spread evenly over the true Pareto front."""
        return _stored_front(self.name).copy()

    @property
    def reference(self) -> Vector:
        """The reference point for hyperarea, or hypervolume with three objectives."""
        return reference_point(self.name, _stored_front(self.name))

    @property
    def true_hyperarea(self) -> float:
        """That of the true front, computed from far more points than `true_front` returns."""
        return stored_hyperareas()[self.name]["hyperarea"]


def reference_point(name: str, front: Matrix) -> Vector:
    reference = DEFINITIONS[name].reference
    if isinstance(reference, tuple):
        return np.array(reference, dtype=float)
    return front.max(axis=0) + reference * np.ptp(front, axis=0)


@cache
def _stored_front(name: str) -> Matrix:
    return np.loadtxt(DATA / "fronts" / f"{name}.csv", delimiter=",", skiprows=1)


@cache
def stored_hyperareas() -> dict[str, dict[str, float]]:
    with (DATA / "fronts" / "hyperareas.csv").open(encoding="utf-8") as file:
        return {
            row.pop("problem"): {key: float(value) for key, value in row.items()}
            for row in csv.DictReader(file)
        }


def get(name: str, *, variables: int | None = None, layout: str = "plain") -> Benchmark:
    """A problem by the paper's name for it.

    The ZDT problems also take a number of variables, and a layout that moves the optimal points
    and leaves the front as it is: "reflected", "shifted" or "rotated".

    >>> get("MOP-C2")
    <MOP-C2: 6 variables, 2 objectives>
    """
    formula, bounds, *_ = DEFINITIONS[arguments.choice("problem", name, NAMES)]
    arguments.choice("layout", layout, LAYOUTS)
    if not name.startswith("ZDT") and (variables is not None or layout != "plain"):
        raise ValueError(f"only the ZDT problems take variables and layout, not {name}")
    if variables is not None:
        bounds = bounds[:1] * arguments.whole_number(
            "variables", variables, 2, arguments.MAX_VARIABLES
        )
    if layout == "plain":
        return Benchmark(name, formula, bounds)
    move = _mover(layout, len(bounds))
    return Benchmark(name, lambda x: formula(move(x)), bounds)


def _mover(layout: str, variables: int) -> Callable[[Matrix], Matrix]:
    """A map to ZDT's own variables, which are optimal when all but the first are 0."""
    if layout == "reflected":  # every second variable runs the other way
        return lambda x: np.where(np.arange(variables) % 2, 1 - x, x)
    # An optimum inside the box, at places that the golden ratio scatters over [0.2, 0.8].
    optimum = 0.2 + 0.6 * (np.arange(1, variables) * 0.6180339887 % 1)
    turn = rotation(variables - 1) if layout == "rotated" else None

    def move(x: Matrix) -> Matrix:
        offset = x[:, 1:] - optimum
        return np.hstack([x[:, :1], np.abs(offset if turn is None else offset @ turn)])

    return move


def rotation(size: int) -> Matrix:
    """A fixed orthogonal matrix that mixes all the variables: the discrete cosine transform."""
    half_steps = np.arange(size) + 0.5
    return np.sqrt(2 / size) * np.cos(np.pi / size * np.outer(half_steps, half_steps))
