import pandas as pd
import pytest

from mocem_lab.evidence import (
    control,
)
from mocem_lab.evidence.findings import Findings


@pytest.mark.parametrize(
    "share, verdict", [(0.9011, control.BEATS), (0.901, control.TIES), (0.8989, control.LOSES)]
)
def test_the_comparison_with_uniform_on_both_sides_of_the_t_test(share, verdict):
    index = pd.MultiIndex.from_product([["P"], ["beta", "uniform"]])
    means = pd.DataFrame({"share": [share, 0.9], "share_sd": 0.01, "runs": 500}, index)
    assert control.against_uniform(Findings(means), "P", "beta") == verdict
    caveat = control.caveat(Findings(means), ["P"], "beta")
    assert ("no evidence" in caveat) == (verdict != control.BEATS)
