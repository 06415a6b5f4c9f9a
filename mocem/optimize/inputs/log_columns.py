"""The names of a log's own columns. The log writes them, and `known` reads them back."""

from collections.abc import Iterable

from mocem.optimize.inputs.arrays import normalised
from mocem.optimize.inputs.table import Table


def own_name(name: str, users_names: Iterable[str]) -> str:
    """Return the name of one of our columns, with "mocem " in front if the user has taken it."""
    taken = set(map(normalised, users_names))
    while name in taken:
        name = f"mocem {name}"
    return name


def is_a_log(table: Table) -> bool:
    """Return True for a table that began as a log, whatever has been added to it since."""
    return table.has("log version")


def objective_names(table: Table, variable_names: list[str], has_model: bool) -> list[str]:
    """Return a log's objectives: its columns of numbers between the variables and our own.

    A column that the user has put among them is told apart if it holds notes. One of numbers shows
    when the model is first called. Without a model, whole numbers are reason enough to ask.
    """
    ours = [_own_place(table, name) for name in ("failed", "log version")]
    if table.has("violation 0") and "violation 0" not in map(normalised, variable_names):
        ours.append(_own_place(table, "violation 0"))
    first = max(table.places(variable_names)) + 1
    between = range(first, min(place for place in ours if place is not None))
    places = [place for place in between if table.holds_numbers(place)]
    names = [table.labels[place].removeprefix("'") for place in places]
    if {"f0", "f1"} <= set(names):  # the model gave no names, so the others are not its own
        return [name for name in names if name[0] == "f" and name[1:].isdigit()]
    # The log writes every objective with a decimal point.
    if not has_model and len(places) > 1 and any(map(table.holds_only_integers, places)):
        raise ValueError(
            f"it is unclear which of {names} in {table.source} are objectives: set objective_names"
        )
    return names


def _own_place(table: Table, name: str) -> int | None:
    """Return where one of our columns is, if anywhere. Ours has "mocem " in front most often."""
    while table.has(f"mocem {name}"):
        name = f"mocem {name}"
    return table.places([name])[0] if table.has(name) else None
