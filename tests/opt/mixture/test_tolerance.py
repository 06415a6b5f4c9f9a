import numpy as np
import pytest

from mocem_lab.beyond import hard_cases
from mocem_lab.beyond.problems import awkward

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("name", awkward.EQUALITIES)
def test_the_front_along_an_equality_is_covered(name):
    gaps = [hard_cases.score(name, 15_000, None, seed) for seed in range(3)]
    assert np.median(gaps) < (0.001 if "weights" in name else 0.2)
