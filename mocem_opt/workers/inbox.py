"""The model's answers on their way to the search and its files."""

import time
import warnings
from collections import deque
from itertools import groupby

import numpy as np

from mocem_opt.inputs.model_output import concatenate
from mocem_opt.storage.session import Session
from mocem_opt.workers.tasks import Answer

SLOW_CALL = 0.05  # seconds; the answer of a call that takes this long is saved at once


class Inbox:
    """Collects the model's answers in `untold`, to tell and save many of them at once."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self.untold: deque[Answer] = deque()
        self.last_saved, self.saving_interval = time.monotonic(), 0.05

    def tell_and_save_if_due(self, seconds_of_call: float) -> None:
        """Pass the answers on and save, unless the last call was quick and the last save recent."""
        # The very first answer goes at once, because it shows whether the options fit the model.
        is_first = not self.session.search.progress.evaluations
        is_due = time.monotonic() - self.last_saved >= self.saving_interval
        if is_first or is_due or seconds_of_call >= SLOW_CALL:
            self.tell_and_save()
        elif self.session.log is not None:  # a log gets each evaluation as it ends
            self.tell()

    def tell_and_save(self) -> None:
        """Pass the collected answers to the search, and bring its checkpoint up to date."""
        with self.session.guard():
            try:
                self.tell()
            finally:
                if self.session.needs_saving:
                    started = time.monotonic()
                    self.session.save()
                    # Saving should take a 15th of the time, but happen at least once a second.
                    self.saving_interval = min(1.0, 15 * (time.monotonic() - started))
        self.last_saved = time.monotonic()

    def tell(self) -> None:
        """Pass the collected answers to the search. If it refuses some, it still gets the rest."""
        if not self.untold:
            return
        errors, messages = [], []
        with self.session.guard():
            answers, self.untold = self.untold, deque()
            for _, alike in groupby(answers, key=lambda answer: answer.output.layout):
                group = list(alike)
                rows = np.concatenate([answer.rows for answer in group])
                output = concatenate([answer.output for answer in group])
                try:
                    messages += self.session.search.tell(output, rows=rows)
                except (ValueError, OSError) as error:
                    errors.append(error)
        if errors:
            raise errors[0]
        for message in messages:
            warnings.warn(message, RuntimeWarning, stacklevel=1)
