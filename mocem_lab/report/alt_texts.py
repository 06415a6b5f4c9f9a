"""Giving each figure of an executed notebook the alt text that is written below its caption."""

import re
from html import escape

from nbformat import NotebookNode

ALT_TEXT = re.compile(r"\s*<!-- alt: (.*?) -->", re.DOTALL)


def add_alt_texts(notebook: NotebookNode) -> None:
    """Copy each `<!-- alt: ... -->` into the figure above it. This changes the notebook."""
    for cell, following in zip(notebook.cells, notebook.cells[1:], strict=False):
        shown = [output for output in cell.get("outputs", []) if "data" in output]
        if not shown:
            continue
        # A caption is either the cell's last output or the start of the next cell.
        found = ALT_TEXT.search(shown[-1].data.get("text/markdown", following.source))
        if not found:
            continue
        text = " ".join(found[1].split())
        for output in shown:
            if "image/png" in output.data:
                output.metadata.setdefault("image/png", {})["alt"] = text
            elif "mocem-slider" in output.data.get("text/html", ""):
                # Each of a slider's pictures already names its value, and keeps that.
                html = output.data["text/html"]
                output.data["text/html"] = html.replace(
                    '<img class="frame" alt="', f'<img class="frame" alt="{escape(text)} '
                )
