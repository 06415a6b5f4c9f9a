"""The log: a CSV file with a row per evaluation. docs/files.md describes its format."""

import codecs
import csv
import io
import math
import os
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mocem.optimize.engine.search import Accepted, Search
from mocem.optimize.inputs import arguments
from mocem.optimize.inputs.log_columns import own_name
from mocem.optimize.inputs.model_output import ModelOutput
from mocem.optimize.storage.atomic import atomic_write
from mocem.points import Vector

VERSION = 1
ENCODING = "utf-8-sig"  # its byte-order mark tells a spreadsheet how to read names such as "µm"


@dataclass
class LogPosition:
    """How much of the log is written. A checkpoint keeps this, to recognise its log."""

    rows: int = 0
    checksum: int = 0  # of those rows' numbers and points


class LoggedEvaluation(NamedTuple):
    """One row of a log, read back."""

    x: Vector
    seed: int | None
    output: ModelOutput


class Log:
    """One search's log, whose methods keep `position` up to date.

    The columns are: evaluation, the variables, the objectives, the violations, failed, seed (only
    for a noisy model), and log version.

    While another program has the file locked, as Excel does, new rows wait in a second file of the
    same format. `position` counts them too.
    """

    def __init__(self, path: Path, search: Search, position: LogPosition) -> None:
        self.path, self.search, self.position = path, search, position
        self.columns_before = 1 + len(search.options.variables.names)  # before the objectives
        self.columns_after = 3 if search.options.is_noisy else 2  # after the violations
        self.waiting_path = path.with_name(f"{path.name}.mocem-waiting.csv")
        self.header: list[str] = []
        self._form_of_header: tuple[int, int, bool] | None = None
        self._headers_written: dict[Path, list[str]] = {}
        self._has_waiting_rows = self._has_warned = False

    def is_empty(self) -> bool:
        """Return True if the file does not exist, or has no content."""
        return not self.path.exists() or self.path.stat().st_size == 0

    def open(self) -> None:
        """Create the file if it is missing, and warn if it lacks earlier evaluations."""
        if self.is_empty():
            self.position.rows = self.position.checksum = 0
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self.path.touch()
        if missing := self.search.progress.evaluations - self.position.rows:
            arguments.warn(f"{self.path} lacks {missing:,} earlier evaluations")

    def append(self, accepted: Accepted) -> None:
        """Add a row for each evaluation that the search has just counted."""
        form, options = self.search.form, self.search.options
        form_now = form.objectives, form.constraints, form.labels_are_names
        if form_now != self._form_of_header:  # the model has shown new columns
            self.header, self._form_of_header = self._wanted_header(), form_now
        first_number = self.search.progress.evaluations - len(accepted.x) + 1
        results = np.hstack([accepted.f[:, : form.objectives], accepted.violation]).tolist()
        is_integer, table = options.variables.integer.tolist(), []
        for row, point in enumerate(accepted.x.tolist()):
            cells = [str(first_number + row)]
            for value, whole in zip(point, is_integer, strict=True):
                cells.append(repr(int(value) if whole else value))
            cells += ["" if math.isnan(value) else repr(value) for value in results[row]]
            cells.append(str(not accepted.worked[row]))
            if options.is_noisy:
                cells.append("" if accepted.seeds is None else str(accepted.seeds[row]))
            table.append([*cells, str(VERSION)])
        try:
            self._take_in_waiting_rows()
            self._write(self.path, self.header, table)
        except PermissionError:
            self._write(self.waiting_path, self.header, table)
            self._has_waiting_rows = True
        for cells in table:
            self._count(cells)
        if self._has_waiting_rows and not self._has_warned:
            self._has_warned = True
            arguments.warn(
                f"{self.path} cannot be written; is it open in a spreadsheet? The run goes on. New "
                f"rows wait in {self.waiting_path.name}, and join the log once it is free"
            )

    def take_in_rows_left_waiting(self) -> None:
        """Move into the log the rows that an earlier call left waiting.

        A log that another program has locked raises a PermissionError, before any work is done.
        """
        self._has_waiting_rows = self.waiting_path.exists()
        try:
            if self._has_waiting_rows or self.path.exists():
                self.path.open("ab").close()
            self._take_in_waiting_rows()
        except PermissionError as error:
            if error.errno is None:
                raise
            cause = "the log cannot be written; if it is open in a spreadsheet, close it"
            raise PermissionError(error.errno, cause, str(self.path)) from None

    def catch_up(self) -> None:
        """Move any waiting rows into the log, if that can be written by now."""
        with suppress(OSError):
            self._take_in_waiting_rows()

    def sync(self) -> None:
        """Force the rows onto the disk, as they must be before a checkpoint says that they are."""
        path = self.waiting_path if self._has_waiting_rows else self.path
        if path.exists():
            with suppress(PermissionError), path.open("ab") as file:
                os.fsync(file.fileno())

    def beyond_the_checkpoint(self) -> Iterator[LoggedEvaluation]:
        """Yield the rows after `position`. The caller must tell each to the search before the next.

        A file that is not this run's log raises a ValueError. Half a last line, which a kill can
        leave, is cut off the file.
        """
        end_of_whole_lines = 0
        with self.path.open("rb+") as file:

            def whole_lines() -> Iterator[str]:
                nonlocal end_of_whole_lines
                for line in file:
                    if line.endswith(b"\n"):
                        end_of_whole_lines += len(line)
                        yield line.decode(ENCODING)

            rows = csv.reader(whole_lines())
            self.header = self._headers_written[self.path] = next(rows, [])
            if self.header[: self.columns_before] != self._wanted_header()[: self.columns_before]:
                raise ValueError("its columns differ")
            checksum = 0
            for _ in range(self.position.rows):
                checksum = self._checksum(next(rows, []), checksum)
            if checksum != self.position.checksum:
                raise ValueError("its rows differ")
            for cells in rows:
                next_number = str(self.search.progress.evaluations + 1)
                if len(cells) != len(self.header) or cells[0] != next_number:
                    raise ValueError(f"its row {self.position.rows + 1} is out of place")
                yield self._parse(cells)
                self._count(cells)
            file.truncate(end_of_whole_lines)

    def _parse(self, cells: list[str]) -> LoggedEvaluation:
        form, options = self.search.form, self.search.options
        names = self.header[self.columns_before : -self.columns_after]
        first_violation = own_name("violation 0", [*options.variables.names, *form.names])
        objectives = names.index(first_violation) if first_violation in names else len(names)
        values = np.array([[float(cell or "nan") for cell in cells[1 : -self.columns_after]]])
        variables = self.columns_before - 1
        x, f, violation = np.hsplit(values, [variables, variables + objectives])
        output = ModelOutput(f, violation)
        if not form.objectives:  # then only the header knows the names that the model gave
            labels = tuple(name.removeprefix("'") for name in names[:objectives])
            output = ModelOutput(f, violation, labels, labels_are_names=True)
        seed = int(cells[-2]) if options.is_noisy and cells[-2] else None
        return LoggedEvaluation(x[0], seed, output)

    def _checksum(self, cells: list[str], so_far: int) -> int:
        return zlib.crc32(",".join(cells[: self.columns_before]).encode(), so_far)

    def _count(self, cells: list[str]) -> None:
        self.position.rows += 1
        self.position.checksum = self._checksum(cells, self.position.checksum)

    def _wanted_header(self) -> list[str]:
        form, options = self.search.form, self.search.options
        users_names = options.variables.names + form.names[: form.objectives]
        ours = ["evaluation", *(f"violation {i}" for i in range(form.constraints)), "failed"]
        ours += ["seed", "log version"] if options.is_noisy else ["log version"]
        first, *rest = (own_name(name, users_names) for name in ours)
        return [first, *map(_as_text, users_names), *rest]

    def _take_in_waiting_rows(self) -> None:
        if not self._has_waiting_rows:
            return
        self.path.open("ab").close()  # this fails at once if the log is still locked
        # A kill may have cut a line short, or come after some of these rows were moved.
        try:
            ours, before = _whole_rows(self.path), self.columns_before
            header, *waiting = _whole_rows(self.waiting_path) or [[]]
            if ours and waiting and (ours[0][:before] != header[:before] or ours[0][len(header) :]):
                raise ValueError
        except (ValueError, csv.Error):
            raise PermissionError(
                f"{self.path} has been edited, so its newest rows stay in {self.waiting_path.name}"
            ) from None
        numbers = {cells[0] for cells in ours if cells}
        if new_rows := [cells for cells in waiting if cells[0] not in numbers]:
            self._rewrite(self.path, header, ours, new_rows)
        self.waiting_path.unlink()
        self._headers_written.pop(self.waiting_path, None)
        self._has_waiting_rows = False

    def _write(self, path: Path, header: list[str], table: list[list[str]]) -> None:
        """Add rows to a file, after rewriting it if it has another header or none."""
        with path.open("ab") as file:
            if self._headers_written.get(path) == header:
                file.write(_as_csv(table))
                return
        self._rewrite(path, header, _whole_rows(path), table)

    def _rewrite(
        self, path: Path, header: list[str], old: list[list[str]], new: list[list[str]]
    ) -> None:
        """Replace a file by its old rows and some new ones. Old rows leave new columns empty."""
        before, blanks = self.columns_before, [""] * (len(header) - len(old[0]) if old else 0)
        widened = [cells[:before] + blanks + cells[before:] for cells in old[1:]]
        with atomic_write(path) as draft:
            draft.write_bytes(codecs.BOM_UTF8 + _as_csv([header, *widened, *new]))
        self._headers_written[path] = header


def _whole_rows(path: Path) -> list[list[str]]:
    """Return a log's rows, its header first, without half a last line."""
    content = path.read_bytes()
    text = content[: content.rfind(b"\n") + 1].decode(ENCODING)
    return list(csv.reader(io.StringIO(text, newline="")))


def _as_text(name: str) -> str:
    """Return a name that no spreadsheet runs as a formula, as it would "=cost"."""
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name


def _as_csv(rows: Iterable[Sequence[str]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode()
