import pytest

from mocem_lab.evidence import summary
from mocem_lab.evidence.misfit import misfit
from mocem_lab.evidence.reading_study import SCORED


def test_a_misfit_counts_above_and_below_alike():
    printed, implied = summary.of_the_paper(), summary.implied_spreads()
    assert implied["ZDT3", "share"] * 1.040 == pytest.approx(500**0.5 * 0.363 / 17.161)
    assert ("ZDT2", "size") not in implied and ("MOP2", "share") not in implied
    for measure in "share", "size":
        spreads = implied.xs(measure, level="measure")
        printed[f"{measure}_sd"] = printed.index.get_level_values("problem").map(spreads / 2**0.5)
    assert misfit(printed, SCORED).tolist() == pytest.approx([1, 0, 1])
    for factor, shift in (2, 0.1), (0.5, -0.1):
        moved = printed.assign(size=printed["size"] * factor, share=printed["share"] + shift)
        assert misfit(moved, SCORED).tolist() == pytest.approx([2, 0.1, 1])
