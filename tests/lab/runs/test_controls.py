import numpy as np
import pytest

import mocem
from mocem_lab.runs import controls, plans
from mocem_lab.runs.experiment import Experiment


@pytest.mark.parametrize("name", controls.CONTROLS)
def test_a_control_spends_its_budget_whatever_it_finds(name):
    seen = {1: [], -1: []}
    for sign, points in seen.items():

        def model(x, sign=sign, points=points):
            points.append(x)
            return sign * x

        problem = mocem.Problem(model, [(0, 1)] * 2, vectorized=True)
        front = controls.blind_search(problem, name, 450, np.random.default_rng(0))
        assert front.min(axis=0).tolist() == (sign * np.vstack(points)).min(axis=0).tolist()
    assert len(np.vstack(seen[1])) == 450
    assert np.array_equal(np.vstack(seen[1]), np.vstack(seen[-1]))
    assert (np.diff(seen[1][0][:200], axis=0) >= 0).all() == (name == "sorted columns")


def test_the_control_keeps_only_feasible_points_and_may_find_none():
    run = Experiment("MOP-C4", "uniform", 2000).run(1, 0)
    assert len(run.points) and not mocem.benchmarks.get("MOP-C4").evaluate(run.points)[1].any()
    measures = Experiment("MOP-C2", "uniform", 1).run(1, 0).measures
    assert (measures["size"], measures["hyperarea"], measures["epsilon"]) == (0, 0, np.inf)


def test_each_result_of_the_paper_has_a_control_with_its_budget():
    budgets = {each.problem: each.evaluations for each in plans.CONTROL}
    assert all(budgets[each.problem] == each.evaluations for each in plans.PAPER)
