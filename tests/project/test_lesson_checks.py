"""The check that ends each lesson's experiments holds on any seed, and fails if it should."""

import contextlib
import io
import os
import subprocess
import sys
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import jupytext
import numpy as np
import pytest

import mocem
from mocem.paper import fast
from mocem_lab.report.contents import NOTEBOOKS, names

LESSONS = names()[:5]
FLAT_BETA = "sampling:fit_beta", "    ceiling = ", "    return 1.0, 1.0\n    ceiling = "
NO_BETA = "sampling:draw", 'sampler == "normal"', "True"
NO_PENALTY = "penalty:penalised", "return d + p", "return f"
NO_GUIDANCE = "penalty:distance", "violation[:, None], scaled", "scaled, scaled"
NO_LEARNING = "moo_cem:best_by_count", "<= threshold", "<= 99"
TWO_OBJECTIVES = (
    "fast:fronts_by_twin",
    "    if threshold is",
    "    f = f[:, :2]\n    if threshold is",
)
NO_SORT = "fast:efficient_sort", "fronts_by_twin(f, threshold)", "np.zeros(len(f))"


def verdicts(name, seeds):
    """What a lesson's check prints after each of its colons, seed after seed."""
    cells = [
        cell for cell in jupytext.read(NOTEBOOKS / f"{name}.py").cells if cell.cell_type == "code"
    ]
    (check,) = [cell for cell in cells if cell.metadata.get("tags") == ["check"]]
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        for seed in seeds:
            exec(f"{cells[0].source}\nseed = {seed}\n{cells[1].source}\n{check.source}", {})
    return [line.rpartition(": ")[2] for line in printed.getvalue().splitlines()]


@pytest.mark.parametrize(
    "lesson, breakage",
    [
        *[(1, NO_LEARNING), (2, FLAT_BETA), (2, NO_BETA), (3, NO_PENALTY), (3, NO_GUIDANCE)],
        *[(4, TWO_OBJECTIVES), (4, NO_SORT), (5, FLAT_BETA), (5, NO_PENALTY), (5, NO_SORT)],
    ],
)
def test_a_check_fails_when_its_enhancement_is_broken(lesson, breakage, edit, monkeypatch):
    edit(*breakage)
    if breakage == TWO_OBJECTIVES:  # as if the printed sort had the same fault, but quicker
        monkeypatch.setattr(fast, "_differs", cache(lambda printed, twin: False))
    assert "False" in verdicts(LESSONS[lesson - 1], [1])


@pytest.mark.slow
@pytest.mark.parametrize("name", LESSONS)
def test_a_check_holds_on_20_seeds(name):
    found = verdicts(name, range(20))
    assert len(found) >= 20 and set(found) == {"True"}


@pytest.mark.slow
def test_the_checks_hold_on_another_processor():
    features = "X86_V3 X86_V4 AVX512_ICL AVX512_SPR"
    code = (
        "from test_lesson_checks import *; print(*{v for n in LESSONS for v in verdicts(n, [1])})"
    )
    finished = subprocess.run(
        [sys.executable, "-c", code],
        cwd=Path(__file__).parent,
        env=os.environ | {"NPY_DISABLE_CPU_FEATURES": features},
        stdout=subprocess.PIPE,
    )
    assert finished.stdout.split() == [b"True"]


@pytest.mark.slow
def test_the_reaction_of_notebook_8_gets_both_useful_solvents_on_nine_seeds_of_ten():
    sources = [cell.source for cell in jupytext.read(NOTEBOOKS / "08_your_problem.py").cells]
    model, search = (
        next(s for s in sources if start in s) for start in ("SOLVENTS =", "declared =")
    )
    complete = 0
    for seed in range(10):
        names = {"np": np, "mocem": mocem, "study": SimpleNamespace(seed=seed), "table": len}
        exec(f"{model}\n{search}", names)
        front = names["declared"].to_frame()
        # No design with water yields 82%, so ethanol must have found its own part.
        complete += "water" in set(front["solvent"]) and front["yield"].max() > 82
    assert complete >= 9
