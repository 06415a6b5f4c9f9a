import pytest

from mocem_lab.beyond import comparison
from mocem_lab.beyond.problems import suite
from mocem_lab.runs.experiment import Experiment
from mocem_lab.runs.runner import Study


@pytest.mark.parametrize("method", ["mixture", "NSGA-II"])
def test_solvers_are_scored_on_the_feasible_points_that_they_evaluated(method):
    study, traced = Study(1, workers=1), Experiment("MOP-C4", method, 1000, traced=True)
    scored = comparison.gaps(study, [traced], 1).iloc[0]
    assert 1 > scored["gap 200"] >= scored["gap 500"] >= scored["gap"] > 0
    (run,) = study.records(traced)
    assert run.measures["evaluations"] == 1000
    # On this problem the objectives are the variables.
    assert not suite.build("MOP-C4").evaluate(run.points[:, 1:])[1].any()
