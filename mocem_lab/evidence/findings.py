"""The questions that a claim's test can ask, of the paper's tables and of our runs alike."""

from collections.abc import Iterable, Sequence
from copy import copy
from functools import cache
from math import hypot

import numpy as np
import pandas as pd

from mocem_lab.evidence import stored, summary
from mocem_lab.evidence.significance import critical_t
from mocem_lab.runs import plans


class Findings:
    """Means by problem and method. Asking for what the source lacks raises a KeyError."""

    def __init__(self, table: pd.DataFrame) -> None:
        self.rows = {
            key: {name: value for name, value in row.items() if not pd.isna(value)}
            for key, row in table.to_dict("index").items()
        }

    def mean(self, problem: str, method: str, measure: str = "share") -> float:
        """Return the mean of a measure over the method's runs on the problem."""
        return float(self.rows[problem, method][measure])

    def error(self, problem: str, method: str, measure: str = "share") -> float:
        """Return the standard error of that mean."""
        row = self.rows[problem, method]
        return float(row[f"{measure}_sd"] / row["runs"] ** 0.5)

    def is_larger(self, problem: str, first: str, second: str, measure: str = "share") -> bool:
        """Return True if the paper's t-test finds the first method's mean to be the larger."""
        lead = self.mean(problem, first, measure) - self.mean(problem, second, measure)
        error = hypot(self.error(problem, first, measure), self.error(problem, second, measure))
        fewest = min(self.rows[problem, method]["runs"] for method in (first, second))
        return lead > critical_t(fewest - 1) * error

    def larger(
        self, problems: Iterable[str], first: str, second: str, measure: str = "share"
    ) -> list[str]:
        """Return the problems on which the t-test finds the first method's mean the larger."""
        return [name for name in problems if self.is_larger(name, first, second, measure)]

    def plausible_full_study(
        self, rng: np.random.Generator, measures: Sequence[str] = ("share",), grown: bool = False
    ) -> "Findings":
        """Return findings of 500 runs, with means drawn from what these runs leave possible.

        Each mean moves by its standard error times a draw from Student's t distribution. A `grown`
        study includes these runs, so its means move less, and not at all if there are 500 already.
        """
        other = copy(self)
        other.rows = {}
        for (problem, method), row in self.rows.items():
            other.rows[problem, method] = drawn = row | {"runs": plans.PAPER_RUNS}
            for measure in (each for each in measures if f"{each}_sd" in row):
                still_open = max(0, 1 - row["runs"] / plans.PAPER_RUNS) if grown else 1
                error = self.error(problem, method, measure) * still_open**0.5
                drawn[measure] += error * rng.standard_t(max(row["runs"] - 1, 1))
        return other

    def with_runs(self, runs: dict[tuple[str, str], float]) -> "Findings":
        """Return the same means and deviations, as if they came from other numbers of runs."""
        other = copy(self)
        other.rows = {key: row | {"runs": runs[key]} for key, row in self.rows.items()}
        return other


class Printed(Findings):
    """The paper's own tables. Its t-tests are those of Table 2."""

    def __init__(self) -> None:
        super().__init__(summary.of_the_paper())
        self.t = stored.paper(2).set_index(["problem", "measure"])["t"].to_dict()

    def error(self, problem: str, method: str, measure: str = "share") -> float:
        return 0.0

    def is_larger(self, problem: str, first: str, second: str, measure: str = "share") -> bool:
        sign = {("beta", "original"): 1, ("original", "beta"): -1}[first, second]
        # A positive t favours beta, which for a time means that beta's is the smaller.
        t = self.t[problem, measure.replace("share", "hyperarea")]
        return bool(sign * t * (-1 if measure == "seconds" else 1) > critical_t(plans.PAPER_RUNS))


@cache
def of_the_stored_study() -> Findings:
    """Return the stored study's findings. A pooled front counts as a method: "beta pooled"."""
    moved = stored.results("layouts").query("problem != 'ZDT1'")
    runs = stored.results("paper_runs", "control_runs", "side_runs", "sort_runs")
    pooled = stored.results("pooled_measures")
    pooled["method"] += " pooled"
    means = summary.of_runs(pd.concat([runs, moved]))
    return Findings(pd.concat([means, pooled.set_index(["problem", "method"])]))


def listed(names: Sequence[str]) -> str:
    """Return names as they stand in a sentence.

    >>> listed(["MOP1", "MOP2", "MOP3"])
    'MOP1, MOP2 and MOP3'
    """
    if len(names) < 2:
        return "".join(names)
    return f"{', '.join(names[:-1])} and {names[-1]}"


def counted(found: Sequence[str], among: Sequence[str]) -> str:
    """Return a phrase that says on how many problems something was found, and on which.

    >>> counted(["MOP3"], ["MOP1", "MOP2", "MOP3"])
    '1 of 3 problems (MOP3)'
    """
    if len(found) == len(among):
        return "both problems" if len(among) == 2 else f"all {len(among)} problems"
    if not found:
        return "neither problem" if len(among) == 2 else f"none of the {len(among)} problems"
    return f"{len(found)} of {len(among)} problems ({listed(found)})"
