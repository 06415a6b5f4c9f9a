"""The control, the claims, and how their outcomes are decided."""

import numpy as np
import pandas as pd
import pytest

import mocem
from mocem.study.evidence import (
    claims,
    close_calls,
    control,
    reading_study,
    side_by_side,
    stored,
    summary,
    verdicts,
)
from mocem.study.evidence.findings import Findings, Printed, of_the_stored_study
from mocem.study.runs import controls, plans
from mocem.study.runs.experiment import Experiment


@pytest.mark.parametrize("name", controls.CONTROLS)
def test_a_control_spends_its_budget_whatever_it_finds(name):
    seen = {1: [], -1: []}
    for sign, points in seen.items():

        def model(x, sign=sign, points=points):
            points.append(x)
            return sign * x

        problem = mocem.Problem(model, [(0, 1)] * 2, vectorized=True)
        front = controls.blind_search(problem, name, 450, np.random.default_rng(0))
        assert front.min(axis=0).tolist() == (sign * np.vstack(points)).min(axis=0).tolist()
    assert len(np.vstack(seen[1])) == 450
    assert np.array_equal(np.vstack(seen[1]), np.vstack(seen[-1]))
    assert (np.diff(seen[1][0][:200], axis=0) >= 0).all() == (name == "sorted columns")


def test_the_control_keeps_only_feasible_points_and_may_find_none():
    run = Experiment("MOP-C4", "uniform", 2000).run(1, 0)
    assert len(run.points) and not mocem.benchmarks.get("MOP-C4").evaluate(run.points)[1].any()
    measures = Experiment("MOP-C2", "uniform", 1).run(1, 0).measures
    assert (measures["size"], measures["hyperarea"], measures["epsilon"]) == (0, 0, np.inf)


def test_each_result_of_the_paper_has_a_control_with_its_budget():
    budgets = {each.problem: each.evaluations for each in plans.CONTROL}
    assert all(budgets[each.problem] == each.evaluations for each in plans.PAPER)


@pytest.mark.parametrize(
    "share, verdict", [(0.9011, control.BEATS), (0.901, control.TIES), (0.8989, control.LOSES)]
)
def test_the_comparison_with_uniform_on_both_sides_of_the_t_test(share, verdict):
    index = pd.MultiIndex.from_product([["P"], ["beta", "uniform"]])
    means = pd.DataFrame({"share": [share, 0.9], "share_sd": 0.01, "runs": 500}, index)
    assert control.against_uniform(Findings(means), "P", "beta") == verdict
    caveat = control.caveat(Findings(means), ["P"], "beta")
    assert ("no evidence" in caveat) == (verdict != control.BEATS)


def test_each_topic_opens_with_its_one_conclusion_and_each_test_has_a_name():
    said = claims.claims()
    assert said.groupby("topic")["role"].first().tolist() == ["conclusion"] * 3
    assert (said["role"] == "conclusion").sum() == 3
    assert said["note"].is_unique and said["test"].is_unique
    assert all(getattr(claims, name).__doc__ for name in said["test"])
    for evidence in [*said["paper"], *said["ours"]]:
        assert evidence[0].isupper() and evidence.endswith(".")


def test_only_the_two_errata_fail_on_the_papers_own_tables():
    errata = claims.claims().query("verdict == 'erratum'")["test"].tolist()
    assert errata == ["original_wins_on_mop4_and_mop6", "original_has_larger_sets"]
    assert Printed().larger(plans.UNCONSTRAINED, "original", "beta") == ["MOP1", "MOP4"]


def test_guesses_and_run_times_neither_hold_nor_fail():
    assert claims.verdict("conjecture", True, False) == "not supported"
    assert {claims.verdict("run time", True, holds) for holds in (True, False)} == {"not judged"}
    assert all(each.role in ("conclusion", "observation") for each in close_calls.MAIN_CLAIMS)
    cells = verdicts.cells()
    timed = cells[(cells["kind"] == "run time") | cells["item"].str.endswith("seconds")]
    assert (len(timed), set(timed["verdict"])) == (22 + 16, {"not comparable"})


@pytest.mark.parametrize("claim", claims.CLAIMS, ids=lambda each: each.test.__name__)
def test_every_claim_can_hold_and_can_fail(claim):
    """The same test meets made-up studies, until it has given both outcomes."""
    rng, outcomes = np.random.default_rng(0), set()
    findings = Findings(pd.DataFrame())
    for _ in range(2000):
        for key, row in of_the_stored_study().rows.items():
            made_up = {name: rng.random() ** 2 for name in row if not name.endswith("_sd")}
            made_up["share"] = rng.choice([0.5, 0.85, 0.92, 1.0, 1.0])
            findings.rows[key] = dict.fromkeys(row, 0.001) | made_up | {"runs": 500}
        outcomes.add(bool(claim.test(findings)[0]))
        if len(outcomes) == 2:
            break
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    "share, outcome",
    [(0.95, "holds"), (0.949, "too close to call"), (0.051, "too close to call"), (0.05, "fails")],
)
def test_an_outcome_needs_95_in_100_plausible_studies(share, outcome):
    assert close_calls.outcome(share) == outcome


@pytest.mark.parametrize(
    "share, runs, outcome",
    [(0.95, 15, "holds"), (0.85, 120, "holds"), (0.839, 240, "too close to call")],
)
def test_runs_are_added_only_where_a_claim_is_close(share, runs, outcome, monkeypatch):
    def follow_up(study, reading, runs):
        rows = [(each.problem, each.label or each.method) for each in reading_study.FOLLOW_UP]
        means = pd.DataFrame(rows, columns=["problem", "method"])
        shares = {"beta": 0.9, "original": 0.5, "constraint": 0.99, "discard": 0.5, "enhanced": 1}
        means = means.assign(share=means["method"].map(shares), share_sd=0.001)
        is_close = (means["problem"] == "MOP-C2") & (means["method"] == "constraint")
        means.loc[is_close, ["share", "share_sd"]] = share, 0.06
        return means.assign(runs=means["problem"].map(runs))

    monkeypatch.setattr(reading_study, "follow_up", follow_up)
    outcomes, means = reading_study.judge(None, {})
    assert outcomes["penalty_gives_good_fronts"] == outcome
    made = means.groupby("problem")["runs"].max()
    assert made[["MOP-C2", "MOP-C4", "ZDT1", "MOP5"]].tolist() == [runs, runs, 15, 3]


def test_the_stored_outcomes_follow_from_the_stored_evidence():
    outcomes = stored.results("readings_outcomes").set_index("reading")
    for reading, means in stored.results("readings_evidence").groupby("reading"):
        judged = close_calls.judge(means, np.random.default_rng(0))
        assert judged == outcomes.loc[reading].to_dict()


def test_the_tables_show_the_papers_digits_and_the_control():
    shares = side_by_side.one_measure(side_by_side.stored_only(1), 1, "share")
    assert shares.loc[("MOP1", "beta"), "paper: hyperarea"] == "8.006 of 14.132"
    blind = summary.of_runs(stored.runs_of_the_tables())["share"]
    assert shares.loc[("MOP6", "beta"), "uniform: share"].startswith(
        f"{blind['MOP6', 'uniform']:.4f} ±"
    )
    table3 = side_by_side.stored_only(3)
    assert side_by_side.one_measure(table3, 3, "seconds").loc["MOP-C1", "paper"] == "7.330"
    assert side_by_side.one_measure(table3, 3, "epsilon").loc["MOP-C1", "paper"] == "under 0.001"
    assert len(side_by_side.t_tests(side_by_side.stored_only(2))) == 24
