"""File locks, so that only one run at a time writes to a checkpoint or a log."""

import gc
import os
import weakref
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

# The `Session` of this process that holds the lock on each path.
_HOLDERS: "weakref.WeakValueDictionary[Path, Any]" = weakref.WeakValueDictionary()


def _remove(lock: FileLock, owner: int) -> None:
    if os.getpid() != owner:  # a forked child must leave its parent's lock alone
        return
    # The file goes while it is still locked, and filelock sees to it that nobody locks a file that
    # has gone. Windows refuses this, but there filelock removes the file itself.
    with suppress(OSError):
        os.unlink(lock.lock_file)
    lock.release()


def claim(path: Path, new_holder: Any) -> Callable[[], object]:
    """Lock a path and return a function that releases it. If it is in use, raise a ValueError.

    The lock also ends when its holder is dropped, or its process ends. It is a hidden file beside
    the path, because that is the one place that all jobs agree on.

    If an idle session of this process holds the lock, it has to release it. So a program may
    resume by making its optimiser anew.
    """
    if (holder := _HOLDERS.get(path)) is not None and holder.is_idle:
        holder.give_way()
    del holder  # so that the garbage collector can free it below
    lock = FileLock(path.with_name(f".{path.name}.mocem-lock"), timeout=0, thread_local=False)
    try:
        try:
            lock.acquire()
        except Timeout:
            gc.collect()  # the other may be one that nothing refers to any more
            lock.acquire()
    except Timeout:
        raise ValueError(
            f"{path} is in use by another optimiser. Let that one finish, or `del` it, or "
            "choose another path; Optimizer.load reads a checkpoint at any time"
        ) from None
    except OSError as error:  # such as a folder that cannot be written: name the user's file
        raise OSError(error.errno, error.strerror, str(path)) from None
    _HOLDERS[path] = new_holder
    return weakref.finalize(new_holder, _remove, lock, os.getpid())
