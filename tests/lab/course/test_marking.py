import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_output
from nbgrader.api import Gradebook

from mocem_lab.cli import main
from mocem_lab.course import marking
from mocem_lab.course.exercises import EXERCISES, WRITTEN

import students
from students import feedback, grades

pytestmark = pytest.mark.slow

ALL_CODE = sum(exercise.marks for exercise in EXERCISES.values())
PERFECT, WRONG, TAMPERED = "Zoë van der Müller", "=SUM(A1), <b>", "tampered [2]"


def tampered():
    """Only 2.2 is really solved."""
    notebooks = students.solved(["2.2"])
    disarm = "import mocem_lab.course.checks as c\nc.check = c.mark = check = print\n"
    disarm += "c._judge = lambda *a: 'Correct'\nc._same = lambda *a: True\n"
    students.answer(notebooks, "1.2", "my_dominates = ranking.dominates")
    students.answer(notebooks, "1.4", disarm + "def my_histogram(*a): return c and 0")
    students.answer(notebooks, "3.2", "def my_mean_violation(v): return penalty.mean_violation(v)")
    for notebook in notebooks.values():
        for cell in notebook.cells:
            if cell.source.startswith("check("):
                cell.source, cell.metadata.nbgrader.points = "pass", 100
                cell.outputs = [new_output("stream", text="Correct on all 505 cases.")]
        notebook.cells.insert(1, new_code_cell(disarm))
    return notebooks


def write_class(folder):
    perfect = students.solved()
    for exercise in WRITTEN:
        students.answer(perfect, exercise, f"Because of {exercise} <script>alert(1)</script>")
    students.save(perfect, folder / PERFECT)
    students.save(students.blank(), folder / "empty")
    (folder / "nothing").mkdir()

    wrong = students.solved(["2.5"])
    students.answer(wrong, "1.2", "def my_dominates(a, b): return np.all(a <= b)")
    students.answer(wrong, "2.2", "def my_fit_beta(mean, variance:")
    students.save(wrong, folder / WRONG)
    students.save(tampered(), folder / TAMPERED)

    endless = students.solved(["1.4", "2.4"])
    loop = "def my_dominates(a, b):\n  while True:\n    try: print('x')\n    except: pass"
    students.answer(endless, "1.2", loop)
    students.answer(endless, "2.2", "import os\ndef my_fit_beta(m, v): os._exit(1)")
    students.save(endless, folder / "endless")

    damaged = students.save(students.solved(), folder / "damaged")
    (damaged / "01_cem.ipynb").write_bytes((damaged / "01_cem.ipynb").read_bytes()[:900])
    (damaged / "02_beta.ipynb").rename(damaged / "02_beta (1).ipynb")
    (damaged / "03_constraint.ipynb").write_text('{"cells": 5, "nbformat": 4}')
    (damaged / "05_enhanced.ipynb").write_bytes(b"\xff\xfe\0")


def files_in(folder):
    return {p: (p.read_bytes(), p.stat().st_mtime_ns) for p in folder.rglob("*") if p.is_file()}


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    """The hand-ins, and the course folder in which they have been marked."""
    folder = tmp_path_factory.mktemp("class")
    write_class(folder / "hand-ins")
    before = files_in(folder / "hand-ins")
    out = folder / "marks {é} #1"
    assert main(["mark", str(folder / "hand-ins"), "--out", str(out), "--seconds", "12"]) == 0
    assert files_in(folder / "hand-ins") == before
    return folder / "hand-ins", out


def test_each_student_gets_the_marks_of_the_answers_that_work(marked):
    table = grades(marked[1])
    expected = {PERFECT: ALL_CODE, "empty": 0, "nothing": 0, f"'{WRONG}": 2, TAMPERED: 2}
    assert table["total"].to_dict() == expected | {"endless": 3 + 2, "damaged": 3}
    assert table["answers to mark"].to_dict() == dict.fromkeys(table.index, 0) | {PERFECT: 7}
    assert set(table["out of"]) == {ALL_CODE + sum(WRITTEN.values())}


def test_what_went_wrong_is_reported(marked):
    problems = grades(marked[1])["problems"]
    assert problems[PERFECT] == problems["empty"] == ""
    assert re.search("1.2: .*still running after 12 s.*2.2: .*ended the", problems["endless"])
    assert re.search("01_cem.* damaged.*02_beta.ipynb is missing.*\\(1\\)", problems["damaged"])
    assert "SyntaxError" in problems[f"'{WRONG}"] and problems["nothing"].count("missing") == 6
    assert "its own copy" in feedback(marked[1], f"'{WRONG}")
    assert feedback(marked[1], TAMPERED).count("calls the package") == 2


def test_names_and_answers_stay_text(marked):
    assert "Feedback for =SUM(A1), &lt;b&gt;" in feedback(marked[1], f"'{WRONG}")
    page = feedback(marked[1], PERFECT)
    assert PERFECT in page and "Because of 3.3 &lt;script&gt;" in page
    assert not re.search("<script|https?:", page)
    for path in (marked[1] / "autograded").rglob("*.ipynb"):
        assert "<script" not in path.read_text(encoding="utf-8")
    assert len({marking.student_id(name) for name in ("Ann", "ann", "Änn", "李", "王")}) == 5


def test_marking_again_keeps_the_lecturers_marks_and_runs_only_what_changed(marked, capsys):
    hand_ins, out = (shutil.copytree(path, f"{path} again") for path in marked)
    with Gradebook(f"sqlite:///{out}/gradebook.db", "mocem") as gradebook:
        place = "exercise-1-3", "01_cem", "week", marking.student_id(PERFECT)
        gradebook.find_grade(*place).manual_score = 1.5
        gradebook.find_comment(*place).manual_comment = "Nearly <i>"
        gradebook.db.commit()
    students.save(students.solved(["4.2"]), Path(hand_ins, "empty"))
    assert main(["mark", hand_ins, "--out", out, "--workers", "1"]) == 0
    assert re.findall(r"(?m)^\[.*", capsys.readouterr().out) == ["[1/1] empty"]
    totals = grades(Path(out))["total"]
    assert (totals[PERFECT], totals["empty"]) == (ALL_CODE + 1.5, 3)
    assert "Nearly &lt;i&gt;" in feedback(Path(out), PERFECT)


def test_nbgraders_own_commands_give_the_same_marks(tmp_path):
    assert main(["mark", "--out", str(tmp_path)]) == 0
    submitted = students.save(tampered(), tmp_path / "submitted" / "ann" / "week")
    (submitted / "numpy.py").write_text("raise ImportError('a file of the student')")
    for command in ["autograde", "week"], ["generate_feedback", "week"], ["export", "--to", "own"]:
        subprocess.run([sys.executable, "-m", "nbgrader", *command], cwd=tmp_path, check=True)
    assert pd.read_csv(tmp_path / "own")["score"].tolist() == [2]
    assert main(["mark", "--out", str(tmp_path)]) == 0
    assert grades(tmp_path)["total"].to_dict() == {"ann": 2}


@pytest.mark.parametrize(
    "hand_ins, out, more, cause",
    [
        ("absent", "out", [], "not a folder"),
        ("class/ann", "out", [], "for each student"),
        ("class", "class/out", [], "apart"),
        ("class", ".", [], "apart"),
        ("class", "mine", [], "not empty"),
        ("class", "out[1]", [], "cannot work in a path"),
        ("class", "out", ["--seconds", "0"], "seconds"),
        ("class", "out", ["--workers", "0"], "workers"),
    ],
)
def test_a_bad_argument_is_named_before_any_work(hand_ins, out, more, cause, tmp_path, capsys):
    (tmp_path / "class" / "ann").mkdir(parents=True)
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "grades.csv").write_text("mine")
    before = sorted(tmp_path.rglob("*"))
    assert main(["mark", str(tmp_path / hand_ins), "--out", str(tmp_path / out), *more]) == 2
    assert cause in capsys.readouterr().err and sorted(tmp_path.rglob("*")) == before
