"""Workers that are processes of their own, so that one can die or be ended without the others.

Each has a pipe. Down it go: a tuple with the working folder, the search path and the pickled
problem; a list of tasks; GIVE_BACK; or an empty list, which ends the worker. Up it come: None, once
the problem is loaded; (output, seconds) for each task; GIVE_BACK; or (exception, traceback).
"""

import math
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections import deque
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from multiprocessing.util import Finalize

import cloudpickle
from joblib import cpu_count
from joblib.externals.loky.backend import get_context
from joblib.externals.loky.backend.utils import kill_process_tree
from joblib.externals.loky.process_executor import TerminatedWorkerError

from mocem.optimize.inputs.model_output import failure
from mocem.optimize.inputs.problem import Problem
from mocem.optimize.workers.tasks import Answer, Task, perform

GIVE_BACK = "the tasks not yet begun"  # asks a worker to drop those, and is its reply
STUCK_SECONDS = 0.1  # seconds on one task, after which those behind it go to other workers
# An idle worker is used again for this many seconds. It ends itself only after twice as long, so
# that it is not taken up just as it ends.
RESTING_SECONDS = 150
THREAD_LIMITS = [f"{name}_NUM_THREADS" for name in ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR")]


def _serve(pipe: Connection, parent: int) -> None:
    """Run in a worker, and answer each task as it ends, so that a crash loses only one."""
    if hasattr(os, "setsid"):
        # In a session of its own, the worker can be ended together with all that the model has
        # started, and a Ctrl-C reaches only the parent.
        os.setsid()
        threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    try:
        tasks: deque[Task] = deque()
        problem: Problem | None = None
        while tasks or pipe.poll(2 * RESTING_SECONDS):
            if tasks and problem is not None and not pipe.poll():
                answer = perform(problem, tasks.popleft())
                pipe.send((answer.output, answer.seconds))
            elif (message := pipe.recv()) == GIVE_BACK:
                tasks.clear()
                pipe.send(GIVE_BACK)
            elif isinstance(message, tuple):  # a call of minimize begins
                folder, sys.path[:], packed = message
                os.chdir(folder)
                problem = pickle.loads(packed)
                pipe.send(None)  # ready: starting up does not count against a timeout
            elif message:
                tasks.extend(message)
            else:
                return
    except BaseException as error:
        text = traceback.format_exc()
        try:
            pickle.loads(packed := cloudpickle.dumps((error, text)))
        except Exception:  # some exceptions do not survive the trip
            packed = pickle.dumps((RuntimeError(f"the model raised {error!r}"), text))
        with suppress(OSError):
            pipe.send_bytes(packed)


def _end_with(parent: int) -> None:
    """Wait until the parent process has gone, and then kill this worker and all it has started."""
    while os.getppid() == parent:
        time.sleep(0.5)
    os.killpg(0, signal.SIGKILL)


class Worker:
    """The parent's view of one process: its pipe, and the tasks that it has not yet answered."""

    def __init__(self, environment: dict[str, str]) -> None:
        context = get_context("loky")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs, os.getpid()), env=environment)
        self.process.start()
        theirs.close()
        self.tasks: deque[Task] = deque()
        self.has_model = self.is_ready = self.is_giving_back = False
        self.since = 0.0  # when its present task began, or when it went to rest
        self.origin = os.getpid(), environment
        self.end = Finalize(None, self._end, exitpriority=10)  # at the latest when Python exits

    def _end(self) -> None:
        """End the process, and all that it has started."""
        if self.is_ready and not self.tasks:  # let it tidy up
            with suppress(OSError):
                self.pipe.send([])
            self.process.join(1)
        if self.process.is_alive():
            kill_process_tree(self.process)
        with suppress(AttributeError, OSError):
            os.killpg(self.process.pid, signal.SIGKILL)


_RESTING: list[Worker] = []


def _resting_or_new_worker(environment: dict[str, str]) -> Worker:
    """Return a worker that an earlier call left, if one is fit: a new one takes time to start."""
    with suppress(IndexError):
        while worker := _RESTING.pop():
            is_fresh = time.monotonic() - worker.since < RESTING_SECONDS
            if is_fresh and worker.origin == (os.getpid(), environment) and not worker.pipe.poll():
                worker.has_model = worker.is_ready = False
                return worker
            worker.end()
    return Worker(environment)


class Processes:
    """An `evaluator.Pool` of our own processes. A worker that passes the timeout is ended."""

    chunk_seconds = 0.05

    def __init__(self, problem: Problem, size: int, timeout: float) -> None:
        try:
            self.model_message = os.getcwd(), list(sys.path), cloudpickle.dumps(problem)
        except Exception as error:
            raise pickle.PicklingError(
                f"workers and timeout run the model in other processes, and it cannot be sent "
                f"there: {error}"
            ) from error
        threads = str(max(1, cpu_count() // size))
        self.environment = dict.fromkeys(THREAD_LIMITS, threads) | dict(os.environ)
        self.size, self.timeout = size, timeout
        self.workers: list[Worker] = []

    @property
    def is_busy(self) -> bool:
        """Return True while any task is out."""
        return any(worker.tasks for worker in self.workers)

    def feed(self, tasks: deque[Task], chunk: int) -> None:
        """Start workers as needed, and take up to `chunk` tasks off the queue for each free one."""
        while len(self.workers) < min(self.size, len(tasks)):
            self.workers.append(_resting_or_new_worker(self.environment))
        for worker in self.workers:
            with suppress(OSError):  # `collect` reports a death
                if not worker.has_model:
                    worker.has_model = True
                    worker.pipe.send(self.model_message)
                elif worker.is_ready and tasks and not (worker.tasks or worker.is_giving_back):
                    worker.tasks.extend(tasks.popleft() for _ in range(min(chunk, len(tasks))))
                    worker.since = time.monotonic()
                    worker.pipe.send(list(worker.tasks))

    def wait(self, seconds: float) -> None:
        """Wait until a worker sends something or a timeout is due, but at most so long."""
        ends = [w.since + self.timeout - time.monotonic() for w in self.workers if w.tasks]
        wait([worker.pipe for worker in self.workers], max(0, min([seconds, *ends])))

    def collect(self, tasks: deque[Task]) -> list[Answer | BaseException]:
        """Return what has come in, and remove the workers that have died or passed the timeout."""
        answers: list[Answer | BaseException] = []
        for worker in list(self.workers):
            if not self._receive(worker, answers, tasks):
                worker.is_ready = False
            elif worker.tasks and time.monotonic() - worker.since > self.timeout:
                late, *untouched = worker.tasks
                warning = (
                    f"an evaluation passed the timeout of {self.timeout:g} s; such points are "
                    "counted in result.failed and the search goes on"
                )
                answers.append(Answer(late.rows, failure(len(late.rows), warning), self.timeout))
                tasks.extendleft(reversed(untouched))
            else:
                self._take_back_if_stuck(worker, tasks)
                continue
            worker.end()
            worker.pipe.close()
            self.workers.remove(worker)
        return answers

    def _take_back_if_stuck(self, worker: Worker, tasks: deque[Task]) -> None:
        """Put back on the queue the tasks of a chunk that are waiting behind a slow one."""
        is_stuck = len(worker.tasks) > 1 and time.monotonic() - worker.since > STUCK_SECONDS
        if is_stuck and not worker.is_giving_back:
            worker.is_giving_back = True
            with suppress(OSError):
                worker.pipe.send(GIVE_BACK)
                # If it has not answered yet, it will read that before it begins another.
                while len(worker.tasks) > 1 and not worker.pipe.poll():
                    tasks.appendleft(worker.tasks.pop())

    def _receive(
        self, worker: Worker, answers: list[Answer | BaseException], tasks: deque[Task]
    ) -> bool:
        """Add what a worker has sent to `answers`, and return True if the worker can go on."""
        with suppress(EOFError, OSError):
            is_alive = worker.process.is_alive()  # its children may hold the pipe open after it
            while worker.pipe.poll():
                if (message := worker.pipe.recv()) is None:
                    worker.is_ready = True
                elif message == GIVE_BACK:
                    tasks.extendleft(reversed(worker.tasks))
                    worker.tasks.clear()
                    worker.is_giving_back = False
                elif isinstance(error := message[0], BaseException):
                    error.__cause__ = RuntimeError(f"in a worker:\n{message[1]}")
                    answers.append(error)
                    return False
                else:
                    output, seconds = message
                    answers.append(Answer(worker.tasks.popleft().rows, output, seconds))
                    worker.since = time.monotonic()
            if is_alive:
                return True
        where = f" at x = {worker.tasks[0].x}" if worker.tasks else ""
        answers.append(TerminatedWorkerError(f"a worker died{where}"))
        return False

    def close(self) -> list[Answer | BaseException]:
        """Return the last answers. Free workers rest for a later call, and the others are ended."""
        answers: list[Answer | BaseException] = []
        for worker in self.workers:
            is_free = worker.is_ready and not (worker.tasks or worker.is_giving_back)
            if is_free and self.timeout == math.inf:
                worker.since = time.monotonic()
                _RESTING.append(worker)
                continue
            worker.end()
            self._receive(worker, answers, deque())
            worker.pipe.close()
        self.workers = []
        return answers
