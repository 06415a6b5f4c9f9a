import numpy as np
from numpy.testing import assert_array_equal

from mocem_opt.mixture import draws


def test_the_first_sample_is_a_latin_hypercube():
    x = draws.latin_hypercube(np.array([[0, 10], [10, 20]]), 10, np.random.default_rng(0))
    assert_array_equal(np.sort(x, axis=0).astype(int).T, [range(10), range(10, 20)])
