"""One search with its checkpoint and its log."""

import csv
import secrets
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, nullcontext
from pathlib import Path
from typing import NamedTuple

from mocem_opt.engine.asynchronous import AsynchronousSearch
from mocem_opt.engine.search import Search
from mocem_opt.storage import catch_up, checkpoint, checkpoint_file
from mocem_opt.storage.checkpoint_file import Arrays, Header
from mocem_opt.storage.log import Log, LogPosition
from mocem_opt.storage.timing import uninterrupted


class LastSeen(NamedTuple):
    """A checkpoint's stamp and file status when this session last read or wrote it."""

    stamp: str
    status: tuple[int, int, int] | None  # if this is unchanged, the file need not be read again


class Session:
    """Keeps a search's files up to date. Either path may be None."""

    def __init__(self, search: Search, checkpoint_path: Path | None, log_path: Path | None) -> None:
        self.search, self.checkpoint_path, self.log_path = search, checkpoint_path, log_path
        self.log: Log | None = None
        self.log_position = LogPosition()
        # A session is idle if all is saved. A newer one in this process may then take its files.
        self.is_idle = self.has_given_way = False
        self._saved_counts = -1, -1
        self._locks: list[Callable[[], object]] = []  # calling one releases it
        self._last_seen: dict[Path, LastSeen] = {}

    @property
    def has_files(self) -> bool:
        """Return True if there is a checkpoint or a log to keep evaluations in."""
        return self.checkpoint_path is not None or self.log_path is not None

    @property
    def needs_saving(self) -> bool:
        """Return True if the checkpoint is out of date, and the search can be saved now."""
        has_news = self._counts() != self._saved_counts
        return self.checkpoint_path is not None and has_news and not self.search.is_mid_step

    def guard(self) -> AbstractContextManager[None]:
        """Return a context manager that delays a Ctrl-C, so that a result can be saved first."""
        return uninterrupted() if self.has_files else nullcontext()

    def open(self) -> None:
        """Lock the checkpoint and the log, resume the search from them, and start logging."""
        path = self.checkpoint_path
        if path is not None and path == self.log_path:
            raise ValueError(f"the log and the checkpoint must be two files, not both {path}")
        for each in filter(None, [path, self.log_path]):
            self._locks.append(self._claim(each))
        version = None  # of the checkpoint, if there is one to resume
        if path is not None and _has_content(path):
            header, arrays = checkpoint_file.read(path)
            self.log_position = checkpoint.resume(self.search, header, arrays, path)
            self._last_seen[path] = LastSeen(header.get("stamp", ""), None)
            version = header["version"]
        if self.log_path is not None:
            log = Log(self.log_path, self.search, self.log_position)
            if not log.file.is_empty():
                self._catch_up(log, version)
            self.log = log  # only now, so that `close` cannot touch a file that is not ours
            log.open()
            self.search.watchers.append(log.append)

    def restore(self, path: Path, header: Header, arrays: Arrays) -> None:
        """Load a checkpoint into the search. The session does not lock that file or save to it."""
        self.log_position = checkpoint.restore(self.search, header, arrays)
        self._last_seen[path] = LastSeen(header.get("stamp", ""), None)

    def save(self) -> None:
        """Write the session's own checkpoint, if it has one that needs saving."""
        if self.checkpoint_path is not None and self.needs_saving:
            self.save_to(self.checkpoint_path)

    def save_to(self, path: Path) -> None:
        """Write a checkpoint, unless that would overwrite another file or another run's work."""
        if self.search.is_mid_step:
            raise ValueError(
                "the optimiser was interrupted in the midst of a step; load its last save"
            )
        is_own = path == self.checkpoint_path
        with ExitStack() as extra_lock:
            if not (is_own and self._locks):
                extra_lock.callback(self._claim(path))
            self._check_may_replace(path)
            if self.log is not None:
                self.log.file.sync()
            stamp = secrets.token_hex(8)
            checkpoint.save(self.search, self.log_position, path, stamp)
            self._last_seen[path] = LastSeen(stamp, _status(path))
        if is_own:
            self._saved_counts = self._counts()

    def give_way(self) -> None:
        """Release the files to a newer session in this process, and note that it has them now."""
        self.has_given_way = bool(self._locks)
        self.close()

    def close(self) -> None:
        """Move any waiting rows into the log if it can be written, and release the locks."""
        try:
            if self.log is not None and self._locks:
                self.log.file.catch_up()
        finally:
            while self._locks:
                release = self._locks.pop()
                release()

    def _counts(self) -> tuple[int, int]:
        """Return the numbers of finished and of pending evaluations, which show any change."""
        return self.search.progress.evaluations, int(self.search.batch.is_pending.sum())

    def _catch_up(self, log: Log, checkpoint_version: int | None) -> None:
        """Tell the search of the evaluations that reached the log but not the checkpoint."""
        try:
            if checkpoint_version is None:
                raise ValueError("there is no checkpoint to resume")
            logged = log.beyond_the_checkpoint()
            if isinstance(self.search, AsynchronousSearch):
                catch_up.replay_asynchronous(self.search, logged)
            else:
                catch_up.replay(self.search, logged, checkpoint_version < checkpoint_file.VERSION)
        except (ValueError, csv.Error) as error:
            raise ValueError(
                f"{log.path} exists and is not this run's log ({error}); it was left as it is. "
                "Choose another path. To build on it, pass its path as known"
            ) from None

    def _check_may_replace(self, path: Path) -> None:
        """Raise a ValueError if the file is no checkpoint, or another optimiser has saved to it."""
        last_seen = self._last_seen.get(path)
        if not _has_content(path) or (last_seen and last_seen.status == _status(path)):
            return
        header, _ = checkpoint_file.read(path)
        if last_seen and header.get("stamp", "") != last_seen.stamp:
            raise ValueError(
                f"another optimiser has saved to {path} since this one did, and its results "
                "would be lost. This one still has its own: save it to another path"
            )

    def _claim(self, path: Path) -> Callable[[], object]:
        from mocem_opt.storage import locks  # slow to import

        return locks.claim(path, self)


def _has_content(path: Path) -> bool:
    return path.exists() and path.stat().st_size > 0


def _status(path: Path) -> tuple[int, int, int]:
    status = path.stat()
    return status.st_ino, status.st_mtime_ns, status.st_size
