"""The `mocem` command."""

import errno
import json
import os
import re
import signal
import subprocess
import sys
import time
from importlib.metadata import version
from pathlib import Path

import nbformat
import pandas as pd
import pytest

from mocem.cli import main
from mocem.study.report import contents, reproduce
from mocem.study.runs.runner import Study

HEADER = '# %% tags=["parameters"]\nruns = seed = workers = scheduler = out = None\n\n# %%\n'


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (["09_more"], "02_beta"),
        (["--runz", "3"], "--runz"),
        (["--runs", "0"], "runs"),
        (["--runs", "many"], "many"),
        (["--seed", "-1"], "seed"),
        (["--workers", "0"], "workers"),
        (["--scheduler", "nonsense://"], "scheduler"),
    ],
)
def test_a_bad_argument_gets_one_line_before_any_work(arguments, cause, tmp_path, capsys):
    try:
        status = main(["reproduce", *arguments, "--out", str(tmp_path / "out")])
    except SystemExit as stop:
        status = stop.code
    (line,) = capsys.readouterr().err.splitlines()
    assert (status, cause in line) == (2, True)
    assert not (tmp_path / "out").exists()


@pytest.fixture
def notebooks(tmp_path, monkeypatch):
    """Puts one-cell notebooks in the place of the real ones."""
    monkeypatch.setattr(contents, "NOTEBOOKS", tmp_path)

    def write(**cells):
        for number, (name, code) in enumerate(cells.items(), 1):
            (tmp_path / f"0{number}_{name}.py").write_text(HEADER + code + "\n")

    return write


def printed_by(path):
    return nbformat.read(path, as_version=4).cells[-1].outputs[0].text


def test_reproduce_writes_what_its_contents_say_and_heals_its_own_files(tmp_path, monkeypatch):
    Study(1, out=tmp_path)
    left = {"tables/table3.csv": b"", "tables/ledger.csv": b'a,"b', "figures/figure5.png": b"\x89"}
    left |= {"notebooks/03_constraint.ipynb": b"", "notebooks/04_ens.ipynb": b'{\n "cel'}
    left |= {"index.html": b"<!doc", "tables/.1f.mocem-draft": b"half"}
    own = {"tables/mine.csv": b"\xff\xfe", "figures/mine.png": b"", "notebooks/mine.ipynb": b"?"}
    for name, content in (left | own).items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content)

    assert main(["reproduce", "--runs", "1", "--seed", "4", "--out", str(tmp_path)]) == 0
    found = {path.relative_to(tmp_path).as_posix() for path in tmp_path.glob("[!r]*/*")}
    assert found == {*own, *(file for name in contents.names() for file in contents.files(name))}
    assert all((tmp_path / name).read_bytes() == content for name, content in own.items())
    planned = {each.key() for each, _ in contents.runs_needed(contents.names(), 1)}
    assert set(Study(1, out=tmp_path).store.descriptions()) == planned

    table = pd.read_csv(tmp_path / "tables" / "table3.csv", index_col=[0, 1, 2])
    blind = table.loc["MOP-C4", "uniform", "share"]
    assert blind["this_run"] == pytest.approx(blind["stored"], abs=0.03) and pd.isna(blind["paper"])
    row = table.loc["MOP-C1", "constraint", "hyperarea"]
    assert (row["paper"], row["runs_in_this_run"]) == (8332.675, 1)
    assert row["this_run"] == pytest.approx(row["stored"], rel=1e-3)
    assert row["this_run"] != row["stored"]
    page = (tmp_path / "index.html").read_text(encoding="utf-8")
    links = set(re.findall(r'(?:href|src)="([^#].*?)"', page))
    assert {"figures/figure5.png", "figures/figure5.pdf", "tables/table3.tex"} < links <= found
    assert "too small to test" in page
    assert f"mocem {version('mocem')} on " in page and "with seed 4 and 1 run per" in page
    for name in contents.names():
        assert f"notebooks/{name}.html" in links
        lesson = (tmp_path / "notebooks" / f"{name}.html").read_text(encoding="utf-8")
        for link in re.findall(r'href="(?!#|https:)(.*?)"', lesson):
            assert (tmp_path / "notebooks" / link).exists()
        assert "$$" not in lesson and 'src="http' not in lesson
    assert "mine" not in "".join(links)


def test_notebook_5_still_brings_the_files_of_the_audit():
    files = {file for name in reproduce.resolve(["05"]) for file in contents.files(name)}
    tables = ["enhancements", "summary", "main_claims", "open_points", "ledger"]
    assert {f"tables/{name}.csv" for name in tables} < files
    assert {"figures/cells.png", "figures/readings.pdf"} < files
    assert reproduce.resolve(["audit"]) == ["09_audit"]


@pytest.mark.parametrize(
    "name", ["index.html", "figures/figure1.png", "tables", "tables/table1.csv/x", "notebooks"]
)
def test_a_users_file_in_the_way_is_named_before_any_work(name, tmp_path, capsys):
    (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / name).write_text("mine")
    assert main(["reproduce", "--out", str(tmp_path)]) == 2
    assert str(tmp_path / name.removesuffix("/x")) in capsys.readouterr().err
    assert (tmp_path / name).read_text() == "mine" and not (tmp_path / "runs").exists()


def test_a_full_disk_names_the_file_and_keeps_the_old_one(notebooks, tmp_path, monkeypatch, capsys):
    def disk_full(path, *arguments, **options):
        path.write_bytes(b"half")
        raise OSError(errno.ENOSPC, "No space left on device")

    notebooks(fine="print(runs)")
    command, out = ["reproduce", "--out", str(tmp_path / "out")], tmp_path / "out"
    assert main(command) == 0
    before = {path: path.read_bytes() for path in out.rglob("*.*")}
    monkeypatch.setattr(Path, "write_text", disk_full)
    assert main(command) == 2
    assert re.search("No space.*index.html", capsys.readouterr().err)
    assert {path: path.read_bytes() for path in out.rglob("*.*")} == before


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


def test_a_failing_cell_names_its_notebook_and_keeps_what_was_finished(notebooks, tmp_path, capsys):
    notebooks(fine="print(runs)", broken="1 / 0", dead="import os; os._exit(1)")
    assert main(["reproduce", "--runs", "7", "--out", str(tmp_path / "out")]) == 1
    assert re.search("02_broken failed.*ZeroDivisionError.*03_dead", capsys.readouterr().err)
    assert printed_by(tmp_path / "out" / "notebooks" / "01_fine.ipynb") == "7\n"
    assert "02_broken, 03_dead failed" in (tmp_path / "out" / "index.html").read_text()


@pytest.mark.skipif(sys.platform == "win32", reason="no SIGINT")
def test_an_interrupt_ends_the_kernels(notebooks, tmp_path):
    started = tmp_path / "pid"
    notebooks(slow=f"import os, time\nos.symlink(str(os.getpid()), '{started}')\ntime.sleep(600)")
    code = f"""
import pathlib, signal, sys, mocem.cli, mocem.study.report.contents as contents
signal.signal(signal.SIGINT, signal.default_int_handler)
contents.NOTEBOOKS = pathlib.Path({str(tmp_path)!r})
sys.exit(mocem.cli.main(["reproduce"]))"""
    command = subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path)
    while not started.is_symlink() and command.poll() is None:
        time.sleep(0.05)
    command.send_signal(signal.SIGINT)
    assert command.wait(120) == 130
    with pytest.raises(ProcessLookupError):
        os.kill(int(os.readlink(started)), 0)


def test_nothing_overwrites_a_students_work(tmp_path, capsys):
    folder = tmp_path / "notebooks"
    folder.mkdir()
    (folder / "01_cem.ipynb").write_text("my work")
    (folder / "02_beta.ipynb").touch()
    for flags in ["--student"], []:
        assert main(["notebooks", str(folder), *flags]) == 0
    assert main(["reproduce", "--out", str(tmp_path)]) == 2
    assert (folder / "01_cem.ipynb").read_text() == "my work"
    handout = (folder / "02_beta.ipynb").read_text(encoding="utf-8")
    assert "Exercise" in handout and "Solution" not in handout
    assert (len(list(folder.iterdir())), capsys.readouterr().out.count("kept")) == (13, 14)
