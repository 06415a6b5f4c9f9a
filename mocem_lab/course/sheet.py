"""The marking sheet: a student's answers, set between our questions and our checks.

nbgrader runs and shows the sheet in place of the hand-in. So nothing else of a hand-in can earn a
mark: neither its outputs, nor its checks, nor its metadata. The lesson's studies are not run.
For the marker, the sheet also has a model answer below each written one.
"""

import re
import sys
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.kernelspec import KernelSpec
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from nbgrader.preprocessors import NbGraderPreprocessor
from traitlets import Float
from traitlets.config import Config

from mocem_lab.course import answers, handouts, saved_notebooks
from mocem_lab.course.exercises import EXERCISES, WRITTEN, notebook_of
from mocem_lab.course.written import HEADING, as_text, exercise_opened_by, written_answers
from mocem_lab.report.kernels import LocalKernel

MODEL_ANSWER = "**Model answer, for the marker.**"


def configure(config: Config) -> None:
    """Set nbgrader up to mark sheets. A course folder's nbgrader_config.py calls this."""
    config.CourseDirectory.course_id = "mocem"
    # The notebooks under source/ have no solutions, so there is nothing to strip from them.
    steps = ["LockCells", "CheckCellMetadata", "ComputeChecksums", "SaveCells"]
    config.GenerateAssignment.preprocessors = [f"nbgrader.preprocessors.{step}" for step in steps]
    config.Autograde.sanitize_preprocessors = [MarkingSheet]
    config.GenerateFeedback.preprocessors.prepend([WithoutModelAnswers])
    config.Execute.timeout = 24 * 3600  # each cell of a sheet keeps to a limit of its own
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


class MarkingSheet(NbGraderPreprocessor):
    """nbgrader's first step on a hand-in, which turns it into a sheet."""

    seconds = Float(20.0).tag(config=True)  # for one exercise; the model answers take about one

    def preprocess(self, hand_in: NotebookNode, resources: Any) -> tuple[NotebookNode, Any]:
        # nbgrader works in the course folder.
        names = resources["nbgrader"]
        path = Path("release", names["assignment"], f"{names['notebook']}.ipynb")
        handout = nbformat.read(path, as_version=4)
        hand_in = saved_notebooks.essentials(hand_in, pictures={})
        return marking_sheet(handout, hand_in, self.seconds), resources


class WithoutModelAnswers(NbGraderPreprocessor):
    """Keeps the model answers out of the feedback that nbgrader writes for a student."""

    def preprocess(self, sheet: NotebookNode, resources: Any) -> tuple[NotebookNode, Any]:
        sheet.cells = [cell for cell in sheet.cells if not cell.source.startswith(MODEL_ANSWER)]
        return sheet, resources


def marking_sheet(handout: NotebookNode, hand_in: NotebookNode, seconds: float) -> NotebookNode:
    """Return the sheet for a hand-in, from the handout that nbgrader has released."""
    written = written_answers(handout, hand_in)
    cells, question = [], ""
    for cell in handout.cells:
        if heading := HEADING.search(cell.source):
            question = cell.source[heading.start() :]
        if not (exercise := handouts.marked_exercise(cell)):
            continue
        cells.append(new_markdown_cell(question))
        marks = {"nbgrader": cell.metadata.nbgrader}
        if exercise not in WRITTEN:
            cells += _function_and_check(exercise, hand_in, seconds, marks)
            continue
        # If the answer is the handout's own text, nbgrader knows that none was given.
        answer = as_text(written.get(exercise, "")) or cell.source
        if exercise == "report":
            sampler = answers.code_for("my_sampler", hand_in)
            if sampler and (sampler != answers.code_for("my_sampler", handout) or written):
                cells += _sampler_and_scores(sampler, seconds)
                if not written:  # a sampler with no report is work that the lecturer must see
                    answer = "(There is a sampler above, but no report.)"
        cells += [new_markdown_cell(answer, metadata=marks), _model_answer(exercise)]
    return new_notebook(cells=cells, metadata=handout.metadata)


def _function_and_check(
    exercise: str, hand_in: NotebookNode, seconds: float, marks: dict[str, Any]
) -> list[NotebookNode]:
    name = EXERCISES[exercise].function
    answer, doubt = answers.answer_for(name, hand_in), ""
    if answer.has_passed:
        doubt = "it gets no marks, but the check that is saved in the notebook has passed."
    elif answer.attempts > 1:
        doubt = f"{name} is written {answer.attempts} times, and the one that its check saw fails."
    elif hand_in.cells and not answer.code:
        doubt = f"no cell defines {name}."
    call = f"mark({exercise!r}, {answer.code!r}, {seconds}, {doubt!r})"
    marking = f"from mocem_lab.course.checks import mark\n\n{call}"
    return [_shown(answer.code), new_code_cell(marking, metadata=marks)]


def _sampler_and_scores(code: str, seconds: float) -> list[NotebookNode]:
    scoring = f"from mocem_lab.course.sampler_scores import score\n\nscore({code!r}, {seconds})"
    return [_shown(code), new_code_cell(scoring)]


def _shown(code: str) -> NotebookNode:
    """Return a cell that shows a student's code, and that nbgrader does not run."""
    return new_code_cell(code, metadata={"tags": ["skip-execution"]})


def _model_answer(exercise: str) -> NotebookNode:
    current, text = "", "The students' copy of mocem has none: mark with the lecturer's."
    for cell in handouts.stored_notebook(notebook_of(exercise)).cells:
        current = exercise_opened_by(cell) or current
        if current == exercise and "solution" in cell.metadata.get("tags", []):
            text = re.sub(r"</?details>|<summary>.*</summary>", "", cell.source).strip()
    return new_markdown_cell(f"{MODEL_ANSWER} {text}")
