"""Finding a table in a CSV file or a workbook, as any spreadsheet saves it.

The table's header is the first row that has all the names. That one rule also settles the
file's encoding, its separator and the sheet, so none of them has to be guessed.
"""

import codecs
import csv
import io
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import chain, islice, zip_longest
from pathlib import Path
from typing import Any

from mocem_opt.inputs.arguments import warn
from mocem_opt.inputs.arrays import normalised
from mocem_opt.inputs.sheet_numbers import readings
from mocem_opt.inputs.table import Table

MOST_BYTES = 50_000_000  # of a file, and of a workbook when it is unpacked
MOST_CELLS = 10_000_000  # between a sheet's first and last values, empty ones included
HEADER_WITHIN = 200  # rows
SEPARATORS = ",;\t| "
# The code pages in which Windows and macOS save text. They differ only beyond ASCII.
CODE_PAGES = "cp1252 mac_roman cp1250 cp1251 cp1253 cp1254 cp850 cp932 gb18030 cp949 cp950"
BYTE_ORDER_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
Row = Sequence[Any]


def read_table(path: Path, names: list[str], words: Sequence[str] = ()) -> Table:
    """Return the table that has these columns. The file's content tells its format, not its name.

    `words` are the options that its cells may hold. Of several encodings, the one that spells them
    is preferred.
    """
    if not path.exists():
        raise FileNotFoundError(f"known names the file {path}, which does not exist")
    if not path.is_file():
        raise ValueError(f"known must name a CSV file or a workbook, and {path} is neither")
    _check_size(path, path.stat().st_size, MOST_BYTES, "bytes")
    content = path.read_bytes()
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):  # zipped, or from an old Excel
        return _from_workbook(path, content, names)
    return _from_text(path, content, names, words)


def _check_size(path: Path, size: int, most: int, unit: str) -> None:
    if size > most:
        raise ValueError(
            f"{path} is too large for known: it has {size:,} {unit}, and the limit is {most:,}. "
            "Keep only the table's rows and columns, or read it with pandas and pass the frame"
        )


def _header_row(rows: Iterable[Row], names: list[str]) -> int | None:
    """Return the index of the first row that has all the names, or None."""
    wanted = set(map(normalised, names))
    for index, cells in enumerate(islice(rows, HEADER_WITHIN)):
        if len(cells) >= len(wanted) and wanted <= set(map(normalised, cells)):
            return index
    return None


def _no_header(path: Path, names: list[str], rows: Iterable[Row]) -> ValueError:
    """Return the error for a file in which no row has all the names. It shows the nearest row."""

    def missing_from(cells: Row) -> list[str]:
        present = set(map(normalised, cells))
        return [name for name in names if normalised(name) not in present]

    nearest = min(filter(any, rows), key=lambda cells: len(missing_from(cells)), default=[])
    return ValueError(
        f"{path} has no column for {missing_from(nearest)!s:.200}: no row has all the names. "
        f"The nearest has {list(nearest)!s:.200}. Rename them, or set variable_names and "
        "objective_names to match"
    )


def _table(source: str, rows: Sequence[Row], header: int) -> Table:
    """Return the table of a file's rows, of which the one at `header` names the columns."""
    columns = list(zip_longest(*rows[header:], fillvalue=""))
    labels = tuple(str(column[0]).strip() for column in columns)
    return Table(source, labels, [column[1:] for column in columns], first_row=header + 2)


# Text files.


def _from_text(path: Path, content: bytes, names: list[str], words: Sequence[str]) -> Table:
    seen: list[Row] = []
    texts: Iterable[str] = _decodings(content)
    if telling_words := [word.casefold() for word in words if not word.isascii()][:100]:
        likeliest = max(texts, key=lambda text: sum(map(text.casefold().count, telling_words)))
        texts = chain([likeliest], _decodings(content))
    for text in texts:
        for separator in SEPARATORS:
            top = _first_rows(text, separator)
            if (header := _header_row(top, names)) is not None:
                lines = max(text.count("\n"), text.count("\r"))
                least_cells = max(lines * len(top[header]), text.count(separator))
                _check_size(path, least_cells, MOST_CELLS, "cells")
                return _table_of_text(path, text, separator, header)
            seen += top
    if not seen:
        raise ValueError(f"{path} is empty, or is neither a CSV file nor a workbook")
    raise _no_header(path, names, seen)


def _decodings(content: bytes) -> Iterator[str]:
    """Yield a file's text in each encoding that it may have, the likeliest first."""
    encodings = [name for name, marks in BYTE_ORDER_MARKS.items() if content.startswith(marks)]
    if not encodings:
        encodings = ["utf-16-le", "utf-16-be"] if b"\0" in content[:100] else []
        # One stray byte does not make a file of UTF-8 anything else.
        is_utf_8 = content.isascii() or not content.decode(errors="ignore").isascii()
        if is_utf_8:
            encodings.append("utf-8")
        if not content.isascii():
            encodings += CODE_PAGES.split()
    for encoding in encodings:
        text = content.decode(encoding, errors="replace")
        yield text.lstrip("\ufeff").rstrip("\0\x1a")  # padding, and DOS's end of file


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline=None)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _first_rows(text: str, separator: str) -> list[Row]:
    rows: list[Row] = []
    with suppress(csv.Error):  # with the wrong separator, a whole line can be too long for a cell
        rows.extend(islice(_rows(text[:2_000_000], separator), HEADER_WITHIN))
    return rows


def _table_of_text(path: Path, text: str, separator: str, header: int) -> Table:
    try:
        rows = list(_rows(text, separator))
    except csv.Error as error:
        raise ValueError(f"{path} cannot be read as a CSV file: {error}") from None
    width, names_in_the_header = len(rows[header]), sum(map(bool, rows[header]))
    _check_size(path, max(map(len, rows)) * len(rows), MOST_CELLS, "cells")
    for number, cells in enumerate(rows[header:], header + 1):
        if any(map(readings, cells[width:])):
            raise ValueError(
                f"row {number} of {path} has more numbers than the header has names. A value "
                f"with {separator!r} in it, such as a decimal comma, needs quotes round it"
            )
        if separator == " " and sum(map(bool, cells)) not in (0, names_in_the_header):
            raise ValueError(
                f"row {number} of {path} does not have a value for each name, so with spaces "
                "between them it is unclear which is which. Separate them with commas"
            )
        # A quote that is left open swallows the rows after it.
        if any(_holds_rows(cell, separator, width) for cell in cells if "\n" in cell):
            raise ValueError(f"row {number} of {path} opens a quote and does not close it")
    table = _table(str(path), rows, header)
    # Where a semicolon separates the cells, 1.234 may well be a thousand and more.
    table.usual_mark = None if separator == ";" else "."
    # A kill can leave half a last line, which may end within a number.
    is_short = len(rows) > header + 1 and len(rows[-1]) < min(width, len(rows[-2]))
    table.is_cut_short = is_short and re.search(r"([\d.-]|\de)\Z", text[-2:]) is not None
    return table


def _holds_rows(cell: str, separator: str, width: int) -> bool:
    lines = [line.split(separator) for line in cell.splitlines()[1:]]
    return any(len(cells) >= width - 1 and any(map(readings, cells)) for cells in lines)


# Workbooks.


def _from_workbook(path: Path, content: bytes, names: list[str]) -> Table:
    sheets = _sheets(path, content)
    headers = {name: _header_row(rows, names) for name, rows in sheets.items()}
    found = {name: header for name, header in headers.items() if header is not None}
    if not found:
        tops = (cells for rows in sheets.values() for cells in rows[:HEADER_WITHIN])
        raise _no_header(path, names, tops)
    if len(found) > 1:
        raise ValueError(
            f"{path} has such a table on several sheets, {list(found)}. Keep them on one, or "
            "pass known=pandas.read_excel(path, sheet_name, engine='calamine')"
        )
    ((name, header),) = found.items()
    return _table(f"{path} (sheet {name!r})", sheets[name], header)


def _sheets(path: Path, content: bytes) -> dict[str, list[Row]]:
    """Return the rows of each sheet, hidden or not."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if content.startswith(b"PK"):
            _check_unpacked_size(path, archive := zipfile.ZipFile(io.BytesIO(content)))
            content = _with_errors_as_text(path, archive)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        return {name: _rows_of(book.get_sheet_by_name(name)) for name in book.sheet_names}
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise ValueError(
            f"{path} is damaged, too large, has a password, or is no workbook ({error})"
        ) from None


def _rows_of(sheet: Any) -> list[Row]:
    """Return a sheet's rows. A cell that is merged over several rows has its value in each."""
    rows = sheet.to_python(skip_empty_area=False)
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or []:
        for cells in rows[top + 1 : bottom + 1]:
            cells[column : column + 1] = rows[top][column : column + 1]
    return rows


def _with_errors_as_text(path: Path, archive: zipfile.ZipFile) -> bytes:
    """Return a workbook whose errors, such as #DIV/0!, are text. Calamine reads errors as blank."""
    with zipfile.ZipFile(copy := io.BytesIO(), "w") as changed:
        for name in archive.namelist():
            part = re.sub(rb'(<(\w+:)?c [^>]*)t="e"', rb'\1t="str"', archive.read(name))
            part = re.sub(rb' (office:string-value=""|calcext:value-type="error")', b"", part)
            changed.writestr(name, part)
            if re.search(rb'number-rows-spanned="(?!1")', part):
                warn(f"a merged cell of {path} counts for its first row alone: save it as .xlsx")
    return copy.getvalue()


def _check_unpacked_size(path: Path, archive: zipfile.ZipFile) -> None:
    """Refuse a small file that would fill the memory, such as one with a value in a far corner."""
    _check_size(path, sum(part.file_size for part in archive.filelist), MOST_BYTES, "bytes inside")
    for part in archive.namelist():
        if part.endswith(".xml"):
            cells = re.findall(rb'c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>', archive.read(part))
            columns = max((_column_number(letters) for letters, _ in cells), default=0)
            rows = max((int(digits) for _, digits in cells), default=0)
            _check_size(path, columns * rows, MOST_CELLS, "cells up to its furthest value")


@cache
def _column_number(letters: bytes) -> int:
    """Return 1 for column A, 27 for AA, and so on."""
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
