import numpy as np
import pytest

import mocem
from mocem.paper import histogram, sampling
from mocem.points import own_generator
from mocem_lab.course import parts

from students import model_function


@pytest.mark.parametrize("name", ["MOP-C4", "MOP2"])
def test_the_loop_that_students_write_is_the_packages(name):
    def in_the_packages_order(_, elite, bounds, r, rng):
        formed = histogram.form_histogram(elite, bounds, r)
        sizes = histogram.frequencies(histogram.invert(formed.counts, 0.3, rng), 200)
        return sampling.draw(formed, sizes, "beta", rng)

    problem, own = mocem.benchmarks.get(name), parts.Parts(joined_sample=in_the_packages_order)
    task = problem.evaluate, problem.bounds, 3000
    _, expected = mocem.paper.enhanced_moo_cem(*task, np.random.default_rng(1))
    front = model_function("5.5")(own, *task, own_generator(np.random.default_rng(1)))
    assert np.array_equal(np.unique(front, axis=0), expected)
