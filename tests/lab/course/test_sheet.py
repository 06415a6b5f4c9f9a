import nbformat
from nbformat.v4 import new_markdown_cell

from mocem_lab.course import sheet

import students


def test_a_written_answer_is_found_wherever_it_stands_under_its_question():
    handout, notebooks = students.blank()["05_enhanced"], students.blank()
    students.cell_with(notebooks, "5.3", "### Exercise 5.3").source += "\n\nBelow the question."
    cells = notebooks["05_enhanced"].cells
    heading = cells.index(students.cell_with(notebooks, "5.6", "### Exercise 5.6"))
    cells.insert(heading + 1, new_markdown_cell("In a new cell."))
    students.answer(notebooks, "5.6", "In its own cell.")
    found = sheet.written_answers(handout, nbformat.from_dict(notebooks["05_enhanced"]))
    assert found == {"5.3": "Below the question.", "5.6": "In a new cell.\n\nIn its own cell."}
