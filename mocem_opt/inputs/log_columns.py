"""The names of a log's own columns. The log writes them, and `known` reads them back."""

from collections.abc import Iterable

from mocem_opt.inputs.arrays import normalised
from mocem_opt.inputs.table import Table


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
    first = max(table.places(variable_names)) + 1
    ends = [_own_place(table, name) for name in ("violation 0", "failed", "log version")]
    end = min((place for place in ends if place is not None and place >= first), default=first)
    # These two of ours come before the end only if columns have been moved or dropped.
    seed, evaluation = _own_place(table, "seed"), _own_place(table, "evaluation")
    ours = {evaluation, seed if seed is not None and seed + 1 == ends[-1] else None}
    places = [n for n in range(first, end) if n not in ours and table.holds_numbers(n)]
    names = [table.labels[place].removeprefix("'") for place in places]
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
