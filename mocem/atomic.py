"""Writing a file whole or not at all, so that a kill or a full disk never leaves half of one."""

import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

DRAFTS = ".*.mocem-draft"  # the pattern of what a kill can leave beside a file
RETRY_SECONDS = 10.0  # for which a file that is in use is tried again


@contextmanager
def atomic_write(path: Path) -> Iterator[Path]:
    """Yield the path of a draft to write. It replaces `path` in one step if the block succeeds."""
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(DRAFTS.replace("*", secrets.token_hex(6)))
    try:
        yield draft
        _replace(path, draft)
    except OSError as error:
        if error.errno is None:
            raise
        # An error such as "disk full" names no file, so give it the user's.
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def _replace(path: Path, draft: Path) -> None:
    """Put the draft in the file's place. Windows refuses that while a reader has the file open."""
    deadline = time.monotonic() + RETRY_SECONDS
    while True:
        try:
            draft.replace(path)
            return
        except PermissionError:
            if time.monotonic() >= deadline:
                raise
            time.sleep(0.05)


def write_text(path: Path, text: str) -> None:
    """Replace a file by some text in UTF-8, in one step. Missing folders are made."""
    with atomic_write(path) as draft:
        draft.write_text(text, encoding="utf-8", newline="")
