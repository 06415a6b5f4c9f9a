"""The paper's three conclusions, each with its verdict, the control, and the other readings."""

from collections.abc import Sequence

import pandas as pd

from mocem_lab.evidence import control, readings
from mocem_lab.evidence.claims import (
    BETA,
    CONCLUSION,
    CONJECTURE,
    CONSTRAINTS,
    ENS,
    FAILS,
    HOLDS,
    OBSERVATION,
    SUPPORTED,
    claims,
)
from mocem_lab.evidence.close_calls import TOO_CLOSE
from mocem_lab.evidence.findings import listed, of_the_stored_study
from mocem_lab.evidence.verdicts import ERRATUM
from mocem_lab.runs import plans

# The method that each conclusion is about, and the problems on which the paper tests it.
TESTED: dict[str, tuple[str, Sequence[str]]] = {
    BETA: ("beta", plans.UNCONSTRAINED),
    CONSTRAINTS: ("constraint", plans.CONSTRAINED),
    ENS: ("enhanced", plans.THREE_OBJECTIVES),
}


def blind_sampling(method: str, problems: Sequence[str]) -> str:
    """Return a sentence on where a method beats uniform sampling, and one on where it does not."""
    findings = of_the_stored_study()
    as_good = control.not_beaten(findings, problems, method)
    if not as_good:
        return f"The method beats blind sampling on all {len(problems)} problems."
    shares = []
    for name in as_good:
        blind, ours = findings.mean(name, control.UNIFORM), findings.mean(name, method)
        digits = 4 if abs(blind - ours) < 0.002 else 3
        shares.append(f"{name} ({blind:.{digits}f} against the method's {ours:.{digits}f})")
    beaten = [name for name in problems if name not in as_good]
    return (
        f"Blind sampling does as well or better on {listed(shares)}. "
        f"The method beats it on {listed(beaten) or 'no problem'}."
    )


def conclusions() -> pd.DataFrame:
    """Return a row for each of the three conclusions, with headings for a reader."""
    across_readings, rows = readings.main_claims().set_index("claim"), {}
    said = claims()
    for each in said[said["role"] == CONCLUSION].to_dict("records"):
        counts = across_readings.loc[each["item"]]
        rows[each["topic"]] = {
            "the paper's conclusion": each["item"],
            "verdict": each["verdict"],
            "our evidence": each["ours"],
            "blind sampling": blind_sampling(*TESTED[each["topic"]]),
            "other readings": (
                f"It holds under {counts[HOLDS]} readings, fails under {counts[FAILS]}, and is "
                f"{TOO_CLOSE} under {counts[TOO_CLOSE]}."
            ),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("enhancement")


def where_blind_sampling_does_as_well() -> list[str]:
    """Return the problems on which a conclusion's method does not beat uniform sampling."""
    findings, found = of_the_stored_study(), []
    for method, problems in TESTED.values():
        found += control.not_beaten(findings, problems, method)
    return found


def fragile_conclusions() -> list[str]:
    """Return a sentence for each conclusion that fails under more readings than it holds under."""
    across_readings, sentences = readings.main_claims().set_index("claim"), []
    for topic, row in conclusions().iterrows():
        counts = across_readings.loc[row["the paper's conclusion"], [HOLDS, FAILS, TOO_CLOSE]]
        if counts[FAILS] > counts[HOLDS]:
            sentences.append(
                f"The conclusion on {topic} also rests on how the paper is read: it fails under "
                f"{counts[FAILS]} of the {counts.sum()} readings that fit its tables best."
            )
    return sentences


def count_of_the_rest() -> str:
    """Return sentences that count the verdicts on the observations and the conjectures."""
    said = claims()
    observed = said.loc[said["role"] == OBSERVATION, "verdict"].tolist()
    guessed = said.loc[said["role"] == CONJECTURE, "verdict"].tolist()
    return (
        f"Of the paper's {len(observed)} supporting observations, {observed.count(HOLDS)} hold, "
        f"{observed.count(FAILS)} fail, and {observed.count(ERRATUM)} are contradicted by its own "
        f"tables. Our runs support {guessed.count(SUPPORTED)} of its {len(guessed)} conjectures."
    )
