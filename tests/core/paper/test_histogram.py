import numpy as np
import pytest
from numpy.testing import assert_array_equal

from mocem.paper import histogram

BOUNDS = np.array([[0.0, 10.0]])
ELITE = np.array([[2.0], [2.5], [3.0], [6.0]])


def test_histogram_classes_counts_and_moments():
    formed = histogram.form_histogram(ELITE, BOUNDS, 2)
    assert_array_equal(formed.edges, [[0, 2, 4, 6, 10]])
    assert_array_equal(formed.counts, [[0, 3, 1, 0]])
    assert formed.mean[0, 1] == pytest.approx(0.25)  # of 0, 0.25 and 0.5
    assert formed.variance[0, 1] == pytest.approx(1 / 24)


def test_inversion():
    counts, rng = np.array([[0, 3, 1, 0]]), np.random.default_rng(0)
    assert_array_equal(histogram.invert(counts, 1.0, rng), [[3, 0, 2, 3]])
    assert_array_equal(histogram.invert(counts, 0.0, rng), counts)
    inverted = histogram.invert(np.tile(counts, (5000, 1)), 0.3, rng)
    assert np.mean(inverted[:, 0] == 3) == pytest.approx(0.3, abs=0.02)


def test_frequencies_add_up_to_the_population():
    assert_array_equal(histogram.frequencies(np.array([[0, 3, 1, 0]]), 200), [[0, 150, 50, 0]])
    assert_array_equal(histogram.frequencies(np.array([[1, 1, 1]]), 100), [[33, 34, 33]])
