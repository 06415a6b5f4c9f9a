import numpy as np
import pytest
from numpy.testing import assert_array_equal

from mocem import minimize
from mocem.points import spread_evenly


@pytest.mark.parametrize("nothing", [np.nan, [np.nan, np.nan]])
def test_a_violation_with_no_objectives_leads_to_the_feasible_region(constrained_method, nothing):
    def model(x):
        excess = 5.5 - x.sum()
        return (nothing if excess > 0 else x[:2]), excess

    options = {"method": constrained_method, "max_evaluations": 6000, "seed": 0}
    result = minimize(model, [(0, 1)] * 6, returns_constraints=True, **options)
    assert result.success and result.x.sum(axis=1).min() >= 5.5
    assert_array_equal(result.f, result.x[:, :2])
    options["max_evaluations"] = 40
    early = minimize(model, [(0, 1)] * 6, returns_constraints=True, **options)
    assert "No feasible point" in early.message and early.least_violation > 0


def test_even_thinning_keeps_the_ends_and_ignores_crowds():
    t = np.concatenate([np.linspace(0, 1, 200), np.linspace(0.4, 0.41, 5000)])
    kept = np.sort(t[spread_evenly(np.column_stack([t, 1 - t]), 21)])
    assert (len(kept), kept[0], kept[-1]) == (21, 0, 1)
    assert np.diff(kept).max() < 0.1
