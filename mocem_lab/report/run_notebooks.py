"""Executing notebooks through papermill, side by side, on this very interpreter."""

import base64
import io
import logging
import os
import signal
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from pathlib import Path
from typing import Any

import jupytext
import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_core.utils import run_sync
from PIL import Image

from mocem.atomic import write_text
from mocem_lab.report import contents
from mocem_lab.report.alt_texts import add_alt_texts
from mocem_lab.report.kernels import LocalKernel
from mocem_lab.report.style import compact


class OwnKernel(LocalKernel):
    """This Python with this search path, whichever kernels and IPython profiles the user has."""

    def __init__(self, scratch: str) -> None:
        super().__init__(connection_file=str(Path(scratch, "kernel.json")))
        self.own_spec = KernelSpec(
            # A kernel chatters as it starts and stops.
            argv=[sys.executable, "-m", "ipykernel_launcher", "--log-level=CRITICAL"]
            + ["-f", "{connection_file}"],
            language="python",
        )
        self.environment = os.environ | {
            "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
            "IPYTHONDIR": scratch,
            "OPENBLAS_NUM_THREADS": "1",  # the other cores have notebooks of their own
            "MPLBACKEND": "module://matplotlib_inline.backend_inline",
        }
        self.scratch = scratch
        # Our figures lay themselves out, so cropping them would only draw each a second time.
        settings = Path(scratch, "profile_default", "ipython_kernel_config.py")
        write_text(settings, 'c.InlineBackend.print_figure_kwargs = {"bbox_inches": None}\n')

    @property
    def kernel_spec(self) -> KernelSpec:
        return self.own_spec

    async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
        await super().start_kernel(**options | {"env": self.environment, "cwd": self.scratch})


def execute_all(
    names: list[str], folder: Path, parameters: dict[str, Any], lanes: int
) -> Iterator[tuple[str, float, str]]:
    """Each notebook as it ends: its name, its seconds, and why it failed, if it did."""
    kernels: list[OwnKernel] = []

    def timed(name: str) -> tuple[str, float, str]:
        started = time.monotonic()
        notebook, cause = execute(name, parameters, kernels)
        write_text(folder / f"{name}.ipynb", nbformat.writes(notebook) + "\n")
        return name, time.monotonic() - started, cause

    pool = ThreadPoolExecutor(lanes)
    try:
        # The later notebooks take longest, so they go first.
        for finished in as_completed([pool.submit(timed, name) for name in reversed(names)]):
            yield finished.result()
    finally:  # kernels do not hear a Ctrl-C, so those that still run are ended here
        pool.shutdown(wait=False, cancel_futures=True)
        for kernel in kernels:
            with suppress(RuntimeError, OSError):
                run_sync(kernel.signal_kernel)(signal.SIGTERM)
        pool.shutdown()


def execute(
    name: str, parameters: dict[str, Any], kernels: list[OwnKernel]
) -> tuple[nbformat.NotebookNode, str]:
    """A notebook, run from its source as far as it goes, and why it failed, if it did."""
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    notebook, cause = jupytext.read(contents.NOTEBOOKS / f"{name}.py"), ""
    with tempfile.TemporaryDirectory(prefix="mocem-", ignore_cleanup_errors=True) as scratch:
        kernel, executed = OwnKernel(scratch), Path(scratch, "executed.ipynb")
        kernels.append(kernel)
        try:
            papermill.execute_notebook(
                notebook,
                str(executed).replace("{", "{{").replace("}", "}}"),  # it is taken as a template
                parameters,
                kernel_name="python3",
                language="python",
                progress_bar=False,
                stderr_file=sys.stderr,
                request_save_on_cell_execute=False,
                km=kernel,
            )
        except papermill.PapermillExecutionError as error:
            cause = f"cell {error.exec_count} raised {error.ename}: {error.evalue}"
        except RuntimeError as error:  # the kernel died
            cause = str(error)
        finally:
            if kernel.has_kernel:
                run_sync(kernel.shutdown_kernel)()
        if executed.exists():
            notebook = nbformat.read(executed, as_version=4)
            add_alt_texts(notebook)
    return notebook, cause


def refresh(name: str) -> None:
    """Rewrite the executed notebook beside its source, with no trace of the time or the machine."""
    notebook, cause = execute(name, {}, [])
    if cause:
        raise ChildProcessError(f"{name} failed: {cause}")
    language = {"language_info": {"name": "python", "pygments_lexer": "ipython3"}}
    notebook.metadata = nbformat.from_dict({"kernelspec": notebook.metadata.kernelspec} | language)
    for number, cell in enumerate(notebook.cells):
        # Without the source's blank lines, JupyterLab takes the two files to differ.
        kept = {key: cell.metadata.get(key) for key in ("tags", "lines_to_next_cell")}
        cell.metadata = nbformat.from_dict({key: value for key, value in kept.items() if value})
        cell.id = f"cell-{number}"
        if cell.cell_type == "code":
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
            for data in (output.get("data", {}) for output in cell.outputs):
                if "image/png" in data:
                    picture = Image.open(io.BytesIO(base64.b64decode(data["image/png"])))
                    data["image/png"] = compact(picture)
    write_text(contents.NOTEBOOKS / f"{name}.ipynb", nbformat.writes(notebook) + "\n")
