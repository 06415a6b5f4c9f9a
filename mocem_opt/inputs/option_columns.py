"""The columns of a table that hold options such as "water", and not numbers."""

from dataclasses import replace

import numpy as np

from mocem.points import Mask
from mocem_opt.inputs import arguments, log_columns
from mocem_opt.inputs.option_list import OptionList, is_missing
from mocem_opt.inputs.sheet_numbers import is_blank
from mocem_opt.inputs.table import Table
from mocem_opt.inputs.values import coded_choices
from mocem_opt.inputs.variables import Variables

NO_OPTION = -1  # a code outside the bounds of any choice


def with_options_as_zeros(table: Table, variables: Variables) -> Table:
    """Return the table with 0 in each cell that holds an option.

    An option such as "mean" then cannot make its row look like a summary or a comment.
    """
    columns = list(table.columns)
    for place, choice in _columns_of_choices(table, variables).items():
        columns[place] = [
            cell if is_missing(cell) or choice.find(cell) is None else 0.0
            for cell in columns[place]
        ]
    return replace(table, columns=columns)


def with_codes(
    table: Table,
    variables: Variables,
    objective_names: list[str],
    skipped: Mask,
    left_out: dict[str, Mask],
) -> Table:
    """Return the table with codes in the place of options, and NaN where a cell has no value.

    The rows with something else than an option are noted in `left_out`, under that reason.
    """
    choices, columns = _columns_of_choices(table, variables), list(table.columns)
    if not choices:
        return table
    has_a_value = np.zeros(len(table), dtype=bool)  # an empty row must not get the option None
    for place in table.places([*variables.names, *objective_names]):
        is_empty = is_missing if place in choices else is_blank
        has_a_value |= np.array([not is_empty(cell) for cell in columns[place]], dtype=bool)
    rows = np.flatnonzero(has_a_value & ~skipped).tolist()
    for place, choice in choices.items():
        cells, name, codes = columns[place], table.labels[place], np.full(len(table), np.nan)
        for row in rows:
            if (found := choice.find(cells[row])) is not None:
                codes[row] = found
            elif not is_missing(cells[row]):
                codes[row] = NO_OPTION
        if (is_unknown := codes == NO_OPTION).any():
            example = cells[is_unknown.argmax()]
            left_out[f"whose {name} is none of its options, such as {example!r:.60}"] = is_unknown
        guessed = [row for row in rows if is_missing(cells[row]) and codes[row] >= 0]
        if guessed and not log_columns.is_a_log(table):
            _warn_of_guess(table.row_name(guessed[0]), name, choice.values(codes[guessed[0]]))
        columns[place] = codes
    return replace(table, columns=columns)


def _warn_of_guess(row_name: str, name: str, option: object) -> None:
    """Warn that NaN is taken for an option that pandas reads as NaN, though it may be a gap."""
    if option:  # None and "" have no other way to be written
        arguments.warn(
            f"{row_name} has NaN for {name}, which is taken as the option {option!r}, since pandas "
            "reads that as NaN. To be sure, pass the file's path, or read it with "
            "keep_default_na=False"
        )


def _columns_of_choices(table: Table, variables: Variables) -> dict[int, OptionList]:
    """Return the coded choices by the place of their column in the table."""
    choices = coded_choices(variables)
    places = table.places(variables.names)
    return {places[index]: choice for index, choice in choices.items()}
