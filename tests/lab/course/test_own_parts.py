import numpy as np

import mocem
from mocem_lab.course import own_parts, parts

import students
from students import model_function


def test_a_part_that_is_missing_or_wrong_falls_back_on_the_packages(tmp_path, capsys):
    notebooks = students.solved(["1.4"])
    students.answer(notebooks, "2.2", "def my_fit_beta(mean, variance): return 1, 1")
    students.answer(notebooks, "2.4", "def my_draw(:")
    del notebooks["03_constraint"]
    as_list = model_function("4.2", "return fronts", "return fronts.tolist()")
    found = own_parts.gather({"my_fronts": as_list}, students.save(notebooks, tmp_path))
    said = dict(line.split(" ", 1) for line in capsys.readouterr().out.splitlines())
    assert said["my_histogram"].endswith("yours") and said["my_fronts"].endswith("yours")
    assert "does not pass" in said["my_fit_beta"] and "not written" in said["my_hyperarea"]
    assert "cannot be loaded" in said["my_draw"] and "is missing" in said["my_penalised"]
    assert found.histogram is not parts.histogram and found.fit_beta is parts.Parts().fit_beta

    problem = mocem.benchmarks.get("MOP-C4")
    run = own_parts.algorithm_11(model_function("5.5"))
    front = run(found, problem.evaluate, problem.bounds, 2000, np.random.default_rng(0))
    assert parts.hyperarea(front, problem.reference) > 0.6 * problem.true_hyperarea
