"""Named columns of cells, from a frame or from a file, and the numbers in them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import filterfalse, islice, zip_longest
from typing import Any

import numpy as np

from mocem.optimize.inputs import arrays, sheet_numbers
from mocem.optimize.inputs.arrays import Labels
from mocem.optimize.inputs.sheet_numbers import NotANumber, is_blank, is_quantity, readings, tidy
from mocem.points import Mask, Matrix, Vector

YES = {"true", "yes", "y", "x", "1", "1.0", "failed", "wahr", "vrai", "verdadero", "vero", "waar"}
NO = {"false", "no", "n", "0", "0.0", "ok", "falsch", "faux", "falso", "onwaar"}
SUMMARIES = {"total", "totals", "sum", "mean", "average", "median", "min", "max"}


@dataclass
class Table:
    """Columns of equal length. A column is an array of floats, or a list of any cells."""

    source: str  # what messages call the table
    labels: Labels
    columns: list[Any]
    first_row: int = 0  # the number by which the user knows the first row
    usual_mark: str | None = "."  # the decimal mark to assume if no cell shows it

    @classmethod
    def of_frame(cls, frame: Any) -> "Table":
        """Return the table of a data frame, or of any other container with named columns."""
        parts = arrays.parts_of(frame, is_batch=False)
        columns: list[Any] = [np.ravel(np.ma.filled(part, np.nan)) for _, part in parts]
        if len(set(map(len, columns))) > 1:
            raise ValueError("the columns of known must all have the same length")
        columns = [each if each.dtype.kind in "fiub" else each.tolist() for each in columns]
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
        """Return the rows that are no data: a line of units, a comment, a header again, a total.

        Such a row has text but no number in the named columns, or is a summary at the table's foot.
        """
        is_text = np.zeros(len(self), dtype=bool)
        columns = [self.columns[place] for place in self.places(names)]
        if any(isinstance(cells, list) for cells in columns):
            for row, cells in enumerate(zip(*columns, strict=True)):
                has_number = any(map(is_quantity, cells))
                is_text[row] = not has_number and not all(map(is_blank, cells))
        for row in reversed(range(len(self))):
            first = next((each[row] for each in self.columns if not is_blank(each[row])), None)
            if first is not None and tidy(first).rstrip(":") in SUMMARIES:
                is_text[row] = True
            elif first is not None and not is_text[row]:
                break
        return is_text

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
        """Return the rows in which a column says yes. A column of other numbers says nothing."""
        cells, flags = self.columns[self.places([name])[0]], np.zeros(len(self), dtype=bool)
        for row in np.flatnonzero(~skipped).tolist():
            flags[row] = (word := tidy(cells[row])) in YES
            if flags[row] or word in NO or is_blank(word):
                continue
            if readings(word):
                return np.zeros(len(self), dtype=bool)
            raise ValueError(
                f"{self.row_name(row)} has {cells[row]!r:.60} for {name}: write True or False"
            )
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
