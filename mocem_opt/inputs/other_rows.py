"""Finding the rows of a laboratory's sheet that are no finished runs.

Such a row is a line of text, a run that is still to do, or a statistic of other rows. Each is told
by its values and not by its words, which differ from language to language.
"""

import numpy as np

from mocem.points import Mask, Matrix
from mocem_opt.inputs.log_columns import own_name
from mocem_opt.inputs.option_columns import NO_OPTION
from mocem_opt.inputs.option_list import is_missing
from mocem_opt.inputs.sheet_numbers import is_blank, is_error, is_quantity, readings, tidy
from mocem_opt.inputs.table import Table, is_words
from mocem_opt.inputs.values import coded_choices
from mocem_opt.inputs.variables import Variables

MOST_CHANCE = 1e-3  # that a real run agrees with a statistic by luck, in all its columns


def rows_that_are_no_runs(
    table: Table, coded: Table, variables: Variables, objectives: list[str], violations: list[str]
) -> dict[str, Mask]:
    """Return such rows under each reason for leaving them out, which completes "3 rows ...".

    `coded` is the same table with codes for its options.
    """
    choices = [variables.names[index] for index in coded_choices(variables)]
    numeric, users = [n for n in variables.names if n not in choices], variables.names + objectives
    failed, version = (
        list(filter(table.has, [own_name(name, users)])) for name in ("failed", "log version")
    )
    is_cut_short = (np.arange(len(table)) == len(table) - 1) & table.is_cut_short
    x, codes, f, violation = (
        coded.numbers(names, is_cut_short, lenient=True)
        for names in (numeric, choices, objectives, violations)
    )
    has_a_point = ((codes >= 0) & ~table.where(is_missing, choices)).any(axis=1)
    has_a_point |= table.where(is_quantity, numeric or objectives).any(axis=1)
    is_text = np.asarray(~has_a_point & table.where(is_words, users).any(axis=1))
    table.check_headers(users, is_text)

    has_label = coded.where(is_words).any(axis=1) | (codes == NO_OPTION).any(axis=1)
    is_a_run = table.where(lambda cell: tidy(cell) in ("true", "false"), failed).any(axis=1)
    is_summary = _summaries(x, f, has_label, may_be_one=np.asarray(~is_a_run))

    has_result = ~table.where(_shows_no_result, objectives).all(axis=1)
    has_result |= (violation > 0).any(axis=1)
    has_result |= ~table.where(is_blank, version).all(axis=1)  # a log has only finished runs
    if failed:
        is_settled = has_result | ~has_a_point | is_summary | is_cut_short
        has_result |= table.flags(failed[0], skipped=is_settled)
    return {
        "cut short by the end of the file": is_cut_short,
        "that sum up others": is_summary,
        "of text": is_text,
        "with no result, which are still to do": has_a_point & ~has_result & bool(objectives),
    }


def _shows_no_result(cell: object) -> bool:
    """Return True for a cell that is empty or has words such as "pending", and marks no failure."""
    if not isinstance(cell, str):
        return is_blank(cell)
    has_digits = any(sign.isnumeric() for sign in cell) or bool(readings(cell))
    return not (has_digits or is_error(tidy(cell)) or tidy(cell) == "failed")


def _summaries(x: Matrix, f: Matrix, has_label: Mask, may_be_one: Mask) -> Mask:
    """Return the rows that are the mean of other rows, or a labelled statistic of those above.

    If f is linear in x, a mean needs a label too: it is a true run, like the centre of a design.
    """
    values = np.where(np.isinf(both := np.hstack([x, f])), np.nan, both)
    may_be_one = may_be_one & (np.isfinite(values).sum(axis=1) > 1)
    is_complete = np.isfinite(values).all(axis=1)
    terms, f = np.column_stack([x, np.ones(len(x))])[is_complete], f[is_complete]
    slopes, _, rank, _ = np.linalg.lstsq(terms, f)
    if len(f) > rank + 1 and (np.abs(terms @ slopes - f) <= 1e-9 * np.abs(f).max(axis=0)).all():
        may_be_one &= has_label
    found, downwards = np.zeros(len(values), dtype=bool), np.arange(len(values))
    for order, labelled in (downwards, has_label), (downwards[::-1], np.zeros_like(has_label)):
        # A summary is of all the runs before it, or of those since an earlier summary.
        group_start = next_start = 0
        while may_be_one.any():
            agrees = np.zeros_like(found)
            for rows in (order[start:] for start in {0, group_start, next_start}):
                agrees[rows] |= _agree_with_earlier_rows(values[rows], labelled[rows], found[rows])
            if not (is_next := (agrees & may_be_one)[order]).any():
                break
            first = int(is_next.argmax())
            found[order[first]], values[order[first]] = True, np.nan
            if first > next_start:  # summaries that follow each other belong to one group
                group_start = next_start
            next_start = first + 1
    return found


def _agree_with_earlier_rows(values: Matrix, has_label: Mask, is_summary: Mask) -> Mask:
    """Return the rows whose numbers all agree with one statistic of the earlier rows."""
    import pandas as pd

    frame, is_empty = pd.DataFrame(values), np.isnan(values)
    last_digit = np.zeros_like(values)  # 0.01 for a number with two decimals, which may be rounded
    for decimals in range(12, -1, -1):
        last_digit[np.isclose(values.round(decimals), values, 1e-14, 0)] = 10.0**-decimals

    def equal(statistics: list[pd.DataFrame], digits: Matrix | float) -> Mask:
        is_near = np.isclose(values, statistics, rtol=1e-12, atol=digits * last_digit) | is_empty
        return np.asarray(is_near.all(axis=2).any(axis=0) & ~is_empty.all(axis=1))

    # A run with few digits may agree by luck, and so may a copy of a run.
    spans = (frame.cummax() - frame.cummin()).to_numpy()
    chances = np.fmin(2 * last_digit / np.maximum(spans, 1e-300), 1).prod(axis=1)
    is_new = ~frame.duplicated().to_numpy()
    is_no_luck, earlier = is_new & (chances < MOST_CHANCE), frame.shift().expanding(min_periods=2)
    agrees = equal([earlier.mean()], 0) & is_new | equal([earlier.mean()], 1) & is_no_luck
    if has_label.any():
        usual = [earlier.sum(), earlier.count(), earlier.std(), earlier.std(ddof=0)]
        usual += [earlier.min(), earlier.median(), earlier.max()]
        in_a_block = [*usual, earlier.quantile(0.25), earlier.quantile(0.75)]
        agrees |= has_label & is_no_luck & equal(usual, 0.5)
        agrees |= has_label & np.roll(is_summary, 1) & equal(in_a_block, 0.5 * is_no_luck[:, None])
    return agrees
