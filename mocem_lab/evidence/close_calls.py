"""The main claims under one reading: holds, fails, or too close to call.

The paper's t-tests have 500 runs, and a reading gets fewer. So we draw full studies that its runs
leave plausible, and test each claim on all of them.
"""

import numpy as np
import pandas as pd

from mocem_lab.evidence.claims import CLAIMS, FAILS, HOLDS
from mocem_lab.evidence.findings import Findings

TOO_CLOSE = "too close to call"
MAIN_CLAIMS = [each for each in CLAIMS if each.retested_on]
DRAWS = 1_000
AGREEMENT = 0.95  # the share of the plausible studies that must agree on an outcome


def outcome(share_that_hold: float) -> str:
    """Return the outcome of a claim that holds in this share of the plausible studies."""
    if share_that_hold >= AGREEMENT:
        return HOLDS
    return FAILS if 1 - share_that_hold >= AGREEMENT else TOO_CLOSE


def judge(means: pd.DataFrame, rng: np.random.Generator) -> dict[str, str]:
    """Return each main claim's outcome by the name of its test, from one reading's summary."""
    findings = Findings(means.set_index(["problem", "method"]))
    studies = [findings.plausible_full_study(rng) for _ in range(DRAWS)]
    outcomes = {}
    for each in MAIN_CLAIMS:
        holds = [each.test(study)[0] for study in studies]
        outcomes[each.test.__name__] = outcome(float(np.mean(holds)))
    return outcomes


def undecided_problems(outcomes: dict[str, str]) -> set[str]:
    """Return the problems of the claims that are too close to call."""
    undecided = [each for each in MAIN_CLAIMS if outcomes[each.test.__name__] == TOO_CLOSE]
    return {problem for each in undecided for problem in each.retested_on}
