"""Workers that joblib's other back ends provide: threads, a Dask cluster, or one of the user's."""

from collections import deque
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from copy import copy

from joblib import Parallel, ParallelBackendBase, delayed

from mocem.optimize.inputs.problem import Problem
from mocem.optimize.workers.tasks import Answer, Task, perform


def _perform_all(problem: Problem, tasks: list[Task]) -> list[Answer | BaseException]:
    """Return the tasks' answers, up to and including any exception, so that none is lost."""
    answers: list[Answer | BaseException] = []
    try:
        for task in tasks:
            answers.append(perform(problem, task))
    except BaseException as error:
        answers.append(error)
    return answers


def _perform_through(
    back_end: ParallelBackendBase, problem: Problem, tasks: list[Task]
) -> list[Answer | BaseException]:
    """Have a back end perform the tasks. With fewer than 2 jobs, joblib would bypass it."""
    return Parallel(2, backend=copy(back_end))([delayed(_perform_all)(problem, tasks)])[0]


class Futures:
    """An `evaluator.Pool` on threads, on a Dask cluster, or on any other back end of joblib."""

    chunk_seconds = 0.1

    def __init__(self, problem: Problem, size: int, back_end: ParallelBackendBase) -> None:
        self.problem, self.size, self.back_end = problem, size, back_end
        self.executor: Executor
        # A cluster gets its tasks directly: joblib would keep them here if it had only one core.
        if client := getattr(back_end, "client", None):
            self.executor = client.get_executor(pure=False)
            self.size = max(size, sum(client.nthreads().values()))
        else:
            self.executor = ThreadPoolExecutor(size)
        self.is_direct = bool(client) or getattr(back_end, "uses_threads", False)
        self.running: set[Future] = set()

    @property
    def is_busy(self) -> bool:
        """Return True while any task is out."""
        return bool(self.running)

    def feed(self, tasks: deque[Task], chunk: int) -> None:
        """Take up to `chunk` tasks off the queue for each free worker."""
        while tasks and len(self.running) < self.size:
            some = [tasks.popleft() for _ in range(min(chunk, len(tasks)))]
            if self.is_direct:
                future = self.executor.submit(_perform_all, self.problem, some)
            else:  # a thread of ours waits for the back end
                future = self.executor.submit(_perform_through, self.back_end, self.problem, some)
            self.running.add(future)

    def wait(self, seconds: float) -> None:
        """Wait until a chunk of tasks has ended, but at most so long."""
        wait(self.running, max(0, seconds), FIRST_COMPLETED)

    def collect(self, tasks: deque[Task]) -> list[Answer | BaseException]:
        """Return the answers of the chunks that have ended. No task goes back on the queue."""
        answers: list[Answer | BaseException] = []
        for future in [future for future in self.running if future.done()]:
            self.running.remove(future)
            error = future.exception()
            answers += future.result() if error is None else [error]
        return answers

    def close(self) -> list[Answer | BaseException]:
        """Return the last answers that have come in, without waiting for the rest."""
        answers = self.collect(deque())
        self.executor.shutdown(wait=False)
        return answers
