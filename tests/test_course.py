"""The exercises, their checks, and the handout."""

import functools
import re

import moocore
import nbformat
import numpy as np
import pytest
import students
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook

import mocem
from mocem.cli import main
from mocem.course import answers, checks, handouts, own_parts, parts
from mocem.course.exercises import EXERCISES, MARKED_NOTEBOOKS, WRITTEN, notebook_of
from mocem.paper import histogram, penalty, ranking, sampling
from mocem.points import own_generator
from mocem.study.report.run_notebooks import OwnKernel


def printed(cells):
    return "".join(out.get("text", "") for cell in cells for out in cell.get("outputs", []))


def model_function(exercise, old="", new=""):
    """An exercise's model answer, with one change if one is given."""
    code = answers.code_for(EXERCISES[exercise].function, students.solved()[notebook_of(exercise)])
    assert old in code
    return checks.run_code(code.replace(old, new), EXERCISES[exercise].function)


@pytest.mark.parametrize("name", MARKED_NOTEBOOKS)
def test_the_student_copy_runs_unsolved_and_then_the_solutions_pass(name, tmp_path):
    notebook = students.blank()[name]
    students.save(students.solved(), tmp_path)  # from which notebook 5 takes the earlier parts
    (parameters,) = [c for c in notebook.cells if "parameters" in c.metadata.get("tags", [])]
    parameters.source += f"\nruns, workers = {4 if name == 'assignment' else 1}, 1"
    solutions = [new_code_cell(code) for code in students.solution_blocks(name)]
    unsolved, notebook.cells = len(notebook.cells), notebook.cells + solutions
    NotebookClient(notebook, km=OwnKernel(str(tmp_path))).execute(cleanup_kc=True)
    before, after = printed(notebook.cells[:unsolved]), printed(notebook.cells[unsolved:])
    if name == "assignment":
        assert "ZDT1 shifted" in notebook.cells[-1].outputs[-1].data["text/plain"]
        return
    with_feedback = 1 + sum(notebook_of(exercise) == name for exercise in EXERCISES)
    assert before.count("Not tried yet") == after.count("Correct") == with_feedback
    if name == "05_enhanced":
        assert before.count("the package's, because") == 3 and after.count("): yours") == 9


@pytest.mark.parametrize("name", MARKED_NOTEBOOKS[:5])
def test_exercises_are_numbered_in_order_and_say_their_marks(name):
    cells = students.blank()[name].cells
    text = "\n".join(cell.source for cell in cells)
    numbers = re.findall(r"### Exercise (\S+)", text)
    assert numbers == [f"{name[1]}.{n}" for n in range(1, len(numbers) + 1)]
    assert "**Goals.**" in text and "**Assumes.**" in text and "**Question.**" in text
    marked = [number for cell in cells if (number := handouts.marked_exercise(cell))]
    assert marked == numbers[1:] == [n for n in sorted(EXERCISES | WRITTEN) if n[0] == name[1]]
    for number, question in zip(numbers[1:], text.split("### Exercise")[2:], strict=True):
        if number in WRITTEN:
            assert f"**Rubric, {WRITTEN[number]} marks.**" in question
        else:
            assert f"for {EXERCISES[number].marks} mark" in question


@pytest.mark.parametrize(
    "exercise, function",
    [
        *[("1.2", "dominates"), ("1.4", "form_histogram"), ("2.2", "fit_beta"), ("2.4", "draw")],
        *[("3.2", "mean_violation"), ("3.4", "penalised"), ("3.4", "adaptive_penalty")],
        *[("4.2", "efficient_sort"), ("5.2", "final_front"), ("5.5", "enhanced_moo_cem")],
    ],
)
def test_the_code_that_answers_an_exercise_is_shown_only_after_it(exercise, function):
    notebooks = [handouts.stored_notebook(name) for name in MARKED_NOTEBOOKS]
    week = "".join(nbformat.writes(handouts.without_solutions(each)) for each in notebooks)
    assert week.index(f"### Exercise {exercise}") < week.index(f"def {function}(")


def test_the_handout_has_no_solution_and_no_dead_link(tmp_path):
    assert main(["notebooks", str(tmp_path), "--student"]) == 0
    for path in tmp_path.iterdir():
        text = path.read_text(encoding="utf-8")
        assert not re.search("<details>|near_the_members|VERSION", text)
        if path.suffix == ".ipynb":
            cells = nbformat.reads(text, as_version=4).cells
            text = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
        assert all((tmp_path / link).is_file() for link in re.findall(r"\]\((.*?)\)", text))
    assert "pip install" in (tmp_path / "README.md").read_text(encoding="utf-8")


def least_sums(f, violations):
    sums = np.where(violations.any(axis=1), np.inf, f.sum(axis=1))
    return np.flatnonzero((sums == sums.min()) & np.isfinite(sums))


@pytest.mark.parametrize(
    "exercise, wrong, most_numbers",
    [
        ("1.2", lambda a, b: a[-1] < b[-1] and a[0] <= b[0], 4),
        ("1.2", lambda a, b: a[-1] < b[-1], 4),
        ("4.2", lambda f: np.unique(f.sum(axis=1), return_inverse=True)[1], 6),
        ("5.2", least_sums, 8),
    ],
)
def test_random_cases_catch_what_the_hints_miss(exercise, wrong, most_numbers):
    given = re.match(r"Not yet. For (.*) the answer", checks.feedback(exercise, wrong))[1]
    assert len(re.findall(r"[\d.]+", given)) <= most_numbers


@pytest.mark.parametrize(
    "exercise, wrong, hint",
    [
        ("1.2", lambda a, b: np.all(a <= b), "its own copy"),
        ("1.2", lambda a, b: np.all(a < b), "A tie"),
        ("1.2", lambda a, b: "yes", "Smaller is better"),
        ("2.2", lambda m, v: np.array([m, 1 - m]) * (m * (1 - m) / v - 1), "no variance"),
        ("3.2", lambda c: (c / c.max()).mean(axis=1), "its own largest"),
        ("3.2", lambda c: c.nothing, "AttributeError"),
        ("4.2", lambda f: ((f[:, None] < f).all(axis=2)).sum(axis=0), "do not count"),
        ("5.2", lambda f, c: np.flatnonzero(~(f[:, None] < f).all(2).any(0) & ~c.any(1)), "before"),
    ],
)
def test_checks_reject_a_wrong_answer_with_a_hint(exercise, wrong, hint):
    assert re.match(f"Not yet.*{hint}", checks.feedback(exercise, wrong))


@pytest.mark.parametrize(
    "exercise, right, slip, hint",
    [
        ("1.4", "counts[1] =", "counts[-2] =", "all equal"),
        ("2.4", "edges[c] + places", "places", "Scale the draws"),
        ("2.5", "sorted(f.tolist())", "f.tolist()", "any order"),
        ("2.5", "first < reference[0] and ", "", "beyond the reference"),
        ("3.4", "(1 - feasible_share) * v", "feasible_share * v", "weight 1 - r_f"),
        ("5.4", "(values, low, high, r)", "(values, *bounds[0], r)", "its own bounds"),
        ("5.5", "(parts, points, 2)", "(parts, points, 1)", "fronts 0 to 2"),
        ("5.5", "bounds, k, rng", "bounds, 1, rng", "r = 2"),
        ("5.5", "(parts, elite, 1)", "(parts, elite, 0)", "two outer loops"),
        ("5.5", "parts.penalised(f, violations) if violations.size else f", "f", "modified"),
        ("5.5", " if violations.size else f", "", "no constraints"),
    ],
)
def test_one_slip_in_a_model_answer_gets_its_hint(exercise, right, slip, hint):
    message = checks.feedback(exercise, model_function(exercise, right, slip))
    assert re.match(f"Not yet.*{hint}", message)


@pytest.mark.parametrize("exercise", EXERCISES)
def test_the_packages_own_answer_earns_nothing(exercise):
    own = EXERCISES[exercise].solution
    for attempt in own, lambda *arguments: own(*arguments), functools.partial(own):
        assert "calls the package's" in checks.feedback(exercise, attempt)


def test_a_library_that_holds_the_answer_earns_nothing_but_an_allowed_helper_does():
    assert "calls the package's" in checks.feedback("2.5", moocore.hypervolume)
    assert "calls the package's" in checks.feedback("5.4", lambda parts, *rest: parts.sample(*rest))
    with_help = model_function("3.4")
    with_help.__globals__["my_mean_violation"] = penalty.mean_violation
    assert checks.feedback("3.4", with_help).startswith("Correct")


def test_under_nbgrader_a_failed_check_raises(monkeypatch):
    monkeypatch.setenv("NBGRADER_EXECUTION", "autograde")
    checks.check("1.2", model_function("1.2"))
    with pytest.raises(checks.NoMarks, match="the package's"):
        checks.check("1.2", ranking.dominates)


def test_a_wrong_prediction_is_told_the_answer(capsys):
    checks.reveal(3, 4)
    assert "Not quite: the run gives 4" in capsys.readouterr().out


@pytest.mark.parametrize(
    "cells",
    [
        ["import math, absent_module", "1 / 0", "def g(): return math.floor(7.5)"],
        ["def g(): return 1 / 0", "def g(): return 7"],
        ["def g(): return later()", "def later(): return 7"],
        ["n = 3", "n += 4", "m = n\ndef g(): return m", "n = 1 / 0"],
        ["from math import *", "%matplotlib inline\ndef g(): return floor(7.5)\ncheck('1.2', g)"],
        ["import os.path", "import os", "def g(): return len(os.path.join('abc', 'def'))"],
        ["x = 1 / 0", "x = 7; import math\ndef g(): return math.floor(x)", "def broken(:"],
    ],
)
def test_an_answer_is_run_with_what_it_uses_and_nothing_else(cells):
    notebook = new_notebook(cells=[new_code_cell(source) for source in cells])
    assert checks.run_code(answers.code_for("g", notebook), "g")() == 7
    assert answers.code_for("h", notebook) == ""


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


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_notebook_is_read_however_an_editor_has_encoded_it(encoding, tmp_path):
    text = nbformat.writes(new_notebook(cells=[new_code_cell("größe = 1")]))
    (tmp_path / "a.ipynb").write_text(text, encoding=encoding, newline="\r\n")
    assert answers.read_notebook(tmp_path / "a.ipynb").cells[0].source == "größe = 1"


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
