import numpy as np
import pytest

import mocem
from mocem import minimize
from mocem.points import Points
from mocem_opt import methods
from mocem_opt.mixture.draws import Rules

from helpers import never
from models import SQUARE, corner


def test_misspellings_list_the_valid_names():
    with pytest.raises(ValueError, match="'enhansed'.*mixture, original, beta"):
        minimize(never, SQUARE, method="enhansed")
    with pytest.raises(ValueError, match="'MOP-C9'.*MOP-C4"):
        mocem.benchmarks.get("MOP-C9")
    with pytest.raises(ValueError, match="'populaton'.*population.*max_evaluations"):
        minimize(never, SQUARE, populaton=10)


def test_each_method_meets_the_contract_with_nothing_but_its_five_functions(method):
    loop, settings = methods.choose(method, {"population": 20})
    rng, rules = np.random.default_rng(0), Rules()

    def evaluated(x):
        return Points(x, corner(x), x[:, :0])

    state = loop.start(np.array([[0.0, 1], [0, 1]]), 50, settings)
    loop.tell(state, evaluated(np.array([[0.5, 0.0]])), 1, rules)
    assert state.evaluations == 0 and len(state.elite) == 1
    for budget in 50, 90:
        loop.extend(state, budget)
        while state.evaluations < state.budget and not state.done:
            x = loop.ask(state, state.budget - state.evaluations, rng, rules)
            loop.tell(state, evaluated(x), 0, rules)
        assert state.evaluations == budget
    assert [0.5, 0.5] in loop.finish(state).f.tolist()
