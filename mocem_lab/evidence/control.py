"""The paper's methods against the control: uniform random sampling with the same budget."""

from collections.abc import Sequence
from functools import cache

import pandas as pd

from mocem_lab.evidence import summary
from mocem_lab.evidence.findings import Findings, counted, of_the_stored_study
from mocem_lab.evidence.verdicts import SHARE_MARGIN
from mocem_lab.runs.experiment import Experiment

UNIFORM = "uniform"
BEATS, TIES, LOSES = "beats uniform", "no clear difference", "loses to uniform"


@cache
def yardstick() -> float:
    """Return the share of the true hyperarea from which we call a front "good" or "close".

    The paper is content with every row of its Table 3. So the yardstick is the least share in that
    table, less the margin within which two shares match.
    """
    return float(summary.of_the_paper().query("table == 3")["share"].min()) - SHARE_MARGIN


def against_uniform(findings: Findings, problem: str, method: str) -> str:
    """Return BEATS, TIES or LOSES, by the paper's t-test on the hyperarea."""
    if findings.is_larger(problem, method, UNIFORM):
        return BEATS
    return LOSES if findings.is_larger(problem, UNIFORM, method) else TIES


def comparison(experiments: Sequence[Experiment]) -> pd.DataFrame:
    """Return each experiment's stored mean share beside the control's, and which is better."""
    findings, rows = of_the_stored_study(), {}
    for each in experiments:
        share = findings.mean(each.problem, each.method)
        blind_share = findings.mean(each.problem, UNIFORM)
        rows[each.problem, each.method] = {
            "the method's share": f"{share:.4f}",
            "uniform's share": f"{blind_share:.4f}",
            "difference": f"{share - blind_share:+.4f}",
            "the method, by the t-test": against_uniform(findings, each.problem, each.method),
            "uniform passes the yardstick": "yes" if blind_share >= yardstick() else "no",
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(["problem", "method"])


def not_beaten(findings: Findings, problems: Sequence[str], method: str) -> list[str]:
    """Return the problems on which uniform sampling does as well as the method, or better."""
    return [name for name in problems if against_uniform(findings, name, method) != BEATS]


def caveat(findings: Findings, problems: Sequence[str], method: str) -> str:
    """Return sentences on how far a claim of good fronts is evidence for the method."""
    passes = [name for name in problems if findings.mean(name, UNIFORM) >= yardstick()]
    text = f"Uniform sampling passes the same test on {counted(passes, problems)}."
    if as_good := not_beaten(findings, problems, method):
        text += (
            f" It does as well as the method or better on {counted(as_good, problems)}, so the "
            "good fronts there are no evidence that the search works."
        )
    return text
