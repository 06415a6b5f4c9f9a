import pandas as pd
import pytest

from mocem_lab.evidence import conclusions, judging, reruns, stored
from mocem_lab.evidence.claims import CLAIMS
from mocem_lab.evidence.findings import Findings
from mocem_lab.runs.runner import Study

(ON_MOP6,) = [claim for claim in CLAIMS if claim.test.__name__ == "beta_wins_on_mop6"]


def verdict(lead, runs):
    index = pd.MultiIndex.from_product([["MOP6"], ["beta", "original"]])
    means = pd.DataFrame({"share": [0.9 + lead, 0.9], "share_sd": 0.01, "runs": runs}, index)
    return judging.verdicts([ON_MOP6], Findings(means))[ON_MOP6]


@pytest.mark.parametrize(
    "lead, runs, expected",
    [
        *[(0.02, 10, "holds"), (0.004, 10, "too close to call"), (0.004, 100, "holds")],
        *[(-0.02, 10, "fails"), (-0.002, 10, "too close to call"), (0.02, 1, "too close to call")],
        *[(0.0011, 500, "holds"), (0.001, 500, "fails")],  # the paper's own t-test, on both sides
    ],
)
def test_a_verdict_needs_enough_runs_for_the_size_of_the_effect(lead, runs, expected):
    assert verdict(lead, runs) == expected


def test_the_stored_verdicts_that_a_referee_would_look_up():
    said = judging.claims().set_index("test")
    assert said.loc["original_wins_on_mop4", "verdict"] == "fails"
    assert said.loc["discarding_gives_poor_sets", "verdict"] == "too close to call"
    assert said.loc["epsilon_is_small_on_mop5", "verdict"] == "fails"
    assert "0.232 against the paper's 0.030" in said.loc["ens_gives_close_fronts", "remark"]


def test_the_stored_reruns_cover_every_claim_and_seldom_fail_one_that_holds():
    judged, said = stored.results("reruns").set_index("rerun"), judging.claims()
    assert (list(judged), len(judged)) == (list(said["test"]), reruns.RERUNS)
    holding = judged[said.loc[said["verdict"] == "holds", "test"]]
    assert (holding == "fails").mean(axis=None) < 0.01 < 0.5 < (holding == "holds").mean(axis=None)


def test_a_headline_groups_the_conclusions_by_verdict_and_opens_with_a_failure():
    judged = pd.DataFrame({"role": "conclusion", "topic": list("ABC")})
    judged["this_run"] = ["holds", "fails", "holds"]
    assert conclusions.headline(judged, "this_run") == (
        "the paper's conclusion on B fails; its conclusions on A and on C hold"
    )


def test_a_single_run_gets_a_verdict_on_every_claim_and_fails_no_conclusion():
    said = judging.claims_on("constraints", Study(1, workers=1))
    assert said["this_run"].iloc[0] == "too close to call" and (said["this_run"] != "").all()
