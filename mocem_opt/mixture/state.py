"""The settings of the mixture method, and what a run remembers."""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from mocem.points import Integers, Mask, Matrix, Points, Vector, empty_vector, nothing
from mocem_opt.mixture.archive import Archive
from mocem_opt.mixture.components import COMPONENTS


@dataclass(frozen=True)
class Settings:
    """The user's choices for the mixture. docs/optimiser/interface.md describes each."""

    population: int | None = None  # points per sample; None lets it grow with the run
    elite_size: int = 80  # at the end of a run
    smoothing: float = 0.3  # omega of equation (6), for the components' weights
    components: tuple[str, ...] = tuple(COMPONENTS)
    archive_size: int = 10_000  # the most points in a result
    screening: bool | None = None  # None lets it fade in a long run, and True keeps it up

    kept_on_resume: ClassVar[tuple[str, ...]] = ("screening",)

    def check_suits(self, method_name: str, objectives: int, constrained: bool) -> None:
        """Do nothing, because the mixture takes every kind of problem."""


@dataclass
class State:
    """All that a run remembers between samples. Only the functions of `mixture/` change it."""

    settings: Settings
    bounds: Matrix
    budget: int
    merit: Vector  # each component's smoothed share of the gain per point drawn
    unordered: Mask = empty_vector(bool)  # the variables that are choices; see `choices.py`
    elite: Points = Points()
    has_placeholders: bool = False  # see `points.with_placeholder_objectives`
    earlier_elites: Matrix = nothing()  # their points x, which give `momentum` its direction
    jump_lengths: Vector = empty_vector()  # of recent jumps that worked
    archive: Archive = field(default_factory=Archive)
    training_set: Points = Points()  # the evaluated points that the surrogate model is fitted to
    niche_points: Points = Points()  # each option's newest and best points; see `niches.py`
    set_aside: Points = Points()  # the earlier front and elite, during a second start
    restarted_at: int = 0  # the evaluations that were spent before the latest such start
    tolerance: Vector = empty_vector()  # the violation of each constraint that is forgiven for now
    # These two describe the sample that is being evaluated.
    component_counts: Integers = empty_vector(np.int64)  # how many points each component drew
    parents: Integers = empty_vector(np.int64)  # the row of the elite that each point started from
    steps: int = 0  # the samples drawn so far
    evaluations: int = 0
    known: int = 0  # the points that were told before the first sample, at no cost to the budget
    done: bool = False  # always False, because the mixture has no early stop

    @property
    def components(self) -> Integers:
        """Return the component that drew each point of the sample."""
        return np.repeat(np.arange(len(self.component_counts)), self.component_counts)

    @property
    def ranges(self) -> Vector:
        """Return each variable's upper bound less its lower bound."""
        return self.bounds[:, 1] - self.bounds[:, 0]
