import pytest

import mocem
from mocem.mixture.components import COMPONENTS

from models import SQUARE, corner


@pytest.mark.parametrize("component", COMPONENTS)
def test_each_component_improves_on_the_first_sample(component):
    options = {"vectorized": True, "seed": 0, "population": 20, "components": [component]}
    start, end = (mocem.minimize(corner, SQUARE, max_evaluations=n, **options) for n in (40, 1000))
    assert end.hypervolume([1, 1]) > start.hypervolume([1, 1]) + 0.01
