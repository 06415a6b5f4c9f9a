"""The log: a CSV file with a row per evaluation. docs/optimiser/files.md describes its format."""

import math
import zlib
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mocem.points import Vector
from mocem_opt.engine.search import Accepted, Search
from mocem_opt.inputs import arguments, values
from mocem_opt.inputs.log_columns import own_name
from mocem_opt.inputs.model_output import ModelOutput
from mocem_opt.inputs.option_list import is_number, refuse_look_alikes, text_of
from mocem_opt.storage.log_file import LogFile

VERSION = 2  # it adds options that are not numbers; a log without any is still of version 1


@dataclass
class LogPosition:
    """How much of the log is written. A checkpoint keeps this, to recognise its log."""

    rows: int = 0
    checksum: int = 0  # of those rows' numbers and points

    def count(self, cells: list[str]) -> None:
        """Count one more row, by the cells that hold its number and its point."""
        self.rows += 1
        self.checksum = zlib.crc32(",".join(cells).encode(), self.checksum)


class LoggedEvaluation(NamedTuple):
    """One row of a log, read back."""

    x: Vector
    seed: int | None
    output: ModelOutput


class Log:
    """One search's log, whose methods keep `position` up to date.

    The columns are: evaluation, the variables, the objectives, the violations, failed, seed (only
    for a noisy model), and log version.
    """

    def __init__(self, path: Path, search: Search, position: LogPosition) -> None:
        self.path, self.search, self.position = path, search, position
        self.columns_before = 1 + len(search.options.variables.names)  # before the objectives
        self.columns_after = 3 if search.options.is_noisy else 2  # after the violations
        self.file = LogFile(path, self.columns_before)
        self.column_types = values.column_types(search.options.variables)
        self.version = VERSION if object in self.column_types else 1
        for choice in search.options.variables.choices.values():
            refuse_look_alikes(choice.options, text_of)  # such as two lambdas
        self.header: list[str] = []
        self._form_of_header: tuple[int, int, bool] | None = None

    def open(self) -> None:
        """Create the file if it is missing, and warn if it lacks earlier evaluations."""
        if self.file.is_empty():
            self.position.rows = self.position.checksum = 0
        if not self.path.exists():
            self.path.touch()
        self.file.catch_up()
        self.file.warn_of_waiting_rows()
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
        table = []
        for row, point in enumerate(values.values_of(options.variables, accepted.x).tolist()):
            cells = [str(first_number + row), *map(_cell_for, point, self.column_types)]
            cells += ["" if math.isnan(value) else repr(value) for value in results[row]]
            cells.append(str(not accepted.worked[row]))
            if options.is_noisy:
                cells.append("" if accepted.seeds is None else str(accepted.seeds[row]))
            table.append([*cells, str(self.version)])
        self.file.append(self.header, table)
        for cells in table:
            self.position.count(cells[: self.columns_before])
        self.file.warn_of_waiting_rows()

    def beyond_the_checkpoint(self) -> list[LoggedEvaluation]:
        """Return the log's rows that the checkpoint lacks, and move `position` to the log's end.

        A file that is not this run's log raises a ValueError.
        """
        rows = self.file.rows()
        self.header = next(rows, [])
        if self.header[: self.columns_before] != self._wanted_header()[: self.columns_before]:
            raise ValueError("its columns differ")
        found = LogPosition()
        for cells in islice(rows, self.position.rows):
            found.count(cells[: self.columns_before])
        if found != self.position:
            raise ValueError("its rows differ")
        logged = []
        for number, cells in enumerate(rows, self.search.progress.evaluations + 1):
            if len(cells) != len(self.header) or cells[0] != str(number):
                raise ValueError(f"its row {self.position.rows + 1} is out of place")
            logged.append(self._parse(cells))
            self.position.count(cells[: self.columns_before])
        return logged

    def _parse(self, cells: list[str]) -> LoggedEvaluation:
        form, options = self.search.form, self.search.options
        names = self.header[self.columns_before : -self.columns_after]
        first_violation = own_name("violation 0", [*options.variables.names, *form.names])
        objectives = names.index(first_violation) if first_violation in names else len(names)
        x = values.read(options.variables, "the log", cells[1 : self.columns_before])
        results = cells[self.columns_before : -self.columns_after]
        numbers = np.array([[float(cell or "nan") for cell in results]])
        f, violation = np.hsplit(numbers, [objectives])
        output = ModelOutput(f, violation)
        if not form.objectives:  # then only the header knows the names that the model gave
            labels = tuple(name.removeprefix("'") for name in names[:objectives])
            output = ModelOutput(f, violation, labels, labels_are_names=True)
        seed = int(cells[-2]) if options.is_noisy and cells[-2] else None
        return LoggedEvaluation(x, seed, output)

    def _wanted_header(self) -> list[str]:
        form, options = self.search.form, self.search.options
        users_names = options.variables.names + form.names[: form.objectives]
        ours = ["evaluation", *(f"violation {i}" for i in range(form.constraints)), "failed"]
        ours += ["seed", "log version"] if options.is_noisy else ["log version"]
        first, *rest = (own_name(name, users_names) for name in ours)
        return [first, *map(_as_text, users_names), *rest]


def _cell_for(value: Any, column_type: type) -> str:
    """Return a variable's value as the text of its cell. A number keeps all its digits."""
    if column_type is not object:
        return repr(column_type(value))
    # An empty text gets a lone apostrophe, which tells it from a cell that was left blank.
    return repr(value) if is_number(value) else _as_text(text_of(value)) or "'"


def _as_text(name: str) -> str:
    """Put an apostrophe before a name such as "=cost", or a spreadsheet would run it."""
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name
