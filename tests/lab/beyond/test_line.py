import pytest

from mocem_lab.beyond.line import exact_throughput


def test_the_markov_chain_of_a_line():
    assert exact_throughput([1, 1], [3]) == pytest.approx(5 / 6)
    assert exact_throughput([1, 1, 1], [0, 0]) == pytest.approx(22 / 39)
    # A line has the same throughput when it is run backwards.
    forwards = exact_throughput([1, 2, 3, 0.7], [0, 2, 1])
    assert forwards == pytest.approx(exact_throughput([0.7, 3, 2, 1], [1, 2, 0]))
