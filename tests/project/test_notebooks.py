"""The notebooks as files and as lessons. nbval checks their outputs."""

import os
import re
import shutil

import jupytext
import nbformat
import pytest

from mocem_lab.report.contents import NOTEBOOKS, names, with_extras


def executed(name):
    return nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4)


def tagged(notebook, tag):
    return [cell for cell in notebook.cells if tag in cell.metadata.get("tags", [])]


def printed(cells):
    return "".join(out.get("text", "") for cell in cells for out in cell.get("outputs", []))


@pytest.mark.parametrize("name", with_extras())
def test_the_executed_notebook_is_its_source_run_from_the_top(name):
    def content(notebook):
        return [(c.cell_type, c.source, c.metadata.get("tags", [])) for c in notebook.cells]

    notebook = executed(name)
    assert content(notebook) == content(jupytext.read(NOTEBOOKS / f"{name}.py")), "make notebooks"
    counts = [cell.execution_count for cell in notebook.cells if cell.cell_type == "code"]
    assert counts == list(range(1, len(counts) + 1))
    assert len(tagged(notebook, "parameters")) == (not name.startswith("appendix"))
    assert (NOTEBOOKS / f"{name}.ipynb").stat().st_size < 500_000
    assert not re.search(r"DIFFERS|: False", printed(notebook.cells))


@pytest.mark.parametrize("name", with_extras())
def test_every_figure_has_a_caption_and_an_alt_text(name):
    cells = executed(name).cells
    for cell, following in zip(cells, cells[1:], strict=False):
        shown = [out.get("data", {}) for out in cell.get("outputs", [])]
        if any(
            "image/png" in data or "mocem-slider" in data.get("text/html", "") for data in shown
        ):
            assert re.match(r"\*\w|\*\*\*", shown[-1].get("text/markdown", following.source))
        for output in cell.get("outputs", []):
            html = output.get("data", {}).get("text/html", "")
            alt_texts = re.findall(r'class="frame" alt="(.*?)"', html)
            if "image/png" in output.get("data", {}):
                alt_texts.append(output.metadata["image/png"]["alt"])
            assert all(len(text.split()) >= 10 for text in alt_texts)


def test_jupyterlab_opens_an_executed_notebook_that_is_newer_than_its_source(tmp_path, monkeypatch):
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path))
    shutil.copy(NOTEBOOKS.parent / "pyproject.toml", tmp_path)
    folder = shutil.copytree(NOTEBOOKS, tmp_path / "notebooks")
    manager = jupytext.TextFileContentsManager(root_dir=str(tmp_path))
    for name in names():
        os.utime(folder / f"{name}.py", (1e9, 1e9))
        assert manager.get(f"notebooks/{name}.ipynb")["type"] == "notebook"
