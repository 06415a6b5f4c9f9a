from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import NonlinearConstraint

from mocem import Optimizer, minimize

from models import SQUARE, Recorded, corner, seeded


@pytest.mark.parametrize("bad", [[np.nan, 0], [0, np.inf], [-np.inf, 0], np.nan, None])
def test_failed_points_are_counted_and_left_out(method, bad):
    model = Recorded(lambda x: bad if x[0] > 0.5 else corner(x))
    with pytest.warns(RuntimeWarning, match="NaN or inf") as caught:
        result = minimize(model, SQUARE, method=method, max_evaluations=600, seed=0)
    assert len(caught) == 1
    assert result.failed == sum(x[0] > 0.5 for x in model.points) > 0
    assert result.evaluations == 600
    assert 0.4 < result.x[:, 0].max() <= 0.5


def test_a_constraint_that_fails_is_a_failed_point(constrained_method):
    limit = NonlinearConstraint(lambda x: np.nan if x[0] > 0.5 else 0, -1, 1)
    with pytest.warns(RuntimeWarning):
        result = minimize(corner, SQUARE, limit, method=constrained_method, max_evaluations=400)
    assert result.failed > 0
    assert result.x[:, 0].max() <= 0.5


def test_a_transposed_batch(method):
    with pytest.raises(ValueError, match=r"\((\d+), 2\), not \(2, \1\)"):
        minimize(lambda x: corner(x).T, SQUARE, vectorized=True, method=method)


def test_a_transposed_batch_as_tall_as_it_is_wide():
    with pytest.raises(ValueError, match=r"one row per point|number of objectives"):
        minimize(lambda x: corner(x).T, SQUARE, vectorized=True, population=2, max_evaluations=9)


@pytest.mark.parametrize(
    "nothing",
    [np.ma.masked, pd.NA, pd.NaT, None, Decimal("NaN"), "", np.ma.array([1.0], mask=True)],
)
@pytest.mark.parametrize("wrap", [list, lambda f: dict(zip("ab", f, strict=True)), pd.Series])
def test_every_way_of_saying_no_value_is_a_failure(nothing, wrap):
    model = Recorded(lambda x: wrap([x[0], nothing if x[0] < 0.5 else -x[0]]))
    result = minimize(model, SQUARE, **seeded(100))
    assert result.failed == sum(x[0] < 0.5 for x in model.points) > 0
    assert result.x[:, 0].min() >= 0.5


def test_masked_values_in_a_batch_are_failures(method):
    result = minimize(
        lambda x: np.ma.sqrt(x - 0.5), SQUARE, vectorized=True, method=method, **seeded(100)
    )
    assert result.failed > 0 and result.x.min() >= 0.5
    optimizer = Optimizer(SQUARE, method=method, **seeded(100))
    x = optimizer.ask()
    optimizer.tell(x, pd.DataFrame(np.where(x > 0.5, x, None)).astype("Float64"))
    assert optimizer.result().failed == (x <= 0.5).any(axis=1).sum()
