"""A deck of slides for each lecture, as Markdown, from its executed notebook.

A deck has the notebook's goals, figures, lists, formulas and questions, what the paper says, our
readings of its steps, and the tables of cells tagged "slide". The rest is in the speaker's notes.
"""

import base64
import re
from dataclasses import dataclass, field
from html import escape
from pathlib import Path

from nbformat import NotebookNode

from mocem_lab.course import handouts
from mocem_lab.course.exercises import MARKED_NOTEBOOKS
from mocem_lab.report import contents
from mocem_lab.report.alt_texts import ALT_TEXT

LECTURES = MARKED_NOTEBOOKS[:5]
LINES, COLUMNS = 14, 90  # how much text fits on a slide


@dataclass
class Slide:
    title: str
    blocks: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    takes_more_text: bool = False


def write_decks(folder: Path) -> None:
    """Write each lecture's deck with its pictures, and an index."""
    index = ["# The lectures", "```{toctree}\n" + "\n".join(LECTURES) + "\n```"]
    (folder / "index.md").write_text("\n\n".join(index), encoding="utf-8")
    for name in LECTURES:
        lines = [f"# {contents.title(name)}"]
        for slide in deck(name, folder):
            lines += [f"## {slide.title}", *slide.blocks]
            if slide.notes:
                notes = "".join(f"<p>{escape(note)}</p>" for note in slide.notes)
                lines.append(f'```{{raw}} html\n<aside class="notes">{notes}</aside>\n```')
        (folder / f"{name}.md").write_text("\n\n".join(lines), encoding="utf-8")


def deck(name: str, folder: Path) -> list[Slide]:
    """Return the slides of a notebook, up to its exercises. Pictures are written to the folder."""
    slides, heading = [Slide("Goals")], ""
    for number, cell in enumerate(handouts.stored_notebook(name).cells):
        if cell.cell_type == "code":
            add_outputs(slides, heading, cell, folder / f"{name}-{number}.png")
            continue
        blocks, is_the_papers = blocks_of(cell.source), False
        for block, following in zip(blocks, [*blocks[1:], ""], strict=True):
            if block == "## Exercises":
                return slides
            if block.startswith(("#", ">", "**Paper.**")):  # each of these ends a passage
                # Before the first section, the mark is only being explained.
                is_the_papers = block.startswith("**Paper.**") and bool(heading)
            if block.startswith("#"):
                heading = block.lstrip("# ") if block.startswith("##") else ""
            elif is_the_papers or following.startswith("$$") or corrects_steps(block, slides[-1]):
                add_text(slides, heading, block, following)
            else:
                add_other_prose(slides, heading, block)
    return slides


def blocks_of(markdown: str) -> list[str]:
    """Return the paragraphs, formulas and single items of lists, with links as plain text."""
    markdown = re.sub(r"\[([^\]]*)\]\([^)]*\)", r"\1", ALT_TEXT.sub("", markdown))
    return [block.strip() for block in re.split(r"\n\n|\n(?=- )", markdown) if block.strip()]


def corrects_steps(block: str, latest: Slide) -> bool:
    """Return True for a reading that follows printed steps, which may be wrong without it."""
    return follows_steps(latest) and block.startswith("> **Reading.**")


def follows_steps(latest: Slide) -> bool:
    """Return True if the slide so far ends with an algorithm's steps."""
    return bool(latest.blocks) and latest.blocks[-1].startswith("- **Step")


def add_other_prose(slides: list[Slide], heading: str, block: str) -> None:
    """Put a block of prose where its kind belongs: on a slide, or in the latest slide's notes."""
    if block.startswith("**Goals.**"):
        slides[0].blocks.append(block.removeprefix("**Goals.**"))
    elif block.startswith("> **Question.**"):
        question = re.sub(r"(?m)^> ?(\*\*Question\.\*\*)?", "", block)
        slides.append(Slide("For the class", [f"> {' '.join(question.split())}"]))
    elif re.match(r"\*\w|\*\*\*", block):  # a caption
        slides[-1].blocks.append(block)
    elif block.startswith(("$$", "- ", "```", "|")):
        add_text(slides, heading, block, following="")
    else:
        slides[-1].notes.append(re.sub(r"(?m)^> ?|\*\*", "", block))
        if block.startswith("> **Comment.**") and not follows_steps(slides[-1]):
            slides[-1].takes_more_text = False  # or else our own text would pass for the paper's


def add_text(slides: list[Slide], heading: str, block: str, following: str) -> None:
    """Add a block to the latest slide, or to a new one if that is full or on another subject."""
    block = re.sub(r"(?m)^> ?", "", block.partition("\n>\n")[0])  # a reading's first paragraph
    room_needed = lines_of(block)
    if following.startswith(("$$", "- ")) and not block.startswith(("$$", "- ")):
        room_needed += lines_of(following)  # an introduction stays with what it introduces
    last = slides[-1]
    has_room = sum(map(lines_of, last.blocks)) + room_needed <= LINES
    if not (last.takes_more_text and last.title == heading and has_room):
        slides.append(Slide(heading, takes_more_text=True))
    slides[-1].blocks.append(block)


def lines_of(block: str) -> int:
    """Return about how many lines of a slide a block fills."""
    if block.startswith("$$"):
        return 3 if re.search(r"\\(frac|sum|begin)", block) else 2
    if block.startswith(("```", "|")):
        return block.count("\n") + 2
    return 1 + len(re.sub(r"\\[a-z]+|[$*]", "", block)) // COLUMNS


def add_outputs(slides: list[Slide], heading: str, cell: NotebookNode, picture: Path) -> None:
    """Add a slide for a cell's figure or slider, or for its first table if it is tagged "slide"."""
    wants_table, above_table = "slide" in cell.metadata.get("tags", []), []
    for output in cell.outputs:
        data = output.get("data", {})
        html = data.get("text/html", "")
        if "image/png" in data:
            picture.write_bytes(base64.b64decode(data["image/png"]))
            alt_text = output.metadata["image/png"]["alt"]
            slides.append(Slide(heading, [f"![{alt_text}]({picture.name})"]))
        elif "mocem-slider" in html or (html and wants_table):
            slides.append(Slide(heading, [*above_table, f"```{{raw}} html\n{html}\n```"]))
            wants_table = False
        elif title := re.match(r"\*\*\*(Figure.*?)\*\*\* (.*)", data.get("text/markdown", "")):
            slides[-1].title = title[1].rstrip(".")
            slides[-1].notes.append(title[2].strip("*"))
        elif "text/markdown" in data:
            above_table = [data["text/markdown"]]
