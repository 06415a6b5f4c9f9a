"""How far a run has got: its stage, its counts, its history and the points that it has seen."""

from dataclasses import dataclass

import numpy as np

from mocem.points import Integers, Matrix, Points, empty_vector, nothing, row_sums
from mocem_opt.engine.repeats import fingerprints, is_among

# The stages. Only a noisy model has the second, in which its best points are evaluated afresh.
SEARCH, CONFIRM, DONE = "search", "confirm", "done"
HISTORY_ROWS = 1_000  # about the most that a history has
HISTORY_COUNTS = 4  # its columns before the objectives' best values


@dataclass
class Progress:
    """A search's state apart from its method's and its batch. The objectives are minimised."""

    stage: str = SEARCH
    evaluations: int = 0
    failed: int = 0
    warm_start: Matrix = nothing()  # the points of x0, until they are handed out
    # The sorted fingerprints of the known points. With discrete variables, or in an asynchronous
    # run, of all the others too.
    seen: Integers = empty_vector(np.int64)
    least_violating: Points = Points()  # the one point so far that is nearest to feasible
    # Rows of: evaluations, failures, the elite's size, the least violation, each objective's best.
    history: Matrix = nothing()
    confirmed: Points = Points()  # a noisy model's front, evaluated afresh
    standard_error: Matrix = nothing()  # of that front's objectives
    recognised_planes: Matrix = nothing()  # see `equalities.recognise`
    stop_reason: str = ""  # why the run ended, if not in one of the usual ways
    is_extended: bool = False  # the budget has grown, so the search goes on after this batch

    def remember(self, x: Matrix) -> None:
        """Add some points to those that are `seen`, and so are not to be evaluated again."""
        marks = np.unique(fingerprints(x))
        new_marks = marks[~is_among(marks, self.seen)]
        self.seen = np.sort(np.append(self.seen, new_marks), kind="stable")

    def note(self, points: Points, elite_size: int, budget: int, objectives: int) -> None:
        """Update the least-violating point and the history with newly evaluated points."""
        if points.failed.any():  # those that say how infeasible they are still count
            points = points[~points.failed | points.infeasible]
        # Each objective's best feasible value so far.
        best = self.history[-1, HISTORY_COUNTS:] if len(self.history) else np.empty(0)
        if len(points):
            total = row_sums(points.violation)
            if not len(self.least_violating) or total.min() < self.least_violating.violation.sum():
                self.least_violating = points[total.argmin(axis=0, keepdims=True)]
            newest_best = np.full(objectives, np.nan)
            if (total == 0).any():  # some point is feasible; Fortran order makes `min` quicker
                newest_best = np.asfortranarray(points[total == 0].f).min(axis=0)
            best = np.fmin(best, newest_best) if best.size else newest_best
        if not best.size:  # the number of objectives is still unknown
            return
        least_violation = self.least_violating.violation.sum()
        row = [self.evaluations, self.failed, elite_size, least_violation, *best]
        history = self.history.reshape(-1, len(row))
        # A row is replaced if it is within a thousandth of the budget of the one before it.
        if len(history) > 1 and (history[-1, 0] - history[-2, 0]) * HISTORY_ROWS < budget:
            history = history[:-1]
        self.history = np.concatenate([history, [row]])
