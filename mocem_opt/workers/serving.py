"""What runs inside a worker process, and the messages between it and `processes.py`.

Down a worker's pipe go `Model`, a list of tasks, GIVE_BACK, `Rest` and END. Up it come `Ready`,
an (output, seconds) for each task, `UsedNoise`, GIVE_BACK, OUT_OF_DATE and `Raised`.
"""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections import deque
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import NamedTuple

import cloudpickle
from joblib.externals.loky.backend.utils import kill_process_tree

from mocem_opt.workers.module_values import Place, fingerprints, has_changed_files
from mocem_opt.workers.shipping import Arrival
from mocem_opt.workers.tasks import Task, perform

GIVE_BACK = "the tasks not yet begun"  # asks a worker to drop those, and is its reply
END = "end"
OUT_OF_DATE = "a module has been edited"  # a resting worker's last word, in the place of `Ready`


class Model(NamedTuple):
    """Begins a call of `minimize`. From then on the worker waits for tasks, however long."""

    folder: str
    search_path: list[str]
    pickled: bytes
    places: list[Place]


class Rest(NamedTuple):
    """Ends a call of `minimize`. The worker ends itself unless another begins within `seconds`."""

    seconds: float


class Ready(NamedTuple):
    """Says that the model is loaded. Until then no timeout runs."""

    fingerprints: dict[Place, str]


class UsedNoise(NamedTuple):
    """Says that the model has drawn from generators that arrived in these states."""

    states: set[str]


class Raised(NamedTuple):
    """The exception with which a worker ends."""

    error: BaseException
    traceback: str


def serve(pipe: Connection, lifeline: Connection) -> None:
    """Be a worker until told to end, or until the model raises, or the parent has gone."""
    # A Ctrl-C is to reach only the parent. In a session of its own, the worker can also be ended
    # together with all that the model has started. Windows has no sessions.
    if hasattr(os, "setsid"):
        os.setsid()
    else:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_the_parent, args=(lifeline,), daemon=True).start()
    try:
        _answer_messages(pipe)
    except BaseException as error:
        text = traceback.format_exc()
        try:
            pickle.loads(packed := cloudpickle.dumps(Raised(error, text)))
        except Exception:  # some exceptions do not survive the trip
            packed = pickle.dumps(Raised(RuntimeError(f"the model raised {error!r}"), text))
        with suppress(OSError):
            pipe.send_bytes(packed)


def _answer_messages(pipe: Connection) -> None:
    """Follow the parent's messages. Each task is answered as it ends, so a crash loses only one."""
    tasks: deque[Task] = deque()
    as_imported: dict[Place, str] = {}  # the model may change its module's values as it runs
    arrival, patience, calls, started = None, None, 0, time.time()
    while tasks or pipe.poll(patience):
        if tasks and arrival is not None and not pipe.poll():
            answer = perform(arrival.problem, task := tasks.popleft())
            calls += 1
            is_seeded = task.seed is not None and arrival.problem.takes_seed
            # Looking at the generators takes time, so it is done after calls 1, 2, 4, 8 and so on.
            if calls.bit_count() == 1:
                pipe.send(UsedNoise(arrival.newly_used_states(is_seeded)))
            pipe.send((answer.output, answer.seconds))
        elif isinstance(message := pipe.recv(), list):
            tasks.extend(message)
        elif isinstance(message, Model):
            if patience is not None and has_changed_files(since=started):
                pipe.send(OUT_OF_DATE)
                return
            os.chdir(message.folder)
            sys.path[:] = message.search_path
            arrival, patience, calls = Arrival(message.pickled, message.places), None, 0
            as_imported |= fingerprints(set(message.places) - as_imported.keys())
            pipe.send(Ready(as_imported))
        elif isinstance(message, Rest):
            arrival, patience = None, message.seconds
        elif message == GIVE_BACK:
            tasks.clear()
            pipe.send(GIVE_BACK)
        else:
            return


def _end_with_the_parent(lifeline: Connection) -> None:
    """Wait until the parent process has gone, and then kill this worker and all it has started."""
    # Nothing is ever sent on the lifeline: it closes with the parent. Each test covers a gap in the
    # other, for Windows keeps a dead parent's number, and a forked child keeps the lifeline open.
    parent = os.getppid()
    with suppress(OSError):  # on Windows, a closed pipe raises
        while os.getppid() == parent and not lifeline.poll(0.5):
            pass
    try:
        if hasattr(os, "setsid"):
            os.killpg(0, signal.SIGKILL)
        kill_process_tree(multiprocessing.current_process())
    finally:
        os._exit(1)
