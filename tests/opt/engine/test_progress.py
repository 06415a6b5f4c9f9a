import tracemalloc

import moocore
import numpy as np
import pytest

from mocem import minimize

from models import LINE, schaffer


@pytest.mark.parametrize("method", ["mixture", "enhanced"])
def test_memory_does_not_grow_with_the_budget(method):
    def peak(budget):
        tracemalloc.start()
        options = {"archive_size": 500, "population": 200, "vectorized": True, "seed": 0}
        result = minimize(schaffer, LINE * 10, method=method, max_evaluations=budget, **options)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert 400 < len(result.x) <= 500
        assert moocore.is_nondominated(result.f).all()
        assert np.diff(result.x[:, 0]).max() < 0.02  # evenly, 500 points would lie 0.004 apart
        return most

    peak(4_000)  # loads what is imported on first use
    assert peak(60_000) < 1.3 * peak(6_000)
