"""The marking sheet: a student's answers, set between our questions and our checks.

nbgrader runs and shows the sheet in place of the hand-in. So nothing else of a hand-in can earn a
mark: neither its outputs, nor its checks, nor its metadata. The lesson's studies are not run.
"""

import re
import sys
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.kernelspec import KernelSpec
from nbconvert.preprocessors import Preprocessor
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from traitlets import Float
from traitlets.config import Config

from mocem_lab.course import answers
from mocem_lab.course.exercises import EXERCISES, WRITTEN
from mocem_lab.course.handouts import marked_exercise
from mocem_lab.report.kernels import LocalKernel

SECONDS = 20.0  # for one exercise; the model answers take about one


def configure(config: Config, seconds: float = SECONDS) -> None:
    """Set nbgrader up to mark sheets. A course folder's nbgrader_config.py calls this."""
    config.CourseDirectory.course_id = "mocem"
    # The notebooks under source/ have no solutions, so there is nothing to strip from them.
    steps = ["LockCells", "CheckCellMetadata", "ComputeChecksums", "SaveCells"]
    config.GenerateAssignment.preprocessors = [f"nbgrader.preprocessors.{step}" for step in steps]
    config.Autograde.sanitize_preprocessors = [MarkingSheet]
    config.MarkingSheet.seconds = seconds
    config.Execute.timeout = int(seconds) + 120  # each check keeps its own limit
    config.Execute.kernel_manager_class = ThisPython


class ThisPython(LocalKernel):
    """Starts this interpreter, whichever kernels the lecturer has installed."""

    @property
    def kernel_spec(self) -> KernelSpec:
        # With -P, a student's file in the working folder cannot stand in for a module.
        argv = [sys.executable, "-P", "-m", "ipykernel_launcher", "--log-level=CRITICAL"]
        argv.append("--InteractiveShell.xmode=Minimal")  # a failed check needs no traceback
        one_thread = {"OPENBLAS_NUM_THREADS": "1"}
        return KernelSpec(argv=[*argv, "-f", "{connection_file}"], env=one_thread)


class MarkingSheet(Preprocessor):
    """nbgrader's first step on a hand-in, which turns it into a sheet."""

    enabled = True  # type: ignore[assignment]
    seconds = Float(SECONDS).tag(config=True)

    def preprocess(self, hand_in: NotebookNode, resources: Any) -> tuple[NotebookNode, Any]:
        # nbgrader works in the course folder.
        names = resources["nbgrader"]
        path = Path("release", names["assignment"], f"{names['notebook']}.ipynb")
        handout = nbformat.read(path, as_version=4)
        return marking_sheet(handout, hand_in, self.seconds), resources


def marking_sheet(handout: NotebookNode, hand_in: NotebookNode, seconds: float) -> NotebookNode:
    """Return the sheet for a hand-in, from the handout that nbgrader has released."""
    written = written_answers(handout, hand_in)
    cells, question = [], ""
    for cell in handout.cells:
        if _exercise_opened_by(cell):
            question = cell.source
        if not (exercise := marked_exercise(cell)):
            continue
        cells.append(new_markdown_cell(question))
        marks = {"nbgrader": cell.metadata.nbgrader}
        if exercise in WRITTEN:
            # If the answer is the handout's own text, nbgrader knows that none was given.
            answer = _as_text(written.get(exercise, "")) or cell.source
            cells.append(new_markdown_cell(answer, metadata=marks))
            continue
        code = answers.code_for(EXERCISES[exercise].function, hand_in)
        cells.append(new_code_cell(code, metadata={"tags": ["skip-execution"]}))
        marking = (
            f"from mocem_lab.course.checks import mark\n\nmark({exercise!r}, {code!r}, {seconds})"
        )
        cells.append(new_code_cell(marking, metadata=marks))
    return new_notebook(cells=cells, metadata=handout.metadata)


def written_answers(handout: NotebookNode, hand_in: NotebookNode) -> dict[str, str]:
    """Return by exercise the text that a student has added between its heading and the next."""
    given = {cell.source for cell in handout.cells}
    # A student may also write below a question, or below the line that asks for an answer.
    asking = [cell for cell in handout.cells if _exercise_opened_by(cell) or marked_exercise(cell)]
    given_lines = {line for cell in asking for line in cell.source.splitlines() if line}
    added: dict[str, list[str]] = {}
    exercise = ""
    for cell in hand_in.cells:
        exercise = _exercise_opened_by(cell) or exercise
        if cell.cell_type == "markdown" and cell.source not in given:
            lines = [line for line in cell.source.splitlines() if line not in given_lines]
            added.setdefault(exercise, []).append("\n".join(lines).strip())
    return {exercise: "\n\n".join(filter(None, texts)) for exercise, texts in added.items()}


def _exercise_opened_by(cell: NotebookNode) -> str:
    """Return the number of the exercise whose heading a cell has, or "report", or nothing."""
    heading = re.search(r"(?m)^#+ (?:Exercise (\d\.\d)|Part \d: (report))", cell.source)
    if cell.cell_type != "markdown" or not heading:
        return ""
    return heading[1] or heading[2]


def _as_text(markdown: str) -> str:
    """Return Markdown in which no HTML tag can open, because a lecturer's browser will show it."""
    return re.sub(r"<(?=[A-Za-z/!?])", "&lt;", markdown)
