import numpy as np
import pytest

from mocem_lab.evidence import significance


def test_statistics_by_hand():
    t, p = significance.t_test([3, 4, 5], [1, 2, 3])
    assert (t, p) == pytest.approx((6**0.5, 0.0352), abs=1e-4)
    assert significance.rank_test([3, 4, 5], [1, 2, 3])[0] == pytest.approx(8.5 / 9)
    assert significance.holm([0.04, 0.01, 0.03]) == pytest.approx([0.06, 0.03, 0.06])
    assert significance.interval([1, 2, 3]) == pytest.approx(4.303 / 3**0.5, abs=1e-3)


def test_agreement_notices_a_shift_and_raises_few_false_alarms():
    rng = np.random.default_rng(0)
    kept = rng.normal(size=500)
    p = [significance.same_source_p(rng.normal(size=10), kept) for _ in range(200)]
    assert np.mean(np.less(p, 0.05)) < 0.1
    assert significance.same_source_p(rng.normal(2, size=10), kept) < 1e-4
