import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mocem_opt.inputs.sheet_numbers import NotANumber, decimal_marks, number


@given(st.floats(allow_nan=False), st.sampled_from(".,"))
def test_any_number_reads_back_with_either_decimal_mark(value, mark):
    assert number(repr(value).replace(".", mark), mark, groups_digits=False) == value


@pytest.mark.parametrize(
    "cell, value",
    [
        (" 0,5 ", 0.5),
        ("\u22121.5E+3", -1500),
        ("1\u00a0234,5", 1234.5),
        ("1.234,5", 1234.5),
        ("1,234,567", 1234567),
        ("1\u2019234.5", 1234.5),
        ("'12", 12),
        ("0,125", 0.125),
        ("TRUE", 1),
    ],
)
def test_a_number_that_has_one_meaning_needs_no_context(cell, value):
    assert number(cell, None, groups_digits=False) == value


@pytest.mark.parametrize("cell", ["", " ", None, "N/A", "#DIV/0!", "-"])
def test_the_ways_to_say_no_value(cell):
    assert math.isnan(number(cell, ".", groups_digits=False))


@pytest.mark.parametrize("cell", ["12%", "5 kg", "<0.1", "1_000", "1,2,3", "1 2", "1.234 567"])
def test_what_is_not_a_plain_number_is_refused(cell):
    with pytest.raises(NotANumber):
        number(cell, ".", groups_digits=False)


def test_three_digits_after_a_mark_are_read_only_where_the_sheet_shows_how():
    assert decimal_marks(["1,234", "7", 0.5]) == set() and decimal_marks(["1,23"]) == {","}
    assert number("1,234", ",", groups_digits=False) == 1.234
    assert number("1,234", ".", groups_digits=True) == 1234
    for mark in None, ".":
        with pytest.raises(NotANumber, match="could mean 1.234 or 1234"):
            number("1,234", mark, groups_digits=False)
