import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose, assert_array_equal

from mocem.paper import histogram

from helpers import elites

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


@given(elites())
def test_the_histogram_is_that_of_the_papers_loops_over_variables_and_classes(case):
    x, bounds, classes = case
    formed = histogram.form_histogram(*case)
    for i, values in enumerate(x.T):
        inner = np.linspace(values.min(), values.max(), classes + 1)
        assert_allclose(formed.edges[i], [bounds[i, 0], *inner, bounds[i, 1]], atol=1e-9)
        widths = (values - values.min()) / (np.ptp(values) or 1.0) * classes
        member_of = np.minimum(np.floor(widths), classes - 1)
        for number, members in enumerate(histogram.split_into_classes(values, classes)):
            places = widths[member_of == number - 1] - (number - 1)
            assert_array_equal(members, places)
            assert formed.counts[i, number] == len(places)
            moments = (places.mean(), places.var()) if len(places) else (0, 0)
            found = formed.mean[i, number], formed.variance[i, number]
            assert found == pytest.approx(moments, abs=1e-12)
