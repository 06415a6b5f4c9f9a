"""One run at a time on a checkpoint or a log."""

import gc
import hashlib
import os
import tempfile
import weakref
from pathlib import Path
from typing import Protocol

from filelock import BaseFileLock, FileLock, Timeout


class Holder(Protocol):
    """What holds a lock: a `Session`."""

    is_resting: bool  # its optimiser's last call was `tell`

    def give_way(self) -> None:
        """Release the locks."""


_HOLDERS: "weakref.WeakValueDictionary[Path, Holder]" = weakref.WeakValueDictionary()


def claim(path: Path, new_holder: Holder) -> BaseFileLock:
    """Return a lock on a path, or raise a ValueError if another run holds it.

    The lock lasts until it is released or dropped, or its process ends in any way. A holder in this
    process that is resting gives way, so that a program may resume by making its optimiser anew.
    """
    if (holder := _HOLDERS.get(path)) is not None and holder.is_resting:
        holder.give_way()
    del holder  # so that the garbage collector can free it below
    # The lock's file is left behind, so it goes in the temporary folder and not beside the user's.
    name = hashlib.sha256(os.fsencode(path) + os.fsencode(os.path.expanduser("~"))).hexdigest()[:24]
    lock = FileLock(Path(tempfile.gettempdir(), f"mocem-{name}.lock"), thread_local=False)
    for is_last in False, True:
        try:
            lock.acquire(timeout=0)
            break
        except Timeout:
            if is_last:
                raise ValueError(
                    f"{path} is in use by another optimiser. Let that one finish, or `del` it, or "
                    "choose another path; Optimizer.load reads a checkpoint at any time"
                ) from None
            gc.collect()  # the other may be one that nothing refers to any more
    _HOLDERS[path] = new_holder
    return lock
