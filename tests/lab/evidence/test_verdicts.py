import pytest

from mocem_lab.evidence import verdicts


@pytest.mark.parametrize(
    "low, high, verdict",
    [(0.86, 0.88, "below"), (0.86, 0.895, "matches"), (0.905, 0.93, "matches"), (0.92, 1, "above")],
)
def test_a_cell_is_judged_from_both_sides_with_its_interval(low, high, verdict):
    entry = verdicts.Entry("", "", "", 0.9, (low + high) / 2, low, high)
    assert verdicts.by_margin(entry).verdict == verdicts.by_factor(entry, 1.011).verdict == verdict
