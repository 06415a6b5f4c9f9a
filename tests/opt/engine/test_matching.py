import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from mocem import Optimizer

from models import SQUARE, corner, seeded


def test_points_may_be_told_late_shuffled_and_rounded():
    optimizer, rng = Optimizer(SQUARE, **seeded(600)), np.random.default_rng(0)
    with pytest.raises(ValueError, match="nothing was recorded"):
        optimizer.tell([[7, 7]], [[0, 0]])
    while not optimizer.done:
        x = rng.permutation(optimizer.ask())[:7]
        optimizer.tell(x.round(9), corner(x))
    assert optimizer.result().evaluations == 600
    assert optimizer.ask().shape == (0, 2)
    np.testing.assert_allclose(optimizer.result().f, corner(optimizer.result().x), atol=1e-8)


@pytest.mark.slow
@given(
    st.sampled_from([[(1000, 1001)], [(1000, 1001)] * 3, [(0, 1)] * 4, [(-1e-6, 1e-6), (0, 1e6)]]),
    st.sampled_from(["%.2f", "%.4f", "%.3g", "%.6g", "%.9g", "single"]),
    st.sampled_from([1, 3, 20]),
    st.integers(0, 99),
)
def test_a_rounded_point_is_never_taken_for_another(bounds, form, at_a_time, seed):
    def rounded(x):
        return x.astype("f4") if form == "single" else np.char.mod(form, x).astype(float)

    def model(x):  # every point is on the front
        return np.column_stack([x.sum(axis=1), -x.sum(axis=1)])

    optimizer, rng = Optimizer(bounds, max_evaluations=60, seed=seed), np.random.default_rng(seed)
    while len(x := rng.permutation(optimizer.ask())[:at_a_time]):
        # A lone point that rounds to a bound cannot be told from one that was asked right there.
        is_on_a_bound = (rounded(x)[..., None] == bounds).any(axis=2).all(axis=1).any()
        try:
            optimizer.tell(x if is_on_a_bound else rounded(x), model(x))
        except ValueError as error:
            assert "digits are needed" in str(error)
            optimizer.tell(x, model(x))
        if not is_on_a_bound:
            with pytest.raises(ValueError):
                optimizer.tell(rounded(x[0]), model(x)[0])  # again
    result = optimizer.result()
    assert_allclose(result.f, model(result.x), rtol=1e-12)


def test_two_decimals_are_enough_if_they_leave_one_candidate_and_else_the_digits_are_named():
    optimizer = Optimizer([(0, 1)] * 4, **seeded(100))
    x = optimizer.ask()[::-1]
    for point in x[:10]:
        optimizer.tell(point.round(2), corner(point))
    optimizer.tell(x[10:].round(2), corner(x[10:]))
    assert_array_equal(optimizer.result().f, corner(optimizer.result().x))

    optimizer = Optimizer([(1000, 1001)], population=200, max_evaluations=400, seed=0)
    x = optimizer.ask()[::-1]
    with pytest.raises(ValueError, match=r"(\d+) significant digits") as caught:
        optimizer.tell(np.char.mod("%.6g", x).astype(float), x)
    digits = str(caught.value).split(": ")[-1].split()[0]
    optimizer.tell(np.char.mod(f"%.{digits}g", x).astype(float), x)
    assert_array_equal(optimizer.result().f, optimizer.result().x)
    with pytest.raises(ValueError, match="nothing was recorded"):
        Optimizer(SQUARE, **seeded(100)).tell([0.5, 0.5], [0, 0])


def test_a_seed_that_is_not_the_rows_is_refused():
    optimizer = Optimizer(SQUARE, replications=2, **seeded(100))
    x, seeds = optimizer.ask(4), optimizer.seeds
    with pytest.raises(ValueError, match="not waiting with the seed"):
        optimizer.tell(x, corner(x), seeds=seeds[::-1])


@pytest.mark.parametrize("bounds", [SQUARE, [(0, 1), (1.2345678901234567e-4,) * 2]])
@pytest.mark.parametrize("at_a_time", [None, 7])
def test_a_csv_file_may_change_the_last_digits(bounds, at_a_time, method):
    def as_pandas_2_reads(x):  # it keeps 16 decimals, and may then miss by one more bit
        return np.nextafter(np.trunc(x * 1e16) / 1e16, 1)

    optimizer = Optimizer(bounds, method=method, max_evaluations=1000, seed=1)
    while len(x := optimizer.ask(at_a_time)):
        optimizer.tell(as_pandas_2_reads(x), corner(x))
    assert_array_equal(optimizer.result().f, corner(optimizer.result().x))
