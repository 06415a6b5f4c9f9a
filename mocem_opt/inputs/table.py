"""Named columns of cells, from a frame or from a file, and the numbers in them."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import filterfalse, islice, zip_longest
from typing import Any

import numpy as np

from mocem.points import Mask, Matrix, Vector
from mocem_opt.inputs import arrays, sheet_numbers
from mocem_opt.inputs.arrays import Labels
from mocem_opt.inputs.sheet_numbers import NotANumber, is_blank, is_quantity, readings, tidy

YES = {"yes", "y", "x", "failed", *sheet_numbers.TRUE_WORDS}
NO = {"no", "n", "ok", *sheet_numbers.FALSE_WORDS}
# The labels of rows that sum up the others. A real run may be called "max", but hardly "mean".
SUMMARY = re.compile(
    r"((sub|grand )?totals?|sum|mean|average|avg|median|sd|std\.? ?(dev)?|count):?"
)
EXTREME = re.compile(r"(min|max)(imum|\.)?:?|(25|50|75)%")


@dataclass
class Table:
    """Columns of equal length. A column is an array of numbers, or a list of any cells."""

    source: str  # what messages call the table
    labels: Labels
    columns: list[Any]
    first_row: int = 0  # the number by which the user knows the first row
    usual_mark: str | None = "."  # the decimal mark to assume if no cell shows it
    is_cut_short: bool = False  # the last row is only the start of one

    @classmethod
    def of_frame(cls, frame: Any, of_objects: Sequence[str] = ()) -> "Table":
        """Return the table of a data frame, or of any other container with named columns.

        The columns that `of_objects` names keep their cells, even if those could pass for numbers.
        """
        parts, kept = (
            arrays.parts_of(frame, is_batch=False),
            set(map(arrays.normalised, of_objects)),
        )
        columns = [_as_column(part, arrays.normalised(label) in kept) for label, part in parts]
        length = Counter(map(len, columns)).most_common(1)[0][0]
        # An entry of another length does no harm unless it is needed.
        unusable = ["a column of another length"] * length
        columns = [each if len(each) == length else unusable for each in columns]
        return cls("known", tuple(str(label) for label, _ in parts), columns)

    @classmethod
    def of_rows(
        cls, source: str, rows: Sequence[Sequence[Any]], header: int, usual_mark: str | None
    ) -> "Table":
        """Return the table of a file's rows, of which the one at `header` names the columns."""
        columns = list(zip_longest(*rows[header:], fillvalue=""))
        labels = tuple(str(column[0]).strip() for column in columns)
        return cls(source, labels, [list(each[1:]) for each in columns], header + 2, usual_mark)

    def __len__(self) -> int:
        return len(self.columns[0])

    def places(self, names: Sequence[str]) -> list[int]:
        """Return the position of each name's column. A missing one is a ValueError."""
        return arrays.positions(self.source, self.labels, names, by_order=False)

    def has(self, name: str) -> bool:
        """Return True if a column has this name, in any letter case."""
        return arrays.normalised(name) in map(arrays.normalised, self.labels)

    def row_name(self, row: int) -> str:
        """Return the words by which a message points to a row."""
        return f"row {self.first_row + row} of {self.source}"

    def holds_numbers(self, place: int) -> bool:
        """Return True if a column has values, and at least half of them are quantities."""
        cells = self.columns[place]
        if isinstance(cells, np.ndarray):
            return cells.dtype.kind != "b" and not np.isnan(cells).all()
        filled = list(islice(filterfalse(is_blank, cells), 1_000))
        return 2 * sum(map(is_quantity, filled)) >= len(filled) > 0

    def holds_only_integers(self, place: int) -> bool:
        """Return True if a column's numbers are written with no decimal mark."""
        cells = self.columns[place]
        if isinstance(cells, np.ndarray):
            return cells.dtype.kind in "iu"
        texts = [f"{cell:.17g}" if isinstance(cell, float) else tidy(cell) for cell in cells]
        return all(text.lstrip("-").isdigit() or is_blank(text) for text in texts)

    def rows_of_text(self, names: Sequence[str]) -> Mask:
        """Return the rows with text but no number in the named columns, such as a line of units."""
        is_text = np.zeros(len(self), dtype=bool)
        columns = [self.columns[place] for place in self.places(names)]
        if any(isinstance(cells, list) for cells in columns):
            for row, cells in enumerate(zip(*columns, strict=True)):
                is_text[row] = not any(map(is_quantity, cells)) and not all(map(is_blank, cells))
        header = list(map(arrays.normalised, names))
        for row in np.flatnonzero(is_text).tolist():
            words = [arrays.normalised(cells[row]) for cells in columns]
            if words != header and len(set(words) & set(header)) > len(header) / 2:
                raise ValueError(f"{self.row_name(row)} is a second header, with other columns")
        return is_text

    def summary_rows(self) -> Mask:
        """Return the rows that sum up others, as their first cell says."""
        is_summary, is_extreme = np.zeros((2, len(self)), dtype=bool)
        if any(isinstance(cells, list) for cells in self.columns):
            for row, cells in enumerate(zip(*self.columns, strict=True)):
                label = tidy(next(filterfalse(is_blank, cells), ""))
                is_summary[row] = bool(SUMMARY.fullmatch(label))
                is_extreme[row] = bool(EXTREME.fullmatch(label))
        is_from_a_file = self.first_row > 0
        return is_summary | is_extreme if is_from_a_file or is_summary.any() else is_summary

    def numbers(self, names: Sequence[str], skipped: Mask) -> Matrix:
        """Return the named columns, with NaN for blank cells and in the `skipped` rows."""
        values, typed = np.full((len(self), len(names)), np.nan), {}
        rows = np.flatnonzero(~skipped).tolist()
        for number, place in enumerate(self.places(names)):
            cells = self.columns[place]
            if isinstance(cells, np.ndarray):
                values[rows, number] = cells[rows]
            else:
                typed[number] = [cells[row] for row in rows]
        # One cell such as 0,5 shows what 1,234 means in all the others.
        marks = set().union(*map(sheet_numbers.decimal_marks, typed.values()))
        mark = None if len(marks) > 1 else next(iter(marks), self.usual_mark)
        for number, cells in typed.items():
            values[rows, number] = self._typed_numbers(names[number], cells, rows, mark)
        return values

    def flags(self, name: str, skipped: Mask) -> Mask:
        """Return the rows in which a column says yes, or has any number but 0."""
        cells, flags = self.columns[self.places([name])[0]], np.zeros(len(self), dtype=bool)
        for row in np.flatnonzero(~skipped).tolist():
            word = tidy(cells[row])
            if not (word in YES or word in NO or is_blank(word) or readings(word)):
                raise ValueError(
                    f"{self.row_name(row)} has {cells[row]!r:.60} for {name}: write True or False"
                )
            flags[row] = word in YES or any(readings(word).values())
        return flags

    def _typed_numbers(
        self, name: str, cells: list[Any], rows: list[int], mark: str | None
    ) -> Vector:
        groups_digits, values = sheet_numbers.has_grouped_digits(cells), np.empty(len(cells))
        for place, (row, cell) in enumerate(zip(rows, cells, strict=True)):
            try:
                values[place] = sheet_numbers.number(cell, mark, groups_digits)
            except NotANumber as fault:
                raise ValueError(
                    f"{self.row_name(row)} has {cell!r:.60} for {name}, which {fault}"
                ) from None
        return values


def _as_column(part: Any, keeps_cells: bool) -> Any:
    """Return an entry of a frame as an array of numbers if it is one, and else as a list."""
    kind = getattr(getattr(part, "dtype", None), "kind", "O")
    if isinstance(part, str) or not np.iterable(part):
        return [part]
    cells = part.values() if isinstance(part, Mapping) else part
    if keeps_cells:
        return list(cells)
    if kind == "M":
        return ["a date" for _ in part]
    if kind in "iubfm" or not any(isinstance(cell, str) for cell in cells):
        with suppress(ValueError):
            values = arrays.numbers("known", part)
            if values.size == len(values):
                # Flags and whole numbers keep their type, which tells them from a log's objectives.
                if kind in "iub" and not np.isnan(values).any():
                    return values.ravel().astype(bool if kind == "b" else int)
                return values.ravel()
    return list(cells)
