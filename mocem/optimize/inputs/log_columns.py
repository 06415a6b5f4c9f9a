"""The names of a log's own columns. The log writes them, and `known` reads them back."""

from collections.abc import Iterable

from mocem.optimize.inputs.arrays import normalised

OWN_COLUMNS = ("evaluation", "seed", "failed", "log version")


def own_name(name: str, users_names: Iterable[str]) -> str:
    """Return the name of one of our columns, with "mocem " in front if the user has taken it."""
    taken = set(map(normalised, users_names))
    while name in taken:
        name = f"mocem {name}"
    return name
