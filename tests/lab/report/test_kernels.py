import sys
import tempfile
from pathlib import Path

import pytest
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook

from mocem_lab.course.sheet import ThisPython

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="no Unix sockets")
COUNT_PORTS = "import psutil\nprint(len(psutil.Process().net_connections('tcp')))"


def run_a_cell():
    notebook = new_notebook(cells=[new_code_cell(COUNT_PORTS)])
    NotebookClient(notebook, kernel_manager_class=ThisPython).execute()
    return notebook.cells[0].outputs[0].text


def test_a_kernel_needs_no_port_to_be_free_and_leaves_no_file(monkeypatch):
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        monkeypatch.setattr(tempfile, "tempdir", folder)
        # The one port is the kernel's own pipe for forked processes, which it binds as it picks it.
        assert int(run_a_cell()) <= 1
        assert not list(Path(folder).iterdir())


def test_a_temporary_folder_with_too_long_a_path_falls_back_on_ports(tmp_path, monkeypatch):
    folder = tmp_path / ("é" * 50)
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    assert int(run_a_cell()) >= 5
