"""Build the book, the slides or the PDF from the executed notebooks and the manual.

    python docs/book/build.py {book,slides,pdf} TARGET [--student]

Each is made by Sphinx from a prepared copy of the sources, so the student's version holds no
solution anywhere: not in its pages, its search index or its downloads.
"""

import argparse
import base64
import io
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat
import slides
from PIL import Image

from mocem_lab.course import handouts
from mocem_lab.report import contents

BOOK = Path(__file__).resolve().parent
ROOT = BOOK.parents[1]
PAGES = ["README.md", "docs/*.md", "docs/optimiser/*", "data/README.md", "data/results/*.png"]


def copy_sources(folder: Path, student: bool, for_print: bool) -> None:
    """Write the manual and the prepared notebooks into a folder."""
    shutil.copy(BOOK / "index.md", folder)
    for path in (path for pattern in PAGES for path in ROOT.glob(pattern)):
        copy = folder / path.relative_to(ROOT)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, copy)
    (folder / "notebooks").mkdir()
    for name in contents.with_extras():
        notebook = handouts.stored_notebook(name)
        if student:
            notebook = handouts.without_solutions(notebook)
        # A line that asks for an answer makes sense only in a notebook that can be edited.
        notebook.cells = [cell for cell in notebook.cells if not is_for_an_answer(cell)]
        for cell in notebook.cells:
            describe_figure(cell)
            if for_print:
                unfold(cell)
        nbformat.write(notebook, folder / "notebooks" / f"{name}.ipynb")


def is_for_an_answer(cell: nbformat.NotebookNode) -> bool:
    return cell.cell_type == "markdown" and bool(handouts.marked_exercise(cell))


def describe_figure(cell: nbformat.NotebookNode) -> None:
    """Pass a figure's alt text to MyST. Given a width, Sphinx also links it to its full size."""
    for output in cell.get("outputs", []):
        if picture := output.get("data", {}).get("image/png"):
            width = Image.open(io.BytesIO(base64.b64decode(picture))).width
            alt_text = output.metadata["image/png"]["alt"]
            cell.metadata["mystnb"] = {"image": {"alt": alt_text, "width": f"{width}px"}}


def unfold(cell: nbformat.NotebookNode) -> None:
    """Paper has no folds: leave out folded code, and open folded listings and solutions."""
    tags = [tag.replace("hide-input", "remove-input") for tag in cell.metadata.get("tags", [])]
    cell.metadata["tags"] = [tag for tag in tags if tag != "hide-output"]
    cell.source = cell.source.replace("<details>", "<details open>")


def sphinx(builder: str, material: str, sources: Path, target: Path) -> None:
    """Run Sphinx into an emptied folder. A warning is an error."""
    if (target / ".buildinfo").exists():  # Sphinx leaves this file in a folder of its own
        shutil.rmtree(target)
    options = ["-W", "--keep-going", "-q", "-b", builder, "-t", material, "-c", str(BOOK)]
    options += ["-d", str(sources.parent / "doctrees"), "-D", "exclude_patterns=_*"]
    subprocess.run([sys.executable, "-m", "sphinx", *options, sources, target], check=True)
    # MyST-NB leaves its working copies beside the target.
    shutil.rmtree(target.parent / "jupyter_execute", ignore_errors=True)


def print_to_pdf(page: Path, target: Path) -> None:
    from playwright.sync_api import sync_playwright

    browser_path = shutil.which("chromium") or shutil.which("google-chrome")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=browser_path)
        tab = browser.new_context(offline=True).new_page()
        tab.goto(page.as_uri(), timeout=120_000)
        tab.evaluate("MathJax.startup.promise.then(() => document.fonts.ready)")
        tab.pdf(
            path=target, prefer_css_page_size=True, print_background=True, outline=True, tagged=True
        )
        browser.close()


def build(material: str, target: Path, student: bool) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        sources = Path(scratch, "sources")
        sources.mkdir()
        if material == "slides":
            slides.write_decks(sources)
            sphinx("revealjs", material, sources, target)
        elif material == "book":
            copy_sources(sources, student, for_print=False)
            sphinx("html", material, sources, target)
            # The download button offers the same notebooks as `mocem notebooks` does.
            shutil.rmtree(target / "_sources" / "notebooks")
            handouts.copy_notebooks(target / "_sources" / "notebooks", student)
        else:
            copy_sources(sources, student, for_print=True)
            sphinx("singlehtml", material, sources, Path(scratch, "page"))
            print_to_pdf(Path(scratch, "page", "index.html"), target)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("material", choices=["book", "slides", "pdf"])
    parser.add_argument("target", type=Path)
    parser.add_argument("--student", action="store_true", help="leave out the solutions")
    options = parser.parse_args()
    build(options.material, options.target.resolve(), options.student)
