import numpy as np
import pytest

import mocem
from mocem.points import Points
from mocem_opt.mixture import components
from mocem_opt.mixture.archive import Archive, add
from mocem_opt.mixture.components import COMPONENTS

from models import SQUARE, corner


@pytest.mark.parametrize("component", COMPONENTS)
def test_each_component_improves_on_the_first_sample(component):
    options = {"vectorized": True, "seed": 0, "population": 20, "components": [component]}
    start, end = (mocem.minimize(corner, SQUARE, max_evaluations=n, **options) for n in (40, 1000))
    assert end.hypervolume([1, 1]) > start.hypervolume([1, 1]) + 0.01


@pytest.mark.parametrize("objectives", [2, 3])
def test_normal_follows_a_slanting_valley_in_all_its_directions(objectives):
    rng = np.random.default_rng(0)
    axes = np.linalg.qr(rng.normal(size=(4, 4)))[0]
    x = rng.normal(size=(200, 4)) * [1, 1, 1, 1e-4] @ axes
    front = Archive()
    add(front, Points(x, rng.dirichlet(np.ones(objectives), 200), x[:, :0]), limit=200)
    front.cumulative_contributions = (np.arange(200) >= 100) * 1.0  # every draw is about row 100
    sources = components.Sources(x, x, x, x, front, x)
    spread = (components.normal(sources, np.zeros(500, dtype=int), rng) @ axes.T).std(axis=0)
    assert spread[3] < 1e-3 < 0.2 < spread[:3].min()
    drawn = components.normal(sources, np.zeros(500, dtype=int), rng)
    assert np.linalg.matrix_rank(drawn - drawn.mean(axis=0), tol=1) == 3
