from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from mocem.paper import loop
from mocem.points import Points

BOUNDS = np.array([[0.0, 10.0]])


@pytest.mark.parametrize("handling, kept", [("discard", [0, 1]), ("penalty", [0, 1, 2])])
def test_only_the_penalty_keeps_a_near_miss_and_neither_returns_it(handling, kept):
    state = loop.start(BOUNDS, 10_000, replace(loop.Settings(), constraint_handling=handling))
    f = np.array([[0.0, 1], [1, 0], [0, 0]])
    loop.tell(state, Points(np.arange(3.0)[:, None], f, np.array([[0.0], [0], [0.1]])))
    assert_array_equal(state.elite.x[:, 0], kept)
    assert_array_equal(loop.finish(state).x[:, 0], [0, 1])


def test_an_outer_loop_ends_with_the_stricter_rank_and_finer_classes():
    state = loop.start(BOUNDS, 20, loop.Settings(population=2, loops=2))
    chain = np.arange(5.0)[:, None]
    sample = Points(chain, np.hstack([chain, chain]), chain[:, :0])
    loop.tell(state, sample)
    assert (len(state.elite), state.histogram.counts.shape) == (3, (1, 3))
    loop.tell(state, Points(sample.x + 5, sample.f + 5, sample.violation))
    assert (state.loop, len(state.elite), state.histogram.counts.shape) == (2, 2, (1, 4))
