"""A run from batch to batch: the warm start, the method's samples, a noisy model's second look."""

import warnings
from copy import copy
from dataclasses import is_dataclass, replace
from typing import Any

import numpy as np

from mocem.optimize import feasible, hints, methods, noise
from mocem.optimize.batch import Batch, cleaned
from mocem.optimize.equalities import Equalities
from mocem.optimize.options import Options
from mocem.optimize.outcomes import Outcome
from mocem.optimize.record import Record
from mocem.optimize.variables import fingerprints, is_among
from mocem.points import Integers, Mask, Matrix, Points, join, own_generator, row_sums

MOST_BARRED_BATCHES = 20  # in a row, before keep_feasible is given up


class Search:
    """All that a run remembers. The method sees only the box of the variables that can move."""

    def __init__(
        self,
        options: Options,
        x0: Any,
        seed: Any,
        known: tuple[Matrix, Outcome] | None = None,
        gate: feasible.Gate | None = None,
        equalities: Equalities | None = None,
    ) -> None:
        self.options, self.batch, self.record = options, Batch(repeats=options.repeats), Record()
        self.start = np.empty((0, 0)) if x0 is None else options.variables.read_start(x0)
        self.record.warm_start = affordable(self.start, options.points)
        if (size := len(self.record.warm_start)) < len(self.start):
            message = f"x0 has {len(self.start)} points, more than the budget allows; using {size}"
            warnings.warn(f"{message}, evenly spaced", stacklevel=4)
        self.rng, self.gate, self.equalities = own_generator(seed), gate, equalities
        self.origin = {  # tells this run from another with the same options
            "seed": None if seed is None else self.rng.bit_generator.state["state"]["state"],
            "x0": int(fingerprints(self.record.warm_start).sum()),
            "known": 0
            if known is None
            else int(fingerprints(np.hstack([known[0], *known[1][:2]]) + 0.0).sum()),
        }
        if not options.objective_names:
            self.batch.objective_labels = np.array(options.maximize_labels, dtype=str)
        if options.noisy:
            self.batch.first_seed = int(self.rng.integers(2**30))
            self.batch.spare_seed = self.batch.first_seed - 1
        settings = methods.for_budget(options.settings, options.budget)
        self.state = options.method.start(options.variables.box, options.points, settings)
        if known is not None and len(known[0]):
            f, violation, _ = self.read(known[1])
            points = Points(known[0], self.signed(f), violation)
            self._teach(noise.merge_copies(points) if options.noisy else points, paid=0)
        self.move_on()

    @property
    def done(self) -> bool:
        return self.record.stage == "done"

    @property
    def objective_names(self) -> list[str]:
        options, batch = self.options, self.batch
        if batch.gives_names and not options.objective_names:
            return batch.objective_labels.tolist()
        stated = options.maximize.size if options.maximize.ndim else 0
        return options.names_for(batch.objectives or stated or batch.width)

    def signed(self, f: Matrix) -> Matrix:
        """From the user's signs to minimising, or back."""
        maximize = self.options.maximize
        return (
            np.where(maximize, -f, f) if maximize.any() and maximize.size in (1, f.shape[1]) else f
        )

    def read(self, outcome: Outcome) -> tuple[Matrix, Matrix, Mask]:
        """An outcome's objectives and violations in the run's form, and which rows worked."""
        if not self.batch.objectives and outcome.has_violations:
            count = outcome.f.shape[1] if outcome.has_objectives else None
            labels = outcome.objective_labels if outcome.gives_names else ()
            self.options.check_objectives(count, outcome.violation.shape[1] > 0, labels)
        elif self.origin["known"] and self.record.evaluations == self.record.failed:
            _check_fits_known(outcome, self.batch, self.options)
        return cleaned(self.batch.fit(outcome))

    def enter(self, rows: Integers, f: Matrix, violation: Matrix, worked: Mask) -> None:
        """Take what `read` gave for some rows of the batch. Then call `move_on`."""
        self.batch.enter(rows, self.signed(f), violation)
        self.record.evaluations += len(rows)
        self.record.failed += len(rows) - int(np.count_nonzero(worked))

    def move_on(self) -> None:
        """If the batch is complete, learn from it and open the next."""
        for _ in range(MOST_BARRED_BATCHES):
            if self.done or self.batch.waiting.any():
                return
            self._close_batch()
            self._open_batch()
        if not self.done and not self.batch.waiting.any():
            self.record.ending = (
                "Stopped early: no new point met the constraints with keep_feasible."
            )
            self._close_batch()
            self._open_batch()

    def extend(self, options: Options) -> None:
        """Go on with a larger budget."""
        record, points = self.record, options.points
        if options.noisy:  # a second look that was paid for is not there to be spent again
            pending = len(self.batch.points) // self.batch.repeats * (record.stage == "search")
            spent = record.evaluations + int(self.batch.waiting.sum())
            left = max(
                0, noise.search_budget(options.budget, options.repeats) - spent // options.repeats
            )
            points = min(points, record.searched + pending + left)
        options.method.extend(self.state, points)
        self.state.settings = methods.for_budget(options.settings, options.budget)
        self.options, record.is_extended, record.ending = options, True, ""
        if self.done:
            record.stage = "search"
            self.move_on()

    def snapshot(self) -> "Search":
        """The search as it is now, for reading later. A step replaces arrays, so few are copied."""
        frozen = copy(self)
        frozen.record, frozen.state = copy(self.record), copy(self.state)
        frozen.batch = replace(self.batch, waiting=self.batch.waiting.copy())
        for name, part in vars(self.state).items():
            if is_dataclass(part):
                setattr(frozen.state, name, copy(part))
        return frozen

    def front(self) -> Points:
        """The method's best points so far."""
        return self._complete(self.options.method.finish(self.state))

    def _complete(self, points: Points) -> Points:
        """A method's points with the fixed variables put back."""
        if not len(points):
            return points
        return Points(self.options.variables.from_box(points.x), points.f, points.violation)

    def _open_batch(self) -> None:
        options, record = self.options, self.record
        if record.is_extended:
            record.stage, record.is_extended, self.batch.repeats = "search", False, options.repeats
        x, allowed = self._sample() if record.stage == "search" else (self.batch.points.x[:0], None)
        if not len(x) and record.stage == "search" and options.noisy:
            left = options.budget - record.evaluations
            least = noise.final_replications(options.repeats)
            pool = [self.front(), self._complete(self.state.elite), record.closest]
            pool = [part[part.feasible] for part in pool]
            chosen = noise.finalists(join(*pool), min(left // least, options.settings.archive_size))
            if len(chosen):
                x, record.stage = chosen.x, "confirm"
                allowed = feasible.passes(self.gate, x) if self.gate else None
                self.batch.repeats = min(left // len(x), 10 * least)
        if not len(x):
            record.stage = "done"
        self.batch.open(x, allowed)

    def _sample(self) -> tuple[Matrix, Mask | None]:
        """The next points of the search, if any, and which of them may be evaluated."""
        record, variables = self.record, self.options.variables
        if len(record.warm_start):
            x, record.warm_start = record.warm_start, np.empty((0, 0))
            return x, feasible.passes(self.gate, x) if self.gate else None
        left = int(min(self.state.budget - record.searched, variables.size - len(record.seen)))
        if left <= 0 or self.state.done or record.ending:
            return np.empty((0, len(variables.names))), None
        if self.options.method_name == "mixture":
            rules = hints.rules(variables, record, self.gate, self.equalities, self.rng)
            x = variables.from_box(self.options.method.ask(self.state, left, self.rng, rules))
        else:
            x = variables.from_box(self.options.method.ask(self.state, left, self.rng))
        if variables.integer.any():
            x = variables.avoid_repeats(x, record.seen, self.rng)
        if self.gate is None:
            return x, None
        anchors = self._complete(self.state.elite).x.reshape(-1, x.shape[1])
        if repaired := feasible.repair(self.gate, x, anchors, variables, record.seen, self.rng):
            return repaired
        record.ending = (
            f"No feasible point was found: none of {feasible.TRIES:,} tries met the constraints "
            "with keep_feasible, so the model was not called there."
        )
        return x[:0], None

    def _close_batch(self) -> None:
        batch, record = self.batch, self.record
        if record.stage == "confirm":
            earlier = record.confirmed, record.standard_error
            record.confirmed, record.standard_error = noise.confirm(
                batch.points, batch.repeats, *earlier
            )
        elif len(batch.points):
            points = noise.average(batch.points, batch.repeats)
            self._teach(points, paid=len(points) - batch.skipped)

    def _teach(self, points: Points, paid: int) -> None:
        """Tell the method of evaluated points, of which `paid` count against its budget."""
        record, state, variables = self.record, self.state, self.options.variables
        record.searched += paid
        if variables.integer.any():
            marks = np.unique(fingerprints(points.x))
            record.seen = np.sort(
                np.append(record.seen, marks[~is_among(marks, record.seen)]), kind="stable"
            )
        f = (
            self._with_stand_ins(points)
            if record.has_stand_ins or points.failed.any()
            else points.f
        )
        state.evaluations -= len(points) - paid
        self.options.method.tell(state, Points(variables.to_box(points.x), f, points.violation))
        if self.options.method_name == "mixture":
            hints.learn(state, points, variables, record, self.equalities, self.rng)
        record.add(points, len(state.elite), self.options.budget, self.batch.objectives)

    def _with_stand_ins(self, points: Points) -> Matrix:
        """A point with a violation and no objectives gets the worst ones, and so can still lead."""
        record, elite, real = self.record, self.state.elite, points.f[~points.failed]
        if len(elite) and not record.has_stand_ins:
            real = np.vstack([real, elite.f])
        worst = real.max(axis=0) if len(real) else np.zeros(points.f.shape[1])
        if record.has_stand_ins and len(elite):
            self.state.elite = replace(elite, f=np.tile(worst, (len(elite), 1)))
        record.has_stand_ins = not len(real)
        return np.where(
            (points.failed & (row_sums(points.violation) > 0))[:, None], worst, points.f
        )


def affordable(start: Matrix, points: int) -> Matrix:
    """A warm start that leaves room for a search."""
    if len(start) <= points:
        return start
    return start[np.linspace(0, len(start) - 1, max(1, points // 2)).astype(int)]


def _check_fits_known(outcome: Outcome, batch: Batch, options: Options) -> None:
    """Known evaluations set the form of a run, and the model's first output must bear it out."""
    if outcome.has_violations and 0 <= batch.constraints != outcome.violation.shape[1]:
        raise ValueError(
            f"known has {batch.constraints} columns 'violation 0', 'violation 1' and so on, but "
            f"there are {outcome.violation.shape[1]} constraints"
        )
    ours, theirs = list(outcome.objective_labels), batch.objective_labels.tolist()
    goes_by_order = not (options.objective_names or options.maximize_labels)
    if goes_by_order and len(np.unique(options.maximize)) > 1 and ours and ours != theirs:
        raise ValueError(
            f"the model gives {ours} and known has {theirs}, so it is unclear which order maximize "
            "follows: set objective_names"
        )
