import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import mocem
from mocem.paper import fast, ranking

from helpers import populations
from models import assert_same


def dominance(f):
    """Entry (i, j) says whether i dominates j."""
    return (f[:, None] <= f).all(axis=2) & (f[:, None] < f).any(axis=2)


def peel(f):
    ranks, left = np.zeros(len(f), dtype=int), np.ones(len(f), dtype=bool)
    while left.any():
        left &= dominance(f)[left].any(axis=0)
        ranks += left
    return ranks


def test_counts_and_fronts_differ():
    f = np.array([[1.0, 3], [2, 2], [3, 1], [4, 4], [5, 5]])
    assert_array_equal(ranking.count_dominators(f, 9), [0, 0, 0, 3, 4])
    assert_array_equal(ranking.efficient_sort(f), [0, 0, 0, 1, 2])


@given(populations(2), st.integers(0, 4))
def test_algorithm_3(f, threshold):
    expected = np.minimum(dominance(f).sum(axis=0), threshold + 1)
    assert_array_equal(ranking.count_dominators(f, threshold), expected)
    assert_array_equal(fast.count_by_twin(f, threshold), expected)


@given(populations(5))
def test_algorithms_9_and_10(f):
    assert_array_equal(ranking.efficient_sort(f), peel(f))
    assert_array_equal(ranking.efficient_sort(f, ranking.binary_search), peel(f))
    assert_array_equal(fast.fronts_by_twin(f), peel(f))
    for threshold in range(3):
        assert_array_equal(fast.fronts_by_twin(f, threshold), np.minimum(peel(f), threshold + 1))


@pytest.mark.parametrize(
    "method, problem",
    [("original", "MOP4"), ("beta", "ZDT1"), ("constraint", "MOP-C4"), ("enhanced", "MOP-C3")],
)
def test_the_printed_ranking_gives_the_same_run(method, problem):
    options = {"method": method, "max_evaluations": 1000, "population": 50, "seed": 3}
    problem = mocem.benchmarks.get(problem)
    printed = mocem.minimize(problem, as_printed=True, **options)
    assert_same(printed, mocem.minimize(problem, **options))
