"""The settings of the mixture method, what a run remembers, and the sizes that follow from them."""

from dataclasses import dataclass, field

import numpy as np

from mocem.mixture.archive import Archive
from mocem.mixture.components import COMPONENTS
from mocem.points import Integers, Matrix, Points, Vector, nothing

SCREENED_BUDGET = 2_000  # the largest with which screening is on by default
FIRST_ELITE = 12  # a small elite advances fast, and a large one covers the front: so it grows


@dataclass(frozen=True)
class Settings:
    population: int | None = None  # points per step; by default to suit the budget
    elite_size: int = 80  # at the end of a run
    smoothing: float = 0.3  # omega of equation (6), for the weights
    components: tuple[str, ...] = tuple(COMPONENTS)
    archive_size: int = 10_000  # the most points in a result
    screening: bool | None = None  # for None, `minimize` and `Optimizer` go by the budget


@dataclass
class State:
    """All that a run remembers between samples."""

    settings: Settings
    bounds: Matrix
    budget: int
    merit: Vector  # each component's smoothed share of the gain per sample
    elite: Points = Points()
    former: Matrix = nothing()
    jumps: Vector = field(default_factory=lambda: np.empty(0))
    archive: Archive = field(default_factory=Archive)
    memory: Points = Points()  # the evaluated points that screening models
    tolerance: Vector = field(default_factory=lambda: np.empty(0))  # of each constraint, for now
    # Of the sample that is being evaluated: how many points each component drew, and from where.
    counts: Integers = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    parents: Integers = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    steps: int = 0
    evaluations: int = 0
    done: bool = False  # there is no early stop

    @property
    def ranges(self) -> Vector:
        return self.bounds[:, 1] - self.bounds[:, 0]


def population(state: State) -> int:
    """With screening the samples are smaller, so that the model is refitted more often."""
    steps, least = (100, 6) if state.settings.screening else (75, 20)
    return state.settings.population or min(max(state.budget // steps, least), 200)


def elite_size(state: State) -> int:
    """It grows evenly over the run. Small samples cannot renew a large elite."""
    last = state.settings.elite_size * min(1, population(state) / 100) ** 0.5
    first = min(FIRST_ELITE, state.settings.elite_size)
    return int(first + max(last - first, 0) * state.evaluations / state.budget)


def relaxed(state: State, points: Points) -> Points:
    """The points as the elite judges them: a violation within the tolerance does not count."""
    if not state.tolerance.any():
        return points
    return Points(points.x, points.f, np.maximum(points.violation - state.tolerance, 0))
