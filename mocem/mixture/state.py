"""The settings of the mixture method, what a run remembers, and the sizes that follow from them."""

from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np

from mocem.mixture.archive import Archive
from mocem.mixture.components import COMPONENTS
from mocem.points import Integers, Matrix, Points, Vector, empty_vector, nothing

SCREENED_BUDGET = 2_000  # the largest budget with which screening is on by default
FIRST_ELITE = 12  # a small elite advances fast, and a large one covers the front: so it grows


@dataclass(frozen=True)
class Settings:
    """The user's choices for the mixture. docs/interface.md describes each."""

    population: int | None = None  # points per sample; None suits it to the budget
    elite_size: int = 80  # at the end of a run
    smoothing: float = 0.3  # omega of equation (6), for the components' weights
    components: tuple[str, ...] = tuple(COMPONENTS)
    archive_size: int = 10_000  # the most points in a result
    screening: bool | None = None  # None leaves it to the budget

    kept_on_resume: ClassVar[tuple[str, ...]] = ("screening",)

    def for_budget(self, evaluations: int) -> "Settings":
        """Return the settings with screening decided by the budget, if the user left it open."""
        if self.screening is not None:
            return self
        return replace(self, screening=evaluations <= SCREENED_BUDGET)

    def check_suits(self, method_name: str, objectives: int, constrained: bool) -> None:
        """Do nothing, because the mixture takes every kind of problem."""


@dataclass
class State:
    """All that a run remembers between samples. Only the functions of `mixture/` change it."""

    settings: Settings
    bounds: Matrix
    budget: int
    merit: Vector  # each component's smoothed share of the gain per point drawn
    elite: Points = Points()
    has_placeholders: bool = False  # see `points.with_placeholder_objectives`
    earlier_elites: Matrix = nothing()  # their points x, which give `momentum` its direction
    jump_lengths: Vector = empty_vector()  # of recent jumps that worked
    archive: Archive = field(default_factory=Archive)
    training_set: Points = Points()  # the evaluated points that the surrogate model is fitted to
    tolerance: Vector = empty_vector()  # the violation of each constraint that is forgiven for now
    # These two describe the sample that is being evaluated.
    component_counts: Integers = empty_vector(np.int64)  # how many points each component drew
    parents: Integers = empty_vector(np.int64)  # the row of the elite that each point started from
    steps: int = 0  # the samples drawn so far
    evaluations: int = 0
    done: bool = False  # always False, because the mixture has no early stop

    @property
    def ranges(self) -> Vector:
        """Return each variable's upper bound less its lower bound."""
        return self.bounds[:, 1] - self.bounds[:, 0]


def population(state: State) -> int:
    """Return the number of points in a sample.

    With screening the samples are smaller, so that the surrogate model is refitted more often.
    """
    if state.settings.population:
        return state.settings.population
    samples_per_run, smallest = (100, 6) if state.settings.screening else (75, 20)
    return min(max(state.budget // samples_per_run, smallest), 200)


def elite_size(state: State) -> int:
    """Return the elite's size at this stage of the run. It grows evenly with the evaluations.

    With samples of under 100 points the final size is smaller, because they could not renew it.
    """
    last = state.settings.elite_size * min(1, population(state) / 100) ** 0.5
    first = min(FIRST_ELITE, state.settings.elite_size)
    return int(first + max(last - first, 0) * state.evaluations / state.budget)
