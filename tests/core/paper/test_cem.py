import numpy as np
import pytest
from numpy.testing import assert_allclose

from mocem.paper import cem


def test_smoothing_is_equation_6():
    assert cem.smooth(np.array([10.0]), np.array([0.0]), 0.7) == pytest.approx(7)


def test_level_of_the_best_fifth():
    assert cem.elite_level(np.arange(10.0, 0, -1), 0.2) == 2


def test_algorithm_1_finds_a_minimum_and_stops():
    def bowl(x):
        return ((x - [1, -2]) ** 2).sum(axis=1)

    steps = list(cem.cross_entropy(bowl, np.zeros(2), np.full(2, 5.0), np.random.default_rng(0)))
    assert_allclose(steps[-1].mean, [1, -2], atol=1e-4)
    assert 6 < len(steps) < 200
