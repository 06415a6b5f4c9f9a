"""The contract that workers meet, and the choice of workers for a run."""

import multiprocessing
from collections import deque
from typing import Protocol

import numpy as np

from mocem_opt.inputs.problem import Problem
from mocem_opt.workers.tasks import Answer, Task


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


def pool_for(problem: Problem, workers: int, timeout: float, is_asynchronous: bool) -> Pool | None:
    """Return the workers that suit joblib's active back end, or None to call the model here."""
    has_timeout = timeout < np.inf
    if workers == 1 and not has_timeout:
        return None
    from joblib import cpu_count
    from joblib.parallel import get_active_backend

    from mocem_opt.workers.futures import Futures
    from mocem_opt.workers.processes import Processes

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
    return Futures(problem, size, back_end, is_asynchronous)
