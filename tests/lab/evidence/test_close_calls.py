import numpy as np
import pytest

from mocem_lab.evidence import (
    close_calls,
    stored,
)


@pytest.mark.parametrize(
    "share, outcome",
    [(0.95, "holds"), (0.949, "too close to call"), (0.051, "too close to call"), (0.05, "fails")],
)
def test_an_outcome_needs_95_in_100_plausible_studies(share, outcome):
    assert close_calls.outcome(share) == outcome


def test_the_stored_outcomes_follow_from_the_stored_evidence():
    outcomes = stored.results("readings_outcomes").set_index("reading")
    for reading, means in stored.results("readings_evidence").groupby("reading"):
        judged = close_calls.judge(means, np.random.default_rng(0))
        assert judged == outcomes.loc[reading].to_dict()
