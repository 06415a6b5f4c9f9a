import json
import os
import signal
import subprocess
import sys
import time

import nbformat
import pytest

from mocem_lab.cli import main

from helpers import printed_by


def test_notebooks_run_on_this_python_whatever_is_set_up(notebooks, tmp_path, monkeypatch):
    other = tmp_path / "jupyter" / "kernels" / "python3" / "kernel.json"
    startup = tmp_path / "ipython" / "profile_default" / "startup" / "leave.py"
    spec = {"argv": ["false"], "display_name": "other", "language": "python"}
    for path, text in (other, json.dumps(spec)), (startup, "import os; os._exit(1)"):
        path.parent.mkdir(parents=True)
        path.write_text(text)
    for name in "JUPYTER_PATH", "JUPYTER_DATA_DIR":
        monkeypatch.setenv(name, str(tmp_path / "jupyter"))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "zmq.py").write_text("raise ImportError('a file of the user')")
    notebooks(which="import sys; print(sys.executable, out)")
    out = "o{v1} [é] 'q' \"$x\" 5% #?"
    assert main(["reproduce", "--out", out]) == 0
    expected = f"{sys.executable} {tmp_path / out}\n"
    assert printed_by(tmp_path / out / "notebooks" / "01_which.ipynb") == expected


@pytest.mark.skipif(sys.platform == "win32", reason="no SIGINT")
def test_an_interrupt_ends_the_kernels(notebooks, tmp_path):
    started = tmp_path / "pid"
    notebooks(slow=f"import os, time\nos.symlink(str(os.getpid()), '{started}')\ntime.sleep(600)")
    code = f"""
import pathlib, signal, sys, mocem_lab.cli, mocem_lab.report.contents as contents
signal.signal(signal.SIGINT, signal.default_int_handler)
contents.NOTEBOOKS = pathlib.Path({str(tmp_path)!r})
sys.exit(mocem_lab.cli.main(["reproduce"]))"""
    command = subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path)
    while not started.is_symlink() and command.poll() is None:
        time.sleep(0.05)
    command.send_signal(signal.SIGINT)
    assert command.wait(120) == 130
    with pytest.raises(ProcessLookupError):
        os.kill(int(os.readlink(started)), 0)


def test_notebooks_that_share_a_kernel_share_no_names_and_survive_its_death(notebooks, tmp_path):
    report = "import os; print('secret' in globals(), os.getpid()); secret = 1"
    notebooks(last=report, dead="import os; os._exit(1)", second=report, first=report)
    assert main(["reproduce", "--workers", "1", "--out", str(tmp_path / "out")]) == 1
    paths = [path for path in sorted(tmp_path.glob("out/*/*.ipynb")) if "dead" not in path.name]
    last, second, first = (printed_by(path).split() for path in paths)
    assert first == second != last and last[0] == first[0] == "False"
    assert {nbformat.read(path, 4).cells[-1].execution_count for path in paths} == {3}
