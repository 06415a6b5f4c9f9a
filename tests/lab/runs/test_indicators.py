import moocore
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from mocem_lab.runs.indicators import cover, epsilon


@given(
    st.integers(2, 4), st.integers(1, 400), st.integers(1, 400), st.integers(0, 99), st.booleans()
)
def test_the_indicators_agree_with_moocore(objectives, points, wanted, seed, with_ties):
    rng = np.random.default_rng(seed)
    front, targets = (rng.dirichlet([1] * objectives, n) for n in (points, wanted))
    front = front * rng.choice([0.5, 1, 1.01, 1e6]) + rng.normal(0, 0.01, front.shape)
    front, targets = (each.round(1 if with_ties else 16) for each in (front, targets))
    covered, expected = cover(front, targets), moocore.epsilon_additive(front, targets)
    assert covered.shifts.max() == epsilon(front, targets) == expected
    assert_array_equal(covered.shifts, (front[:, None] - targets).max(axis=2).min(axis=0))
    assert covered.igd_plus == pytest.approx(moocore.igd_plus(front, targets))
