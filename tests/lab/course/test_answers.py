import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from mocem_lab.course import answers, checks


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


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_notebook_is_read_however_an_editor_has_encoded_it(encoding, tmp_path):
    text = nbformat.writes(new_notebook(cells=[new_code_cell("größe = 1")]))
    (tmp_path / "a.ipynb").write_text(text, encoding=encoding, newline="\r\n")
    assert answers.read_notebook(tmp_path / "a.ipynb").cells[0].source == "größe = 1"
