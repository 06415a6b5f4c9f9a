"""Counting the work of a sort."""

from typing import Any

from mocem.paper import ranking
from mocem.points import Matrix


def count_comparisons(sort: Any, f: Matrix) -> int:
    """How often one of the printed sorts asks whether a point dominates another."""
    calls = 0

    def counted(a: ranking.Row, b: ranking.Row) -> bool:
        nonlocal calls
        calls += 1
        return ranking.dominates(a, b)

    sort(f, dominates=counted)
    return calls
