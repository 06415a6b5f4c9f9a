"""Calling the model on the points of a search, here or on workers, and losing no answer."""

import multiprocessing
import time
import warnings
from collections import deque
from collections.abc import Callable
from itertools import groupby
from typing import Protocol

import numpy as np

from mocem.optimize.engine.asynchronous import AsynchronousSearch
from mocem.optimize.engine.search import Request
from mocem.optimize.inputs import arguments
from mocem.optimize.inputs.model_output import concatenate
from mocem.optimize.inputs.problem import Problem
from mocem.optimize.storage.session import Session
from mocem.optimize.storage.timing import SavingPace
from mocem.optimize.workers.idleness import Idleness
from mocem.optimize.workers.tasks import Answer, Task, perform, split

SLOW_CALL = 0.05  # seconds; the answer of a call that takes this long is saved at once
LEAST_GRACE = 1.0  # seconds that the other workers get after one has failed
POLL_INTERVAL = 0.1  # seconds between looks at workers that are silent


class Pool(Protocol):
    """Workers. Where a task has raised, or its worker has died, the exception is its answer."""

    size: int
    chunk_seconds: float  # quick tasks go out in chunks that take about this long
    answers_singly: bool  # if False, a chunk's answers come only when all of it has ended
    warnings: list[str]  # for the user; the list only grows

    @property
    def is_busy(self) -> bool:
        """Return True while any task is out."""

    @property
    def must_be_waited_for(self) -> bool:
        """Return True while a call is under way that `close` could not end."""

    def feed(self, tasks: deque[Task], chunk: int) -> None:
        """Take up to `chunk` tasks off the queue for each free worker."""

    def wait(self, seconds: float) -> None:
        """Wait until there is something to collect, but at most so long."""

    def collect(self, tasks: deque[Task]) -> list[Answer | BaseException]:
        """Return what has come in. Tasks that their worker will not get to go back on the queue."""

    def close(self) -> list[Answer | BaseException]:
        """Let the workers go, and return their last answers."""


def pool_for(problem: Problem, workers: int, timeout: float) -> Pool | None:
    """Return the workers that suit joblib's active back end, or None to call the model here."""
    has_timeout = timeout < np.inf
    if workers == 1 and not has_timeout:
        return None
    from joblib import cpu_count
    from joblib.parallel import get_active_backend

    from mocem.optimize.workers.futures import Futures
    from mocem.optimize.workers.processes import Processes

    back_end, size = get_active_backend()[0], cpu_count() if workers == -1 else workers
    kind = type(back_end).__name__
    wants_processes = workers == 1 or kind in ("LokyBackend", "MultiprocessingBackend")
    may_start_processes = not multiprocessing.current_process().daemon
    if wants_processes and may_start_processes:
        return Processes(problem, size, timeout) if size > 1 or has_timeout else None
    if has_timeout:
        where = f"under joblib's {kind}" if may_start_processes else "in a daemon process"
        raise ValueError(f"timeout ends a process of mocem's own, and there is none {where}")
    if wants_processes or kind == "SequentialBackend":
        return None
    return Futures(problem, size, back_end)


class Evaluator:
    """Tells a search the model's answers as they come, and has the session save them.

    `on_progress` is called with the number of evaluations each time some are told.
    """

    def __init__(
        self,
        problem: Problem,
        session: Session,
        pool: Pool | None,
        timeout: float,
        on_progress: Callable[[int], object] | None = None,
    ) -> None:
        self.problem, self.session, self.search = problem, session, session.search
        self.pool, self.on_progress = pool, on_progress
        self.calls_per_batch = 1 if pool is None else pool.size  # of a vectorized model
        if timeout < np.inf or self.search.options.is_asynchronous:
            self.calls_per_batch = 2**63  # one point a call, so that a slow one affects no other
        self.untold: deque[Answer] = deque()  # quick answers wait here, and are told together
        self.pace, self.last_saved = SavingPace(), time.monotonic()
        self.recent_seconds, self.longest_seconds = np.inf, 0.0  # of a call on a worker
        self.warnings_issued = 0  # of the pool's
        self.idleness, self.is_stopped = Idleness(1 if pool is None else pool.size), False

    def run(self, deadline: float, wants_to_stop: Callable[[], bool]) -> bool:
        """Evaluate until the search is done or the time is up; or return True if told to stop.

        `wants_to_stop` is asked after each batch, and in an asynchronous run after each answer.
        """
        search, pool = self.search, self.pool
        while not (search.done or self.is_stopped) and time.monotonic() < deadline:
            if not isinstance(search, AsynchronousSearch):
                self._evaluate(search.ask(), deadline)
                self.is_stopped = wants_to_stop()
                self._warn_of_idle_workers()
            elif pool is None:
                # Points that were pending when an earlier call ended come first.
                self._evaluate(search.ask(1) if len(search.ask().rows) else self._new(1), deadline)
                self.is_stopped = wants_to_stop()
            else:
                self._new(pool.size - len(search.ask().rows))
                self._evaluate(search.ask(), deadline, wants_to_stop)
        return self.is_stopped

    def close(self) -> None:
        """Let the workers go, and tell and save every answer that has come in."""
        with self.session.guard():
            if self.pool is not None:
                self._keep(self.pool.close())
            self._tell_and_save()

    def _new(self, count: int) -> Request:
        """Return new points of an asynchronous search. The run's first ones are saved at once."""
        assert isinstance(self.search, AsynchronousSearch)
        with self.session.guard():
            request = self.search.hand_out(count)
            if not self.search.progress.evaluations:  # by them, a resumed run knows its log
                self.session.save()
        return request

    def _evaluate(
        self, request: Request, deadline: float, wants_to_stop: Callable[[], bool] | None = None
    ) -> None:
        """Evaluate some points, or as many as there is time for, and tell the search.

        With `wants_to_stop`, each worker that finishes gets a new point, until that says True.
        """
        tasks = deque(self._split(request))
        if self.pool is not None:
            try:
                self._evaluate_on_workers(self.pool, tasks, deadline, wants_to_stop)
            except BaseException:
                if self.session.has_files:  # otherwise there is nowhere to keep the answers
                    self._wait_for_calls_in_hand(self.pool)
                raise
            if errors := self._wait_for_calls_in_hand(self.pool):
                raise errors[0]
        else:
            while tasks and time.monotonic() < deadline:
                self.untold.append(answer := perform(self.problem, tasks.popleft()))
                self._tell_and_save_if_due(answer.seconds)
        self._tell()

    def _split(self, request: Request) -> list[Task]:
        return split(request, self.problem.vectorized, self.calls_per_batch)

    def _evaluate_on_workers(
        self,
        pool: Pool,
        tasks: deque[Task],
        deadline: float,
        wants_to_stop: Callable[[], bool] | None,
    ) -> None:
        errors: list[BaseException] = []
        has_files = self.session.has_files
        while (tasks or pool.is_busy) and time.monotonic() < deadline:
            with self.session.guard():
                collected = pool.collect(tasks)
                if new_errors := self._keep(collected):
                    errors += new_errors
                    # Work in hand gets a while to finish, if there is a file to keep it in.
                    grace = max(LEAST_GRACE, 2 * self.longest_seconds) if has_files else 0.0
                    deadline = min(deadline, time.monotonic() + grace)
                times = [each.seconds for each in collected if isinstance(each, Answer)]
                if errors or self.is_stopped:
                    tasks.clear()
                elif wants_to_stop is not None and times:
                    self._tell()
                    tasks += self._split(self._new(pool.size - len(self.search.ask().rows)))
                pool.feed(tasks, self._chunk_size(pool, len(tasks)))
                self._tell_and_save_if_due(max(times, default=0.0))
            if wants_to_stop is not None and times and not self.is_stopped:
                self.is_stopped = wants_to_stop()
            for message in pool.warnings[self.warnings_issued :]:
                self.warnings_issued += 1
                arguments.warn(message)
            if tasks or pool.is_busy:
                pool.wait(min(POLL_INTERVAL, deadline - time.monotonic()))
        if errors:
            raise errors[0]

    def _warn_of_idle_workers(self) -> None:
        """Warn, but only once, if the batches so far have kept most of the workers waiting."""
        if self.pool is not None and (message := self.idleness.after_batch(self.search.options)):
            arguments.warn(message)

    def _chunk_size(self, pool: Pool, waiting: int) -> int:
        """Return how many of the waiting tasks a free worker should get."""
        if self.session.has_files and not pool.answers_singly:
            return 1  # a finished answer must not wait, unsaved, behind a slow call
        # Chunks are small enough that every worker gets at least two more.
        by_time = pool.chunk_seconds / max(self.recent_seconds, 1e-6)
        return max(1, int(min(by_time, waiting / pool.size / 2)))

    def _wait_for_calls_in_hand(self, pool: Pool) -> list[BaseException]:
        """Keep the answers of the calls that cannot be ended, and return their exceptions."""
        errors = []
        while pool.must_be_waited_for:
            with self.session.guard():
                errors += self._keep(pool.collect(deque()))
                self._tell_and_save()
            pool.wait(POLL_INTERVAL)
        return errors

    def _keep(self, collected: list[Answer | BaseException]) -> list[BaseException]:
        """Keep the workers' answers to be told, note their times, and return the exceptions."""
        errors = []
        for each in collected:
            if isinstance(each, BaseException):
                errors.append(each)
                continue
            self.untold.append(each)
            self.idleness.note(each.seconds)
            self.longest_seconds = max(self.longest_seconds, each.seconds)
            fading = 0.8 * min(self.recent_seconds, self.longest_seconds)
            self.recent_seconds = max(each.seconds, fading)
        return errors

    def _tell_and_save_if_due(self, seconds_of_call: float) -> None:
        # The very first answer goes at once, because it shows whether the options fit the model.
        is_first = not self.search.progress.evaluations
        is_due = self.pace.is_due(time.monotonic() - self.last_saved)
        if is_first or is_due or seconds_of_call >= SLOW_CALL:
            self._tell_and_save()
        elif self.session.log is not None:  # a log gets each evaluation as it ends
            self._tell()

    def _tell_and_save(self) -> None:
        with self.session.guard():
            try:
                self._tell()
            finally:
                if self.session.needs_saving:
                    with self.pace.timing():
                        self.session.save()
        self.last_saved = time.monotonic()

    def _tell(self) -> None:
        """Tell the search the untold answers. If it refuses some, the others are still told."""
        if not self.untold:
            return
        errors, messages = [], []
        with self.session.guard():
            answers, self.untold = self.untold, deque()
            for _, alike in groupby(answers, key=lambda answer: answer.output.layout):
                group = list(alike)
                rows = np.concatenate([answer.rows for answer in group])
                output = concatenate([answer.output for answer in group])
                try:
                    messages += self.search.tell(output, rows=rows)
                except (ValueError, OSError) as error:
                    errors.append(error)
                if self.on_progress is not None:
                    self.on_progress(len(rows))
        if errors:
            raise errors[0]
        for message in messages:
            warnings.warn(message, RuntimeWarning, stacklevel=1)
