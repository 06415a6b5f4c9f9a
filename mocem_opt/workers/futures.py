"""Workers that joblib's other back ends provide: threads, a Dask cluster, or one of the user's."""

import pickle
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from copy import copy
from typing import Any

from joblib import Parallel, ParallelBackendBase, delayed

from mocem_opt.inputs.problem import Problem
from mocem_opt.workers.module_values import fingerprints
from mocem_opt.workers.shipping import SAME_NOISE, Shipment
from mocem_opt.workers.tasks import Answer, Task, perform


def _perform_some(
    problem: Problem, tasks: list[Task], seconds: float
) -> list[Answer | BaseException]:
    """Return answers to the first tasks: until the seconds have passed, or one of them raises."""
    answers: list[Answer | BaseException] = []
    end = time.monotonic() + seconds
    try:
        for task in tasks:
            answers.append(perform(problem, task))
            if time.monotonic() > end:
                break
    except BaseException as error:
        answers.append(error)
    return answers


def _call_through(back_end: ParallelBackendBase, function: Callable[..., Any], *values: Any) -> Any:
    """Have a back end make a call. With fewer than 2 jobs, joblib would bypass it."""
    return Parallel(2, backend=copy(back_end))([delayed(function)(*values)])[0]


class Futures:
    """A `Pool` on threads, on a Dask cluster, or on any other back end of joblib."""

    chunk_seconds = 0.1
    answers_singly = False

    def __init__(
        self, problem: Problem, size: int, back_end: ParallelBackendBase, is_asynchronous: bool
    ) -> None:
        self.problem, self.size, self.back_end = problem, size, back_end
        self.executor: Executor
        self.client = getattr(back_end, "client", None)
        # A cluster gets its tasks directly: joblib would keep them here if it had only one core.
        if self.client:
            self.executor = self.client.get_executor(pure=False)
            self.size = max(size, sum(self.client.nthreads().values()))
            if is_asynchronous:  # a task takes time to get there, so a few more wait on the cluster
                self.size += self.size // 5
        else:
            self.executor = ThreadPoolExecutor(size)
        self.uses_threads = not self.client and getattr(back_end, "uses_threads", False)
        self.running: dict[Future, list[Task]] = {}
        self.warnings: list[str] = []
        self.their_fingerprints: Future | None = None
        if not self.uses_threads:
            with suppress(pickle.PicklingError):  # the back end may have a way of its own
                self.shipment = Shipment(problem)
                self.warnings = self.shipment.warnings
                if self.shipment.has_generators and not problem.needs_seed:
                    self.shipment.warn(SAME_NOISE)
                if self.shipment.places:
                    self.their_fingerprints = self._submit(fingerprints, self.shipment.places)

    @property
    def is_busy(self) -> bool:
        """Return True while any task is out."""
        return bool(self.running)

    @property
    def must_be_waited_for(self) -> bool:
        """Return True while any task is out, unless the cluster has no workers to finish it."""
        return self.is_busy and (not self.client or bool(self.client.nthreads()))

    def feed(self, tasks: deque[Task], chunk: int) -> None:
        """Take up to `chunk` tasks off the queue for each free worker."""
        while tasks and len(self.running) < self.size:
            some = [tasks.popleft() for _ in range(min(chunk, len(tasks)))]
            self.running[self._submit(_perform_some, self.problem, some, self.chunk_seconds)] = some

    def wait(self, seconds: float) -> None:
        """Wait until a chunk of tasks has ended, but at most so long."""
        wait(self.running, max(0, seconds), FIRST_COMPLETED)

    def collect(self, tasks: deque[Task]) -> list[Answer | BaseException]:
        """Return the answers of the chunks that have ended, and queue what is left of those."""
        if (report := self.their_fingerprints) is not None and report.done():
            self.their_fingerprints = None
            if report.exception() is None:
                self.shipment.compare_modules(report.result())
        answers: list[Answer | BaseException] = []
        for future in [future for future in self.running if future.done()]:
            chunk, error = self.running.pop(future), future.exception()
            answered = future.result() if error is None else [error]
            answers += answered
            tasks.extendleft(reversed(chunk[len(answered) :]))
        return answers

    def close(self) -> list[Answer | BaseException]:
        """Return the last answers that have come in, without waiting for the rest."""
        answers = self.collect(deque())
        self.executor.shutdown(wait=False)
        return answers

    def _submit(self, function: Callable[..., Any], *values: Any) -> Future:
        if self.client or self.uses_threads:
            return self.executor.submit(function, *values)
        # A thread of ours waits for the back end.
        return self.executor.submit(_call_through, self.back_end, function, *values)
