import moocore
import numpy as np
import pytest

from mocem import benchmarks
from mocem_lab.runs import fronts
from mocem_lab.runs.indicators import epsilon


@pytest.mark.parametrize("name", benchmarks.NAMES)
def test_the_stored_front_is_what_the_code_computes(name):
    problem = benchmarks.get(name)
    stored, fresh = problem.true_front(), fronts.dense_front(name, 3_000)
    span = np.ptp(stored, axis=0)
    assert epsilon(stored / span, fresh / span) < 0.01
    assert epsilon(fresh / span, stored / span) < 0.02
    area = moocore.hypervolume(stored, problem.reference)
    assert 0.99 < area / problem.true_hyperarea <= 1 + 1e-9


@pytest.mark.parametrize(
    "name, area",
    [
        ("MOP1", 4.1**2 - 8 / 3),
        ("ZDT1", 0.1 + 2 / 3),
        ("ZDT2", 6.5 + 1 / 3),
        ("MOP-C1", 25_000 / 3),
    ],
)
def test_hyperareas_agree_with_the_integrals(name, area):
    assert benchmarks.get(name).true_hyperarea == pytest.approx(area, rel=1e-5)
