"""The points that are out for evaluation, and the results that have come in for them so far."""

import math
from dataclasses import dataclass, replace

import numpy as np

from mocem.points import Integers, Mask, Matrix, Points, empty_vector, join
from mocem_opt.inputs.output_form import OutputForm

SEED_LIMIT = 2**31  # every seed is below this, as simulators expect


@dataclass
class Batch:
    """The current batch, with a row per evaluation. A row's objectives are NaN until it is told."""

    points: Points = Points()
    replications: int = 1  # each point has this many rows, one after another
    is_pending: Mask = empty_vector(bool)  # the rows whose results have not come in
    barred: int = 0  # how many points keep_feasible forbids; they are not evaluated, and are free
    previous: Points = Points()  # the batch before, to recognise a row that is told again
    # A noisy model never gets a seed twice: a batch's seeds count up, and spare ones count down.
    seeds: Integers = empty_vector(np.int64)
    first_seed: int = 0
    spare_seed: int = 0
    seed_was_seen: Mask = empty_vector(bool)  # by the user, through `Optimizer.seeds`

    @property
    def told(self) -> Points:
        """Return the rows that have their results. The method gets them when the batch ends."""
        return self.points[~self.is_pending]

    def open(self, x: Matrix, allowed: Mask, form: OutputForm) -> None:
        """Replace the batch's points by new ones. Those that are `allowed` are pending."""
        self.first_seed += len(self.points)
        self.previous = self.points
        if self.replications > 1:
            x = x.repeat(self.replications, axis=0)
        self.points = Points(x, *form.blank(len(x)))
        self.is_pending = allowed.repeat(self.replications)
        self.barred = int(np.count_nonzero(~allowed))
        self.seeds = np.arange(self.first_seed, self.first_seed + len(x))
        self.seed_was_seen = np.zeros(len(x), dtype=bool)

    def add_to(self, is_kept: Mask, x: Matrix, form: OutputForm) -> None:
        """Keep some of the batch's rows, drop the others, and add new pending points."""
        old = replace(self)
        self.open(x, np.ones(len(x), dtype=bool), form)
        self.previous = old.previous if is_kept.all() else old.points[~is_kept]
        self.points = join(old.points[is_kept], self.points)
        for name in "is_pending", "seeds", "seed_was_seen":
            setattr(self, name, np.append(getattr(old, name)[is_kept], getattr(self, name)))

    def reopen(self, seeds_by_point: dict[tuple, Integers], form: OutputForm) -> None:
        """Replace the batch's points by these, each with a pending row for each of its seeds.

        Rows are added to complete a point's replications. Those, and a seed of -1, get new seeds.
        """
        points, wanted = [], []
        for point, seeds in seeds_by_point.items():
            times = max(math.ceil(len(seeds) / self.replications), 1)
            points += [point] * times
            wanted += [*seeds, *[-1] * (times * self.replications - len(seeds))]
        self.points = self.previous
        self.open(np.array(points), np.ones(len(points), dtype=bool), form)
        # New seeds follow the largest in use, apart from spare seeds that have wrapped round zero.
        in_use = [seed for seed in wanted if seed < self.first_seed + SEED_LIMIT // 4]
        self.first_seed = int(max(self.first_seed, *in_use, 0)) + 1
        unused = self.first_seed + np.arange(len(wanted))
        self.seeds = np.where(np.array(wanted) < 0, unused, wanted)

    def store(self, rows: Integers, f: Matrix, violation: Matrix) -> None:
        """Store the results of some rows, which are then no longer pending."""
        # Until the model first works, its widths are unknown and the rows hold only NaN.
        x, all_f, all_violations = self.points.x, self.points.f, self.points.violation
        if all_f.shape[1] != f.shape[1]:
            all_f = np.full((len(x), f.shape[1]), np.nan)
        if all_violations.shape[1] != violation.shape[1]:
            all_violations = np.full((len(x), violation.shape[1]), np.nan)
        all_f[rows], all_violations[rows] = f, violation
        self.points = Points(x, all_f, all_violations)
        self.is_pending[rows] = False

    def replace_seeds_in_doubt(self, rows: Integers) -> bool:
        """Give new seeds to the other rows of points that are told without their seeds.

        The user may have used any of a point's seeds that they have seen, so none of those may be
        handed out again. Return True if any seed was replaced.
        """
        point_of_row = np.arange(len(self.points)) // self.replications
        in_doubt = self.is_pending & self.seed_was_seen & np.isin(point_of_row, point_of_row[rows])
        in_doubt[rows] = False
        count = int(in_doubt.sum())
        self.seeds[in_doubt] = (self.spare_seed - np.arange(count)) % SEED_LIMIT
        self.spare_seed -= count
        self.seed_was_seen[in_doubt] = False
        return count > 0
