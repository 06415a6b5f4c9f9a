from copy import deepcopy

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import mocem
from mocem.paper import histogram, sampling

from helpers import elites

BOUNDS = np.array([[0.0, 10.0]])
ELITE = np.array([[2.0], [2.5], [3.0], [6.0]])


def test_beta_by_moments_and_its_fallbacks():
    alpha, beta = sampling.fit_beta(np.array([0.25, 0.3, 0.5]), np.array([1 / 24, 0.0, 0.25]))
    assert_allclose(alpha, [0.875, 1, 1])
    assert_allclose(beta, [2.625, 1, 1])


def test_truncated_normal_agrees_with_scipy():
    draws = sampling.truncated_normal(np.full(20_000, 0.1), np.random.default_rng(0))
    assert stats.kstest(draws, stats.truncnorm(-0.1, 0.9, loc=0.1).cdf).pvalue > 0.01
    assert stats.kstest(draws, stats.uniform.cdf).pvalue < 1e-6


@pytest.mark.parametrize("sampler", ["normal", "beta"])
def test_draws_fill_the_classes_in_order(sampler):
    formed = histogram.form_histogram(ELITE, BOUNDS, 2)
    x = sampling.draw(formed, np.array([[1, 2, 0, 3]]), sampler, np.random.default_rng(0))
    assert_array_equal(np.digitize(x[:, 0], [2, 4, 6]), [0, 1, 1, 3, 3, 3])


def test_beta_draws_have_the_moments_of_their_class():
    formed = histogram.form_histogram(ELITE, BOUNDS, 2)
    x = sampling.draw(formed, np.array([[0, 20_000, 0, 0]]), "beta", np.random.default_rng(0))
    assert (x.mean(), x.var()) == pytest.approx((2.5, 1 / 6), abs=0.01)


@given(elites(), st.floats(0, 1), st.integers(1, 300), st.sampled_from(["normal", "beta"]))
def test_a_sample_is_that_of_the_papers_loops(case, probability, population, sampler):
    formed, rng = histogram.form_histogram(*case), np.random.default_rng(0)
    sizes = histogram.frequencies(histogram.invert(formed.counts, probability, rng), population)
    x = sampling.draw(formed, sizes, sampler, deepcopy(rng))
    means = rng.random(sizes.shape) if sampler == "normal" else None
    for i, edges in enumerate(formed.edges):
        column = []
        for kappa, size in enumerate(sizes[i]):
            if sampler == "normal":
                places = sampling.truncated_normal(np.full(size, means[i, kappa]), rng)
            else:
                shape = sampling.fit_beta(formed.mean[i, kappa], formed.variance[i, kappa])
                places = rng.beta(*shape, size)
            column.extend(edges[kappa] + places * (edges[kappa + 1] - edges[kappa]))
        assert len(column) == population
        assert_array_equal(x[:, i], np.clip(column, edges[0], edges[-1]))


@given(elites())
def test_the_parameters_from_the_classes_are_those_of_the_whole_elite(case):
    (x, bounds, _), formed = case, histogram.form_histogram(*case)
    unit = (x - bounds[:, 0]) / np.ptp(bounds, axis=1)
    expected = {
        "normal": [x.mean(0), x.std(0)],
        "beta": sampling.fit_beta(unit.mean(0), unit.var(0)),
    }
    for sampler, parameters in expected.items():
        found = sampling.elite_parameters(formed, bounds, sampler)
        assert_allclose(found, parameters, rtol=1e-6, atol=1e-9)


def test_early_stop():
    old = np.array([[2.0, 2.0], [1.0, 1.0]])
    assert sampling.has_settled(old + 1e-6, old, "beta", 1e-5)
    assert not sampling.has_settled(old + [0, 1e-4], old, "beta", 1e-5)
    assert not sampling.has_settled(old, old, "normal", 1e-5)
    assert sampling.has_settled(old * 1e-6, old, "normal", 1e-5)
    flat = mocem.minimize(lambda x: x[[0, 0]], [(0, 1)], method="original", threshold=1.0, seed=0)
    assert flat.evaluations == 10 * 2 * 200  # each loop stops at its first chance
    assert "settled" in flat.message
