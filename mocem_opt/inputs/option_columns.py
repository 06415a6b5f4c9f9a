"""The columns of a table that hold options such as "water", and not numbers."""

from dataclasses import replace

import numpy as np

from mocem.points import Mask, Matrix
from mocem_opt.inputs import arguments
from mocem_opt.inputs.log_columns import is_a_log
from mocem_opt.inputs.option_list import is_missing
from mocem_opt.inputs.sheet_numbers import is_blank
from mocem_opt.inputs.table import Table
from mocem_opt.inputs.values import coded_choices
from mocem_opt.inputs.variables import Variables

NO_OPTION = -1  # a code outside the bounds of any choice


def with_codes(table: Table, variables: Variables, objective_names: list[str]) -> Table:
    """Return the table with a code for each option, NO_OPTION for others, and NaN for no value."""
    if not (choices := coded_choices(variables)):
        return table
    columns, of_choices = list(table.columns), [variables.names[number] for number in choices]
    others = [name for name in [*variables.names, *objective_names] if name not in of_choices]
    # A row with no value at all must not get the option None.
    is_empty = table.where(is_missing, of_choices).all(axis=1)
    is_empty &= table.where(is_blank, others).all(axis=1)
    for index, choice in zip(table.indices(of_choices), choices.values(), strict=True):
        cells, codes = columns[index], np.full(len(table), np.nan)
        for row in np.flatnonzero(~is_empty).tolist():
            if (found := choice.find(cells[row])) is not None:
                codes[row] = found
            elif not is_missing(cells[row]):
                codes[row] = NO_OPTION
        columns[index] = codes
    return replace(table, columns=columns)


def check_codes(table: Table, variables: Variables, x: Matrix, left_out: dict[str, Mask]) -> None:
    """Note in `left_out` the rows with an unknown option, and warn if NaN was read as an option.

    pandas reads an option such as "NA" as NaN, but NaN may also be missing data.
    """
    for column, choice in coded_choices(variables).items():
        name, codes = variables.names[column], x[:, column]
        cells = table.columns[table.indices([name])[0]]
        if (is_unknown := codes == NO_OPTION).any():
            example = cells[is_unknown.argmax()]
            left_out[f"whose {name} is none of its options, such as {example!r:.60}"] = is_unknown
        guessed = np.flatnonzero(table.where(is_missing, [name])[:, 0] & (codes >= 0))
        # The options None and "" have no other way to be written, so they get no warning.
        if len(guessed) and not is_a_log(table) and (option := choice.values(codes[guessed[0]])):
            arguments.warn(
                f"{table.row_name(guessed[0])} has NaN for {name}, which is taken as the option "
                f"{option!r}, since pandas reads that as NaN. To be sure, pass the file's path, or "
                "read it with keep_default_na=False"
            )
