from dataclasses import astuple

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.random import default_rng
from numpy.testing import assert_allclose, assert_array_equal

from mocem.paper import fast, histogram, sampling
from mocem.points import Points, join

SEEDS = st.integers(0, 2**32)
SAMPLERS = st.sampled_from(["normal", "beta"])


@st.composite
def elites(draw):
    """Points, bounds and a number of classes; often with copies, or with values on the edges."""
    rows = st.integers(1, 60) | st.just(fast.BLOCK // 4 + 7)
    rng, shape = default_rng(draw(SEEDS)), (draw(rows), draw(st.sampled_from([1, 2, 5, 9])))
    places = rng.beta(draw(st.sampled_from([0.05, 1, 5])), 1, shape)
    places = places.round(draw(st.sampled_from([0, 1, 16])))
    low = rng.normal(size=shape[1]) * 10.0 ** draw(st.integers(-3, 3))
    bounds = np.column_stack([low, low + rng.uniform(0.1, 100, shape[1])])
    x = np.clip(low + places * np.ptp(bounds, axis=1), *bounds.T)
    return x, bounds, draw(st.integers(1, 12))


def with_one_seed(seed, plain, twin, *arguments):
    """The two must answer alike, and leave the generator in the same state."""
    first, second = default_rng(seed), default_rng(seed)
    assert_array_equal(plain(*arguments, first), twin(*arguments, second), strict=True)
    assert first.random() == second.random()


@given(elites())
def test_form_histogram(case):
    formed = histogram.form_histogram(*case), fast.form_histogram(*case)
    for plain, twin in zip(*map(astuple, formed), strict=True):
        assert_array_equal(plain, twin, strict=True)


@given(elites(), st.floats(0, 1), st.integers(1, 300), SAMPLERS, SEEDS)
def test_invert_frequencies_and_draw(case, probability, population, sampler, seed):
    formed = fast.form_histogram(*case)
    with_one_seed(seed, histogram.invert, fast.invert, formed.counts, probability)
    counts = fast.invert(formed.counts, probability, default_rng(seed))
    sizes = histogram.frequencies(counts, population)
    assert_array_equal(sizes, fast.frequencies(counts, population), strict=True)
    with_one_seed(seed, sampling.draw, fast.draw, formed, sizes, sampler)


@given(arrays(float, (2, 8), elements=st.floats(0, 1, width=16)))
def test_fit_beta(moments):
    assert_array_equal(sampling.fit_beta(*moments), fast.fit_beta(*moments))


@given(elites(), SAMPLERS)
def test_elite_parameters(case, sampler):
    x, bounds, _ = case
    twin = fast.elite_parameters(fast.form_histogram(*case), bounds, sampler)
    assert_allclose(sampling.elite_parameters(x, bounds, sampler), twin, rtol=1e-6, atol=1e-9)


@given(st.integers(0, 6), st.integers(1, 6), SEEDS)
def test_survivors(old, new, seed):
    rng = default_rng(seed)
    elite, sample = (Points(*(rng.random((n, width)) for width in (3, 2, 0))) for n in (old, new))
    kept = rng.random(old + new) < 0.5
    both = join(elite, sample)[kept], fast.survivors(elite, sample, kept)
    for plain, twin in zip(*map(astuple, both), strict=True):
        assert_array_equal(plain, twin, strict=True)
