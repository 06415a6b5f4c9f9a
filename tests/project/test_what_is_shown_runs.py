"""An edit of any step that a notebook shows changes what the study and `minimize` find."""

import os
import re
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import pandas as pd
import pytest

import mocem
from mocem.paper import fast
from mocem_lab.course import checks, handouts
from mocem_lab.course.exercises import MARKED_NOTEBOOKS
from mocem_lab.runs.experiment import Experiment

import students

ROOT = Path(__file__).parents[2]
# For each step: a piece of its source, what a reader writes in its place, and an experiment.
ORIGINAL, BETA = ("MOP6", "original", 800), ("MOP4", "beta", 600)
CONSTRAINT, ENHANCED = ("MOP-C2", "constraint", 800), ("MOP-C2", "enhanced", 800)
EDITS = {
    "cem:smooth": ("smoothing * new", "0 * new + smoothing * old", BETA),
    "ranking:dominates": ("ours > theirs", "ours > theirs + 1", BETA),
    "ranking:count_dominators": ("+= 1", "+= 3", BETA),
    "ranking:sequential_search": ("reversed(front)", "front[:1]", ENHANCED),
    "ranking:efficient_sort": ("return ranks", "return 2 * ranks", ENHANCED),
    "histogram:form_histogram": ("elite.T.copy()", "elite[::2].T", ORIGINAL),
    "histogram:class_edges": ("bounds[:, :1]", "low", ORIGINAL),
    "histogram:locate": ("widths - whole", "(widths - whole) / 2", BETA),
    "histogram:class_statistics": ("- mean**2", "- mean**3", BETA),
    "histogram:invert": ("largest - counts", "largest + counts", ORIGINAL),
    "histogram:frequencies": ("counts.cumsum(", "counts[:, ::-1].cumsum(", ("MOP4", "beta", 2400)),
    "sampling:draw": ('== "normal"', '!= "normal"', BETA),
    "sampling:draw_normals": ("rng.random(", "0.5 * rng.random(", ORIGINAL),
    "sampling:truncated_normal": ("return mean +", "return 0.9 * mean +", ORIGINAL),
    "sampling:per_value": ("shape, per_class)", "shape, 0.9 * per_class)", BETA),
    "sampling:into_classes": ("places * (", "places**2 * (", BETA),
    "sampling:fit_beta": ("mean * strength,", "2 * mean * strength,", BETA),
    "sampling:draw_betas": ("per_value(alpha,", "per_value(beta,", BETA),
    "sampling:elite_parameters": ("[mean, sigma]", "[mean, 0 * sigma]", ORIGINAL),
    "sampling:has_settled": ("old).max() <=", "old).max() >", BETA),
    "penalty:violation_of": ("values - high)", "values - high + 0.1)", CONSTRAINT),
    "penalty:mean_violation": ("total / constraints", "total * 9", CONSTRAINT),
    "penalty:distance": ("+ violation[:, None] ** 2", "+ 99 * violation[:, None]", CONSTRAINT),
    "penalty:adaptive_penalty": ("(1 - feasible_share) *", "99 *", CONSTRAINT),
    "penalty:penalised": ("d + p", "d - p", CONSTRAINT),
    "moo_cem:best_by_count": ("<= threshold", "== 0", BETA),
    "moo_cem:best_with_penalty": ("<= threshold", "== 0", CONSTRAINT),
    "moo_cem:best_by_front": ("<= threshold", "== 0", ENHANCED),
    "moo_cem:modified_objectives": ("size > 0", "size < 0", CONSTRAINT),
    "points:pareto_front": ("moocore.is_nondominated(feasible.f)", "feasible.feasible", BETA),
    "moo_cem:moo_cem": ("sample), 2)", "sample), 0)", BETA),
    "moo_cem:enhanced_moo_cem": ("sample), threshold=2", "sample), threshold=0", ENHANCED),
    "moo_cem:final_front": ("pareto_front(elite)", "elite", BETA),
}
# `minimize` must be able to pause, so it has the loop of `paper/loop.py` in place of these.
LOOPS = {"moo_cem:moo_cem", "moo_cem:enhanced_moo_cem", "moo_cem:final_front"}
ALGORITHM_1 = {"cross_entropy", "elite_level"}  # no experiment of the paper runs it


def outcomes(name, method, budget):
    """What the study finds, what it finds under another reading, and what `minimize` finds."""
    found = []
    for settings in {}, {"shuffle": True}:
        measures = Experiment(name, method, budget, settings, brief=True).run(0, 0).measures
        found.append((measures["hyperarea"], measures["size"], measures["evaluations"]))
    with warnings.catch_warnings(action="ignore", category=fast.EditedSort):
        options = {"method": method, "max_evaluations": budget, "seed": 0}
        result = mocem.minimize(mocem.benchmarks.get(name), **options)
    return [*found, (result.f.tolist(), result.evaluations)]


def test_every_step_that_a_lesson_shows_is_edited_below():
    cells = [cell for name in MARKED_NOTEBOOKS for cell in handouts.stored_notebook(name).cells]
    outputs = [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]
    shown = re.findall(r"(?m)^def (\w+)", "\n".join(o.get("text/markdown", "") for o in outputs))
    assert set(shown) - ALGORITHM_1 == {step.partition(":")[2] for step in EDITS}


@pytest.mark.parametrize("step", EDITS)
def test_an_edited_step_changes_the_result(step, edit):
    old, new, experiment = EDITS[step]
    before = outcomes(*experiment)
    edit(step, old, new)
    has_changed = [one != other for one, other in zip(before, outcomes(*experiment), strict=True)]
    assert has_changed[0] and (has_changed[1:] == [True, True] or step in LOOPS)


@pytest.mark.parametrize(
    "exercise, step",
    [
        *[("1.2", "ranking:dominates"), ("1.4", "histogram:class_edges")],
        *[("2.2", "sampling:fit_beta"), ("2.4", "sampling:draw_betas")],
        *[("3.4", "penalty:penalised"), ("4.2", "ranking:efficient_sort")],
    ],
)
def test_the_exercises_are_checked_against_the_same_steps(exercise, step, edit):
    edit(step, *EDITS[step][:2])
    assert checks.feedback(exercise, students.model_function(exercise)).startswith("Not yet")


def test_a_readers_edit_changes_the_table_and_the_verdict_and_needs_nothing_of_the_optimiser(
    tmp_path,
):
    for name in "mocem", "mocem_lab", "data", "notebooks":
        shutil.copytree(ROOT / name, tmp_path / name)
    (tmp_path / "mocem_opt.py").write_text("raise ImportError('the optimiser is taken away')")
    path = tmp_path / "mocem" / "paper" / "sampling.py"
    path.write_text(
        path.read_text().replace("    ceiling = ", "    return 1.0, 1.0\n    ceiling = ")
    )
    command = [sys.executable, "-m", "mocem", "reproduce", "02", "--runs", "5", "--check"]
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path)}, "text": True}
    finished = subprocess.run(command, stdout=subprocess.PIPE, **options)
    assert finished.returncode == 3 and "ZDT1 beta" in finished.stdout.splitlines()[-1]
    page = (tmp_path / "out" / "index.html").read_text(encoding="utf-8")
    assert page.index("DIFFERS") < page.index("<h1>") and "beta sampling fails" in page
    conclusion = pd.read_csv(tmp_path / "out" / "tables" / "verdicts.csv").iloc[0]
    assert conclusion[["role", "stored", "this_run"]].tolist() == ["conclusion", "holds", "fails"]
    table = pd.read_csv(tmp_path / "out" / "tables" / "table1.csv", index_col=[0, 1, 2])
    share = table.loc["ZDT1", "beta", "share"]
    assert share["this_run"] < 0.9 < share["stored"]
