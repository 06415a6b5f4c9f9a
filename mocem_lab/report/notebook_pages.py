"""An executed notebook as one HTML file, which a browser opens with no network."""

from collections.abc import Collection
from pathlib import Path, PurePosixPath

import nbformat
from latex2mathml.converter import convert as to_mathml
from nbconvert.filters import strip_ansi
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers.python import PythonLexer

from mocem.atomic import write_text
from mocem_lab.report.results_page import render


class OfflineMarkdown(IPythonRenderer):
    """Renders maths as MathML, which browsers draw themselves, and links only to `pages`."""

    def __init__(self, pages: Collection[str]) -> None:
        super().__init__(escape=False, exclude_anchor_links=True)
        self.pages = pages

    def block_math(self, body: str) -> str:
        formula, _, number = body.partition("\\tag{")
        label = f"({number.strip(' }')})" if number else ""
        mathml = to_mathml(formula.replace("\\cr", "\\\\"), display="block")
        return f'<span class="equation">{mathml}<span>{label}</span></span>'

    def inline_math(self, body: str) -> str:
        return to_mathml(body)

    def link(self, text: str, url: str, title: str | None = None) -> str:
        if "://" in url or url.startswith("#"):
            return super().link(text, url, title)
        target = PurePosixPath(url.partition("#")[0])
        if target.suffix == ".ipynb" and target.stem in self.pages:
            return super().link(text, f"{target.stem}.html", title)
        return text


def write_page(notebook: Path, folder: Path, linked: Collection[str]) -> None:
    """Write an executed NAME.ipynb into a folder as NAME.html, with links to `linked` alone."""
    name, cells = notebook.stem, nbformat.read(notebook, as_version=4).cells
    # papermill adds a cell with this run's parameters, which takes the place of the defaults.
    cells = [cell for cell in cells if "parameters" not in cell.metadata.get("tags", [])]
    page = render(
        "notebook_page.html",
        name=name,
        cells=cells,
        is_beside_its_notebook=notebook.parent == folder,
        markdown=MarkdownWithMath(renderer=OfflineMarkdown(linked)).render,
        python=lambda code: highlight(code, PythonLexer(), HtmlFormatter()),
        strip_ansi=strip_ansi,
        code_style=HtmlFormatter().get_style_defs(".highlight"),
    )
    write_text(folder / f"{name}.html", page)
