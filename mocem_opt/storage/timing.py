"""How often to save, and holding a Ctrl-C back while that happens."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class SavingPace:
    """Saving is due after a second's work, or sooner if it then takes under a 15th of the time."""

    def __init__(self) -> None:
        self.interval = 0.05  # seconds, until a save has been timed

    @contextmanager
    def timing(self) -> Iterator[None]:
        """Time the save in the block, and set the interval from that."""
        started = time.monotonic()
        yield
        self.interval = min(1.0, 15 * (time.monotonic() - started))

    def is_due(self, unsaved_seconds: float) -> bool:
        """Return True if so many seconds of work should be saved now."""
        return unsaved_seconds >= self.interval


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold a Ctrl-C back until the block has ended. A second Ctrl-C gets through at once."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield  # Ctrl-C does not come here, or the user's program handles it
        return
    heard: list[int] = []

    def note(number: int, frame: object) -> None:
        if heard:
            raise KeyboardInterrupt
        heard.append(number)

    signal.signal(signal.SIGINT, note)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if heard:
        raise KeyboardInterrupt
