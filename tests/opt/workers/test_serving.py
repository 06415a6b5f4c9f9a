import os
import subprocess
import sys

from helpers import is_gone, soon

# Python runs this as each process starts. As on Windows, there are then no sessions, and a process
# keeps the number of a parent that has died.
AS_ON_WINDOWS = """
import os
for name in "setsid", "killpg":
    vars(os).pop(name, None)
os.getppid = lambda: 1
"""
PROGRAM = """
import os, pathlib, time, mocem
def hangs(x):
    pathlib.Path(f"worker {os.getpid()}").touch()
    time.sleep(600)
mocem.minimize(hangs, [(0, 1)], workers=2)
"""


def test_workers_end_with_their_parent_where_there_are_no_sessions(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(AS_ON_WINDOWS)
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path])}
    parent = subprocess.Popen([sys.executable, "-c", PROGRAM], cwd=tmp_path, env=environment)
    try:
        assert soon(lambda: len(list(tmp_path.glob("worker *"))) == 2)
    finally:
        parent.kill()
        parent.wait()
    assert soon(lambda: all(is_gone(int(path.name[7:])) for path in tmp_path.glob("worker *")))
