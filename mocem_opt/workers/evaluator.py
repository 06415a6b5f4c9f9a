"""Calling the model on a search's points, in this process or on workers."""

import time
from collections import deque
from collections.abc import Callable

import numpy as np

from mocem_opt.engine.asynchronous import AsynchronousSearch
from mocem_opt.engine.search import Request
from mocem_opt.inputs import arguments
from mocem_opt.inputs.problem import Problem
from mocem_opt.storage.session import Session
from mocem_opt.workers.idleness import Idleness
from mocem_opt.workers.inbox import Inbox
from mocem_opt.workers.pools import Pool
from mocem_opt.workers.tasks import Answer, Task, perform, split

LEAST_GRACE = 1.0  # seconds that the other workers get after one has failed
POLL_INTERVAL = 0.1  # seconds between looks at workers that are silent


class Evaluator:
    """Runs the model on the points that a search asks for, and puts the answers in the inbox.

    `wants_to_stop` is asked after each batch, and in an asynchronous run whenever answers come in.
    """

    def __init__(
        self,
        problem: Problem,
        session: Session,
        pool: "Pool | None",
        timeout: float,
        wants_to_stop: Callable[[], bool] | None,
    ) -> None:
        self.problem, self.inbox, self.pool = problem, Inbox(session), pool
        self.session, self.search = session, session.search
        self.wants_to_stop, self.is_stopped = wants_to_stop, False
        self.is_asynchronous = self.search.options.is_asynchronous
        # With one point a call, a vectorized model's slow point delays no other.
        self.calls_singly = timeout < np.inf or self.is_asynchronous
        self.recent_seconds, self.longest_seconds = np.inf, 0.0  # of a call on a worker
        self.warnings_issued = 0  # of the pool's
        self.idleness = Idleness(self.workers)

    @property
    def workers(self) -> int:
        """Return how many calls of the model can be under way at once."""
        return 1 if self.pool is None else self.pool.size

    def run(self, deadline: float) -> None:
        """Evaluate points until the search is done, the time is up, or the run `is_stopped`."""
        while not (self.search.done or self.is_stopped) and time.monotonic() < deadline:
            if self.is_asynchronous:
                self._points_for_free_workers()
            # These are all the pending points, so also any that an earlier call left unfinished.
            tasks = self._tasks_for(self.search.ask())
            if self.pool is None:
                self._evaluate_here(tasks, deadline)
            else:
                self._evaluate_on_workers(self.pool, tasks, deadline)
            self.inbox.tell()
            if self.pool is None or not self.is_asynchronous:  # a batch has ended
                self.is_stopped = self.wants_to_stop is not None and self.wants_to_stop()
                if message := self.idleness.after_batch(self.search.options):
                    arguments.warn(message)

    def close(self) -> None:
        """Release the workers, pass their last answers to the search, and save it."""
        with self.session.guard():
            if self.pool is not None:
                self._keep(self.pool.close())
            self.inbox.tell_and_save()

    def _ask_whether_to_stop(self, seconds_of_call: float) -> None:
        if self.wants_to_stop is not None:
            self.inbox.tell_and_save_if_due(seconds_of_call)  # the user's callback may take long
            self.inbox.tell()
            self.is_stopped = self.wants_to_stop()

    def _tasks_for(self, request: Request) -> deque[Task]:
        calls = len(request.rows) if self.calls_singly else self.workers
        return deque(split(request, self.problem.vectorized, calls))

    def _points_for_free_workers(self) -> Request:
        """Return new points of an asynchronous search, one for each worker that has none."""
        assert isinstance(self.search, AsynchronousSearch)
        with self.session.guard():
            self.inbox.tell()
            request = self.search.hand_out(self.workers - len(self.search.ask().rows))
            if not self.search.progress.evaluations:
                self.session.save()  # a resumed run knows its log by these first points
        return request

    def _evaluate_here(self, tasks: deque[Task], deadline: float) -> None:
        while tasks and time.monotonic() < deadline:
            self.inbox.untold.append(answer := perform(self.problem, tasks.popleft()))
            self.inbox.tell_and_save_if_due(answer.seconds)

    def _evaluate_on_workers(self, pool: Pool, tasks: deque[Task], deadline: float) -> None:
        """Run the tasks on the workers. After an error, still collect the answers that come in."""
        try:
            self._keep_workers_busy(pool, tasks, deadline)
        except BaseException:
            if self.session.has_files:  # otherwise there is nowhere to keep the answers
                self._wait_for_calls_under_way(pool)
            raise
        if errors := self._wait_for_calls_under_way(pool):
            raise errors[0]

    def _keep_workers_busy(self, pool: Pool, tasks: deque[Task], deadline: float) -> None:
        """Send tasks to the workers until none is left. An asynchronous run keeps adding tasks."""
        errors: list[BaseException] = []
        has_files = self.session.has_files
        while (tasks or pool.is_busy) and time.monotonic() < deadline:
            with self.session.guard():
                collected = pool.collect(tasks)
                if new_errors := self._keep(collected):
                    errors += new_errors
                    # The calls under way get a while to finish, if a file can keep their answers.
                    grace = max(LEAST_GRACE, 2 * self.longest_seconds) if has_files else 0.0
                    deadline = min(deadline, time.monotonic() + grace)
            times = [each.seconds for each in collected if isinstance(each, Answer)]
            if self.is_asynchronous and times and not (errors or self.is_stopped):
                self._ask_whether_to_stop(max(times))
            with self.session.guard():
                if errors or self.is_stopped:
                    tasks.clear()
                elif self.is_asynchronous:
                    tasks += self._tasks_for(self._points_for_free_workers())
                pool.feed(tasks, self._chunk_size(pool, len(tasks)))
                self.inbox.tell_and_save_if_due(max(times, default=0.0))
            for message in pool.warnings[self.warnings_issued :]:
                self.warnings_issued += 1
                arguments.warn(message)
            if tasks or pool.is_busy:
                pool.wait(min(POLL_INTERVAL, deadline - time.monotonic()))
        if errors:
            raise errors[0]

    def _chunk_size(self, pool: Pool, waiting: int) -> int:
        """Return how many of the waiting tasks a free worker should get."""
        if self.session.has_files and not pool.answers_singly:
            return 1  # a finished answer must not wait, unsaved, behind a slow call
        # Chunks are small enough that every worker gets at least two more.
        by_time = pool.chunk_seconds / max(self.recent_seconds, 1e-6)
        return max(1, int(min(by_time, waiting / pool.size / 2)))

    def _wait_for_calls_under_way(self, pool: Pool) -> list[BaseException]:
        """Wait for calls that cannot be cancelled. Save their answers; return their exceptions."""
        errors = []
        while pool.must_be_waited_for:
            with self.session.guard():
                errors += self._keep(pool.collect(deque()))
                self.inbox.tell_and_save()
            pool.wait(POLL_INTERVAL)
        return errors

    def _keep(self, collected: list[Answer | BaseException]) -> list[BaseException]:
        """Put the workers' answers in the inbox, note their times, and return the exceptions."""
        errors = []
        for each in collected:
            if isinstance(each, BaseException):
                errors.append(each)
                continue
            self.inbox.untold.append(each)
            self.idleness.note(each.seconds)
            self.longest_seconds = max(self.longest_seconds, each.seconds)
            fading = 0.8 * min(self.recent_seconds, self.longest_seconds)
            self.recent_seconds = max(each.seconds, fading)
        return errors
