"""The record of a run: its stage, its counts, its history and the points that it keeps aside."""

from dataclasses import dataclass, field

import numpy as np

from mocem.points import Integers, Matrix, Points, Vector, nothing, row_sums

HISTORY_ROWS = 1_000


@dataclass
class Record:
    """Objectives are minimised here. The field names are part of the checkpoint format."""

    stage: str = "search"  # then "confirm" for a noisy model, then "done"
    warm_start: Matrix = nothing()  # points of x0 not yet asked
    seen: Integers = field(default_factory=lambda: np.empty(0, dtype=np.int64))  # fingerprints
    searched: int = 0  # points that the method was told of
    evaluations: int = 0
    failed: int = 0
    closest: Points = Points()  # the least-violating point
    best: Vector = nothing()  # the best feasible value of each objective
    history: Matrix = nothing()
    confirmed: Points = Points()  # a noisy model's front, evaluated afresh
    standard_error: Matrix = nothing()
    ending: str = ""  # why the run ended, if not in one of the usual ways
    is_extended: bool = False  # it has a larger budget, and is to search on after this batch
    has_stand_ins: bool = False  # no objectives yet: the Elite's are made up
    logged: int = 0  # the rows of its log, and a checksum of their points
    log_check: int = 0
    planes: Matrix = nothing()  # of the equalities that proved to be linear

    def add(self, points: Points, elite: int, budget: int, objectives: int) -> None:
        """Update the least-violating point and the history with evaluated points."""
        if points.failed.any():  # those that say how infeasible they are still count
            points = points[~points.failed | (row_sums(points.violation) > 0)]
        if len(points):
            total = row_sums(points.violation)
            if not len(self.closest) or total.min() < self.closest.violation.sum():
                self.closest = points[total.argmin(axis=0, keepdims=True)]
            best = np.full(objectives, np.nan)
            if not total.all():
                best = np.asfortranarray(points[total == 0].f).min(axis=0)
            self.best = np.fmin(self.best, best) if self.best.size else best
        if not self.best.size:
            return
        row = [self.evaluations, self.failed, elite, self.closest.violation.sum(), *self.best]
        history = self.history.reshape(-1, len(row))
        # Rows closer together than a thousandth of the budget replace each other.
        if len(history) > 1 and (history[-1, 0] - history[-2, 0]) * HISTORY_ROWS < budget:
            history = history[:-1]
        self.history = np.concatenate([history, [row]])
