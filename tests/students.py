"""Notebooks as students hand them in."""

import re

import nbformat

from mocem.course import handouts
from mocem.course.exercises import EXERCISES, MARKED_NOTEBOOKS, WRITTEN, notebook_of


def solution_blocks(name):
    """The Python block of each solution in a notebook."""
    cells = handouts.stored_notebook(name).cells
    solutions = [cell.source for cell in cells if "solution" in cell.metadata.get("tags", [])]
    return [re.search(r"```python\n(.*?)```", text, re.DOTALL)[1] for text in solutions]


def model_answer(exercise):
    check = f'check("{exercise}"'
    (block,) = [code for code in solution_blocks(notebook_of(exercise)) if check in code]
    return block[: block.index(check)]


def blank():
    """The notebooks by name, as they are handed out."""
    return {n: handouts.for_students(handouts.stored_notebook(n)) for n in MARKED_NOTEBOOKS}


def cell_with(notebooks, exercise, text):
    (cell,) = [cell for cell in notebooks[notebook_of(exercise)].cells if text in cell.source]
    return cell


def answer(notebooks, exercise, source):
    """Put code in the place of an exercise's function, or text in the cell for its answer."""
    if exercise in WRITTEN:
        cells = notebooks[notebook_of(exercise)].cells
        (cell,) = [cell for cell in cells if handouts.marked_exercise(cell) == exercise]
    else:
        cell = cell_with(notebooks, exercise, f"def {EXERCISES[exercise].function}(")
    cell.source = source


def solved(exercises=EXERCISES):
    notebooks = blank()
    for exercise in exercises:
        answer(notebooks, exercise, model_answer(exercise))
    return notebooks


def save(notebooks, folder):
    folder.mkdir(parents=True, exist_ok=True)
    for name, notebook in notebooks.items():
        nbformat.write(notebook, folder / f"{name}.ipynb")
    return folder
