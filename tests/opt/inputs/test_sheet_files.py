import datetime
import zipfile

import openpyxl
import pandas as pd
import pytest

from mocem import Optimizer
from mocem_opt.inputs import sheet_files

from models import assert_same

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
BOUNDS, OBJECTIVES = {"Größe": (0, 2), "flow rate": (0, 5)}, ["cost", "µ"]
HEADER = [*BOUNDS, *OBJECTIVES]
ROWS = [[0.25, 1, 1.125, 9.5], [1.5, 2.75, 2500.5, -0.003], [2, 0, 7, 1e-7]]


def read(known):
    return Optimizer(BOUNDS, known=known, objective_names=OBJECTIVES).result()


CLEAN = read(pd.DataFrame(ROWS, columns=HEADER))


def text_of(rows, separator=",", mark=".", end="\r\n"):
    cells = [[str(cell).replace(".", mark) for cell in row] for row in rows]
    quoted = [[f'"{cell}"' if separator in cell else cell for cell in row] for row in cells]
    return "".join(separator.join(row) + end for row in quoted)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252", "mac_roman"]
)
@pytest.mark.parametrize("separator, mark", [",.", ",,", ";,", ";.", "\t,", "|.", " ."])
def test_any_usual_encoding_separator_and_decimal_mark(encoding, separator, mark, tmp_path):
    text = text_of([HEADER, *ROWS], separator, mark)
    (tmp_path / "runs.csv").write_bytes(text.encode(encoding))
    assert len(CLEAN.f) == 3
    assert_same(read(str(tmp_path / "runs.csv")), CLEAN)


@pytest.mark.parametrize("kind", ["\n", "\r", "workbook"])
def test_a_title_empty_rows_notes_and_other_letter_case(kind, tmp_path):
    header = ["", *(f" {name.upper()}" for name in HEADER), "note"]
    rows = [
        ["Trials, spring"],
        [],
        header,
        [""] * 6,
        *(["", *row, "ok\nleak, foam, smell, noise, heat, 3 more"] for row in ROWS),
        [],
    ]
    path = tmp_path / "runs.xlsx"  # the name does not decide
    if kind == "workbook":
        workbook(path, Notes=[list(BOUNDS), [0, 0]], Runs=rows)
    else:
        path.write_bytes(text_of(rows, end=kind).encode())
    assert_same(read(path), CLEAN)


@pytest.mark.parametrize(
    "extra", [["mm", "l/s", "EUR", ""], HEADER, ["# redone"], ["Mean", "", 3, 3], [1, 1, 0]]
)
def test_a_row_that_is_no_evaluation_is_left_out_with_a_warning(extra, tmp_path):
    (tmp_path / "runs").write_bytes(text_of([HEADER, *ROWS, extra]).encode())
    with pytest.warns(UserWarning, match="1 row of known is left out"):
        assert_same(read(tmp_path / "runs"), CLEAN)


def test_a_number_in_a_last_line_that_was_cut_short_is_not_used(tmp_path):
    text = text_of([[*HEADER, "note"], *([*row, ""] for row in ROWS), [1, 1, 0, -12345, "fine"]])
    (tmp_path / "runs").write_bytes(text[: text.rindex("345")].encode())
    with pytest.warns(UserWarning, match="1 cut short"):
        assert_same(read(tmp_path / "runs"), CLEAN)


@pytest.mark.parametrize(
    "last_line, cause",
    [
        ('1,1,"1,234",2', r"row 5 of .*'1,234' for cost, which could mean 1.234 or 1234"),
        ("1,1,12%,2", "row 5 of .*'12%' for cost"),
        ("1,,1,2", "row 5 of .* no value for flow rate"),
        ("0,5,1,3,2", "row 5 of .* more numbers than the header"),
        ("Größe,flow rate,µ,cost\n1,1,0,9", "row 5 of .* is a second header"),
        ('1,1,1,1,"a note\n1,1,0,0', "row 5 of .* opens a quote"),
    ],
)
def test_a_row_that_could_be_misread_is_named(last_line, cause, tmp_path):
    (tmp_path / "runs").write_bytes((text_of([HEADER, *ROWS]) + last_line).encode())
    with pytest.raises(ValueError, match=cause):
        read(tmp_path / "runs")


def test_with_semicolons_a_point_before_three_digits_is_ambiguous(tmp_path):
    (tmp_path / "runs").write_bytes(text_of([HEADER, [1, 1, 1.125, 2]], ";").encode())
    with pytest.raises(ValueError, match="could mean 1.125 or 1125"):
        read(tmp_path / "runs")


def test_a_workbook_that_could_be_misread_is_refused(tmp_path):
    with pytest.raises(ValueError, match=r"several sheets, \['May', 'June'\]"):
        read(workbook(tmp_path / "two.xlsx", May=[HEADER, *ROWS], June=[HEADER]))
    with pytest.raises(ValueError, match="row 2 of .*'May'.* for cost, which is not a plain"):
        read(workbook(tmp_path / "date.xlsx", May=[HEADER, [1, 1, datetime.date(2024, 5, 1), 2]]))
    with pytest.raises(ValueError, match=r"no column for \['flow rate'\].*'flow'"):
        read(workbook(tmp_path / "name.xlsx", May=[["Größe", "flow", *OBJECTIVES]]))


@pytest.mark.parametrize("content", [b"", b"\x89PNG\0\0\xff", b"PK\x03\x04 cut", b"a" * 200_000])
def test_a_file_that_holds_no_table_is_named(content, tmp_path):
    (tmp_path / "runs").write_bytes(content)
    for path in tmp_path / "runs", tmp_path, tmp_path / "runs 2":
        with pytest.raises((ValueError, FileNotFoundError), match=path.name):
            read(path)


def test_a_sheet_with_only_its_header_is_a_start_from_nothing(tmp_path):
    path = workbook(tmp_path / "runs.xlsx", Runs=[HEADER])
    asked = Optimizer(BOUNDS, known=path, objective_names=OBJECTIVES, seed=1).ask()
    assert (asked == Optimizer(BOUNDS, seed=1).ask()).all()


def test_a_file_that_is_too_large_is_refused_before_it_is_read(tmp_path, monkeypatch):
    (path := tmp_path / "runs.csv").write_bytes(text_of([HEADER, *ROWS]).encode())
    far = openpyxl.load_workbook(workbook(tmp_path / "far.xlsx", Runs=[HEADER, *ROWS]))
    far["Runs"]["XFD1048576"] = "here"
    far.save(tmp_path / "far.xlsx")
    with zipfile.ZipFile(tmp_path / "packed.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", b" " * (sheet_files.MOST_BYTES + 1))
    (tmp_path / "blank.csv").write_bytes(path.read_bytes() + b"\n" * sheet_files.MOST_CELLS)
    for name in "far.xlsx", "packed.xlsx", "blank.csv":
        with pytest.raises(ValueError, match="too large for known"):
            read(tmp_path / name)
    monkeypatch.setattr(sheet_files, "MOST_BYTES", path.stat().st_size)
    assert_same(read(path), CLEAN)
    monkeypatch.setattr(sheet_files, "MOST_BYTES", path.stat().st_size - 1)
    with pytest.raises(ValueError, match="too large"):
        read(path)


def test_a_stray_byte_in_a_note_does_no_harm(tmp_path):
    text = text_of([[*HEADER, "note"], *([*row, "caf@"] for row in ROWS)])
    (tmp_path / "runs").write_bytes(text.encode().replace(b"@", b"\xe9"))
    assert_same(read(tmp_path / "runs"), CLEAN)


def test_a_block_of_statistics_under_the_table_is_left_out(tmp_path):
    frame = pd.DataFrame(ROWS, columns=HEADER)
    pd.concat([frame, frame.describe()]).to_excel(tmp_path / "runs.xlsx")
    with pytest.warns(UserWarning, match="8 that sum up others"):
        assert_same(read(tmp_path / "runs.xlsx"), CLEAN)


def test_with_spaces_each_name_needs_a_value(tmp_path):
    text = text_of([["#", *HEADER, "seconds"], *([*row, 60] for row in ROWS)], " ")
    (tmp_path / "runs").write_bytes(text.encode())
    with pytest.raises(ValueError, match="row 2 of .* Separate them with commas"):
        read(tmp_path / "runs")


def test_a_last_line_that_was_typed_short_keeps_its_last_word(tmp_path):
    rows = [[*HEADER, "failed", "note"], *([*row, "no", ""] for row in ROWS), [1, 1, 0, -9, "yes"]]
    (tmp_path / "runs").write_bytes(text_of(rows).rstrip().encode())
    with pytest.warns(UserWarning, match="1 marked as failed"):
        assert_same(read(tmp_path / "runs"), CLEAN)
