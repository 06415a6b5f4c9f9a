"""The search, which hands out batches: x0, the method's samples, and a noisy model's finalists."""

import math
from collections import defaultdict
from collections.abc import Callable
from copy import copy
from dataclasses import is_dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from mocem.points import Integers, Mask, Matrix, Points, join, own_generator
from mocem_opt.engine import keep_feasible, noise
from mocem_opt.engine.batch import Batch
from mocem_opt.engine.options import Options
from mocem_opt.engine.progress import CONFIRM, DONE, SEARCH, Progress
from mocem_opt.engine.repeats import avoid_repeats, fingerprints, is_among
from mocem_opt.engine.rules import ProblemRules
from mocem_opt.inputs import arguments
from mocem_opt.inputs.constraints import StatedEqualities
from mocem_opt.inputs.known import Known
from mocem_opt.inputs.model_output import ModelOutput, with_failures_marked
from mocem_opt.inputs.values import read_x0, values_of
from mocem_opt.inputs.variables import Variables
from mocem_opt.methods import METHODS_ON_PLANES
from mocem_opt.mixture.draws import Rules

MOST_FORBIDDEN_BATCHES = 20  # in a row, after which the run gives up on keep_feasible
NO_POINT_PASSES = "Stopped early: no new point met the constraints with keep_feasible."


class Request(NamedTuple):
    """Evaluations that the search is waiting for."""

    rows: Integers  # of the batch; `Search.tell` knows each evaluation by its row
    x: Matrix
    seeds: Integers | None  # only for a noisy model


class Accepted(NamedTuple):
    """Evaluations that the search has just counted, in the form that the log is given them."""

    x: Matrix
    seeds: Integers | None  # None if they are not known for sure
    f: Matrix  # in the user's signs
    violation: Matrix
    worked: Mask


class Search:
    """The whole state of a run. Call `ask` and `tell` in turn until it is `done`.

    The search hands out one batch at a time. When all of a batch has been told, it passes the
    results on to the method, and asks the method for the next batch.
    """

    def __init__(
        self,
        options: Options,
        x0: Any,
        seed: Any,
        known: Known | None = None,
        feasibility_check: keep_feasible.FeasibilityCheck | None = None,
        equalities: StatedEqualities | None = None,
    ) -> None:
        self.options, self.equalities = options, equalities
        self.feasibility_check = feasibility_check
        self.x0 = np.empty((0, 0)) if x0 is None else read_x0(options.variables, x0)
        warm_start = affordable(self.x0, options.points_allowed)
        if len(warm_start) < len(self.x0):
            arguments.warn(
                f"x0 has {len(self.x0)} points, more than the budget allows; "
                f"using {len(warm_start)}, evenly spaced"
            )
        self.rng = own_generator(seed)
        known_checksum = 0
        if known is not None:
            rows = np.hstack([known.x, known.output.f, known.output.violation])
            known_checksum = checksum(rows + 0.0)  # adding 0.0 turns -0.0 into 0.0
        # The seed, x0 and the known points, hashed. A checkpoint is resumed only if they match.
        self.origin = {
            "seed": None if seed is None else self.rng.bit_generator.state["state"]["state"],
            "x0": checksum(warm_start),
            "known": known_checksum,
        }
        if known is not None and len(known.x):
            self.rng = _generator_after(known.x, options.variables, self.rng)
        self.form = replace(options.stated_form)
        self.progress = Progress(warm_start=warm_start)
        self.batch = self._new_batch()
        self.method_state = options.start_method()
        self.watchers: list[Callable[[Accepted], None]] = []
        self.is_mid_step = False  # True if an exception broke off a step; it must not be saved then
        self._warned: set[str] = set()
        if known is not None and len(known.x):
            self.tell(known.output, unasked_x=known.x)
        else:
            self._advance()

    @property
    def done(self) -> bool:
        """Return True if there is nothing left to evaluate."""
        return self.progress.stage == DONE

    def ask(self, at_most: int | None = None) -> Request:
        """Return the pending evaluations, or the first few. They stay pending until told."""
        rows = self.batch.is_pending.nonzero()[0][:at_most]
        seeds = self.batch.seeds[rows] if self.options.is_noisy else None
        return Request(rows, self.batch.points.x.take(rows, 0), seeds)

    def enlarge_batch(self, count: int) -> None:
        """Draw new points until `count` evaluations are pending, or the budget or the space ends.

        The method is first told of the batch's finished points, which then leave the batch.
        """
        batch, state, variables = self.batch, self.method_state, self.options.variables
        self.is_mid_step = True
        while self.progress.stage == SEARCH and (missing := count - batch.is_pending.sum()) > 0:
            each = batch.replications
            left = state.budget - state.evaluations - len(batch.points) // each
            if variables.discrete.any():
                self.progress.remember(batch.points.x)
            if left <= 0 or len(self.progress.seen) >= variables.possible_points:
                break
            is_open = batch.is_pending.reshape(-1, each).any(axis=1).repeat(each)
            if not is_open.all():
                self._tell_method(noise.average(batch.points[~is_open], each), free=0)
            pending = variables.to_box(batch.points.x[is_open][::each])
            x, _ = self._next_sample(min(left, math.ceil(missing / each)), pending)
            batch.add_to(is_open, x, self.form)
        self.is_mid_step = False

    def tell(
        self,
        output: ModelOutput,
        *,
        rows: Integers | None = None,
        unasked_x: Matrix | None = None,
        seeds_were_told: bool = True,
    ) -> list[str]:
        """Take evaluated points, and go on to the next batch if none is left pending.

        This is the one way in for results. Name the points either by their `rows` in a `Request`,
        or as `unasked_x` if they come from elsewhere. Those cost no budget, and can be told only
        while nothing is pending, because a method expects the sample that it drew.

        Return the warnings that the user has not had yet. If the output does not fit the run, a
        ValueError is raised and no result is stored.
        """
        f, violation, worked = self._read(output)
        warnings = []
        try:
            if rows is not None:
                warnings = self._new_warnings(output, rows, worked)
                self._accept(rows, f, violation, worked, seeds_were_told)
            elif unasked_x is not None and not self.batch.is_pending.any():
                points = Points(unasked_x, self.form.signed(f), violation)
                points = noise.merge_copies(points) if self.options.is_noisy else points
                self.progress.remember(points.x)  # so that none of them is evaluated again
                self._tell_method(points, free=len(points))
            else:
                raise ValueError("while some points are pending, only their rows can be told")
        finally:  # even if a watcher has failed, such as a log on a full disk
            self._advance()
        return warnings

    def extend(self, options: Options) -> None:
        """Go on under the same options with a larger budget, even if the run was done."""
        points_allowed = options.points_allowed
        if options.is_noisy:
            points_allowed = min(points_allowed, self._noisy_points_affordable(options))
        options.method.extend(self.method_state, points_allowed)
        self.options = options
        self.progress.is_extended, self.progress.stop_reason = True, ""
        if self.done:
            self.progress.stage = SEARCH
            self._advance()

    @property
    def evaluations_left_in_stage(self) -> int:
        """Return the evaluations left for the search, or for a noisy model's final check."""
        state, replications = self.method_state, self.options.replications
        if self.progress.stage == SEARCH:
            return (state.budget - state.evaluations) * replications
        return self.options.budget - self.progress.evaluations

    def replace_batch(self, x: Matrix, seeds: Integers) -> None:
        """Replace a batch that has no results yet by points that an older release had logged.

        x has a row for each evaluation, and a seed of -1 means any. A point with too few
        replications gets more. In the final check, the batch's points stay if the budget allows.
        """
        batch, rows_of_point = self.batch, defaultdict[tuple, list[int]](list)
        for row, point in enumerate(x):
            rows_of_point[tuple(point)].append(row)
        if self.progress.stage == CONFIRM:
            left = self.evaluations_left_in_stage
            affordable_each = min(batch.replications, left // len(rows_of_point))
            batch.replications = max(affordable_each, *map(len, rows_of_point.values()))
            for point in batch.points.x[batch.is_pending]:
                if len(rows_of_point) < left // batch.replications:
                    rows_of_point.setdefault(tuple(point), [])
        self.progress.remember(x)  # the method does not know that it has drawn them before
        batch.reopen({point: seeds[rows] for point, rows in rows_of_point.items()}, self.form)

    def front(self) -> Points:
        """Return the method's feasible, non-dominated points, with the objectives minimised."""
        return self._from_box(self.options.method.finish(self.method_state))

    def snapshot(self) -> "Search":
        """Return a copy for reading later, which the search's further steps will not disturb.

        A step replaces the arrays that a result is built from, so they need not be copied. The
        exception is the batch, whose rows are filled in as they stop being pending.
        """
        frozen = copy(self)
        frozen.progress, frozen.form = copy(self.progress), copy(self.form)
        frozen.batch = replace(self.batch, is_pending=self.batch.is_pending.copy())
        frozen.method_state = copy(self.method_state)
        for name, part in vars(self.method_state).items():
            if is_dataclass(part):
                setattr(frozen.method_state, name, copy(part))
        return frozen

    # Taking results in.

    def _read(self, output: ModelOutput) -> tuple[Matrix, Matrix, Mask]:
        """Return the objectives and violations in the run's order, and which rows worked."""
        nothing_has_worked = self.progress.evaluations == self.progress.failed
        if not self.form.objectives and output.has_violations:
            objectives = output.f.shape[1] if output.has_objectives else None
            names = output.objective_labels if output.labels_are_names else ()
            self.options.check_output(objectives, output.violation.shape[1] > 0, names)
        elif self.origin["known"] and nothing_has_worked:
            self.form.check_fits_known(output)
        return with_failures_marked(self.form.conform(output))

    def _new_warnings(self, output: ModelOutput, rows: Integers, worked: Mask) -> list[str]:
        """Return the output's warning, or one about the run's first failure, if it is new."""
        warning = output.warning
        if not warning and not self.progress.failed and not worked.all():
            point = values_of(self.options.variables, self.batch.points.x[rows[~worked][0]])
            warning = (
                f"the model gave NaN or inf at x = {point}; "
                "such points are counted in result.failed and the search goes on"
            )
        if not warning or warning in self._warned:
            return []
        self._warned.add(warning)
        return [warning]

    def _accept(
        self, rows: Integers, f: Matrix, violation: Matrix, worked: Mask, seeds_were_told: bool
    ) -> None:
        """Store and count the results of some pending rows, and pass them to the log, if any."""
        seeds_in_doubt = not seeds_were_told and self.batch.replace_seeds_in_doubt(rows)
        self.batch.store(rows, self.form.signed(f), violation)
        self.progress.evaluations += len(rows)
        self.progress.failed += len(rows) - int(np.count_nonzero(worked))
        for watcher in self.watchers:
            seeds = None if seeds_in_doubt else self.batch.seeds[rows]
            watcher(Accepted(self.batch.points.x[rows], seeds, f, violation, worked))

    # Going from batch to batch.

    def _new_batch(self) -> Batch:
        """Return the empty batch with which a run starts."""
        batch = Batch(replications=self.options.replications)
        if self.options.is_noisy:
            batch.first_seed = int(self.rng.integers(2**30))
            batch.spare_seed = batch.first_seed - 1
        return batch

    def _advance(self) -> None:
        """If the batch is complete, tell the method its results and draw the next batch.

        That is repeated if keep_feasible forbids every point of the new batch.
        """
        self.is_mid_step, forbidden_batches = True, 0
        while not self.done and not self.batch.is_pending.any():
            if forbidden_batches == MOST_FORBIDDEN_BATCHES:
                self.progress.stop_reason = NO_POINT_PASSES
            self._close_batch()
            self._open_batch()
            forbidden_batches += 1
        self.is_mid_step = False

    def _close_batch(self) -> None:
        batch, progress = self.batch, self.progress
        if progress.stage == CONFIRM:
            progress.confirmed, progress.standard_error = noise.confirm(
                batch.points, batch.replications, progress.confirmed, progress.standard_error
            )
        elif len(batch.points):
            self._tell_method(noise.average(batch.points, batch.replications), free=batch.barred)

    def _tell_method(self, points: Points, free: int) -> None:
        """Pass evaluated points on to the method. `free` counts those that cost no budget."""
        progress, variables = self.progress, self.options.variables
        if variables.discrete.any():
            progress.remember(points.x)
        in_box = Points(variables.to_box(points.x), points.f, points.violation)
        self.options.method.tell(self.method_state, in_box, free, self._rules())
        elite_size = len(self.method_state.elite)
        progress.note(points, elite_size, self.options.budget, self.form.objectives)

    def _open_batch(self) -> None:
        """Draw the next batch. If the search has ended, begin the final check or end the run."""
        progress, batch = self.progress, self.batch
        if progress.is_extended:
            progress.stage, progress.is_extended = SEARCH, False
            batch.replications = self.options.replications
        x, allowed = batch.points.x[:0], np.ones(0, dtype=bool)
        if progress.stage == SEARCH:
            state = self.method_state
            x, allowed = self._next_sample(state.budget - state.evaluations)
            if not len(x) and self.options.is_noisy:
                finalists, replications = self._finalists()
                if len(finalists):
                    progress.stage, batch.replications = CONFIRM, replications
                    x = finalists.x
                    allowed = keep_feasible.passes(self.feasibility_check, x)
        if not len(x):
            progress.stage = DONE
        batch.open(x, allowed, self.form)

    def _next_sample(
        self, points_left: int, pending: Matrix = Rules.pending
    ) -> tuple[Matrix, Mask]:
        """Return the search's next points, if any, and which of them keep_feasible allows.

        The method is shown the `pending` points, so that it does not draw near them.
        """
        progress, variables, state = self.progress, self.options.variables, self.method_state
        if len(progress.warm_start):
            x, progress.warm_start = progress.warm_start, np.empty((0, 0))
            if len(x := x[~is_among(fingerprints(x), progress.seen)]):
                return x, keep_feasible.passes(self.feasibility_check, x)
        unseen = variables.possible_points - len(progress.seen)
        left = int(min(points_left, unseen))
        if left <= 0 or state.done or progress.stop_reason:
            return np.empty((0, len(variables.names))), np.ones(0, dtype=bool)
        rules = replace(self._rules(), pending=pending)
        x = variables.from_box(self.options.method.ask(state, left, self.rng, rules))
        uses_planes = self.options.method_name in METHODS_ON_PLANES
        on_planes = rules.new_points_on_planes(x) if uses_planes else None
        if on_planes is not None:
            x = on_planes
        elif variables.discrete.any() or len(progress.seen):
            x = avoid_repeats(variables, x, progress.seen, self.rng)
        if self.feasibility_check is None or not len(x):
            return x, np.ones(len(x), dtype=bool)
        # The elite is empty when a second start begins. The least-violating point then stands in.
        earlier = self._from_box(state.elite) if len(state.elite) else progress.least_violating
        anchors = earlier.x.reshape(-1, x.shape[1])
        repaired = keep_feasible.repair(
            self.feasibility_check, x, anchors, variables, progress.seen, self.rng
        )
        if repaired is not None:
            return repaired
        progress.stop_reason = (
            f"No feasible point was found: none of {keep_feasible.TRIES:,} tries met the "
            "constraints with keep_feasible, so the model was not called there."
        )
        return x[:0], np.ones(0, dtype=bool)

    def _finalists(self) -> tuple[Points, int]:
        """Return a noisy model's points to evaluate afresh, and how many times to evaluate each."""
        options, elite = self.options, self._from_box(self.method_state.elite)
        evaluations_left = options.budget - self.progress.evaluations
        pool = [
            part[part.feasible] for part in (self.front(), elite, self.progress.least_violating)
        ]
        most_points = noise.most_finalists(evaluations_left, options.replications)
        chosen = noise.finalists(join(*pool), min(most_points, options.settings.archive_size))
        most_replications = 10 * noise.final_replications(options.replications)
        return chosen, min(evaluations_left // max(len(chosen), 1), most_replications)

    def _noisy_points_affordable(self, options: Options) -> int:
        """Return the method's budget in points after a noisy run is extended to these options."""
        batch, progress = self.batch, self.progress
        points_in_batch = len(batch.points) // batch.replications if progress.stage == SEARCH else 0
        evaluations_committed = progress.evaluations + int(batch.is_pending.sum())
        points_allowed = noise.search_budget(options.budget, options.replications)
        points_left = max(0, points_allowed - evaluations_committed // options.replications)
        return self.method_state.evaluations + points_in_batch + points_left

    def _rules(self) -> ProblemRules:
        variables = self.options.variables
        return ProblemRules(
            variables, self.progress, self.feasibility_check, self.equalities, self.rng
        )

    def _from_box(self, points: Points) -> Points:
        """Return a method's points converted from its box to x, as `Variables.from_box` does."""
        if not len(points):
            return points
        return Points(self.options.variables.from_box(points.x), points.f, points.violation)


def _generator_after(x: Matrix, variables: Variables, rng: Generator) -> Generator:
    """Return a generator that depends on the known points as well as on the seed.

    The seed alone would draw again the points that it drew before. The points are rounded to a
    thousandth of each range, so that it does not matter how their last digits were saved.
    """
    shares = (variables.to_box(x) - variables.box[:, 0]) / np.ptp(variables.box, axis=1)
    from_the_points = checksum(shares.round(3) + 0.0) % 2**63
    return np.random.default_rng([int(rng.integers(2**63)), from_the_points])


def affordable(x0: Matrix, points_allowed: int) -> Matrix:
    """Return x0 if the budget allows all of it, and else evenly spaced rows for half the budget."""
    if len(x0) <= points_allowed:
        return x0
    return x0[np.linspace(0, len(x0) - 1, max(1, points_allowed // 2)).astype(int)]


def checksum(rows: Matrix) -> int:
    """Return a hash of a set of rows, which does not depend on their order."""
    return int(fingerprints(rows).sum())
