"""`mocem mark`: copy hand-ins into an nbgrader course folder, and have nbgrader mark them."""

import hashlib
import logging
import os
import re
import sysconfig
import unicodedata
import warnings
from pathlib import Path

import nbformat
from filelock import FileLock
from joblib import Parallel, delayed
from nbgrader.api import Gradebook
from nbgrader.converters import Autograde, GenerateAssignment, NbGraderException
from nbgrader.coursedir import CourseDirectory
from nbgrader.utils import rmtree
from traitlets.config import Config

from mocem.atomic import write_text
from mocem_lab.course import answers, handouts, reports, sheet
from mocem_lab.course.exercises import ASSIGNMENT, MARKED_NOTEBOOKS

# The first line marks a course folder as ours, and gives the version of its layout. Format 1
# imports the sheet by its older name, which `mocem/released.py` forwards.
SETTINGS = """\
# A course folder of mocem, format 1. nbgrader reads this file; add your own settings at the end.
from mocem.course.sheet import configure

configure(get_config())
"""


def mark(hand_ins: Path | None, out: Path, workers: int, seconds: float) -> None:
    """Mark what is new or changed in `hand_ins`, and write the reports into `out`.

    Marks and comments that a lecturer has given in nbgrader are kept. `hand_ins` is only read.
    """
    out = out.expanduser().resolve()
    folders = [] if hand_ins is None else _student_folders(hand_ins.expanduser().resolve(), out)
    _claim(out)
    with FileLock(out / ".lock"):
        if not (out / "release" / ASSIGNMENT).exists():
            _set_up_course(out)
        with Gradebook(_database(out), "mocem") as gradebook:
            for folder in folders:
                name = _printable(folder.name)
                gradebook.update_or_create_student(student_id(name), last_name=name)
        waiting = [folder for folder in folders if _copy_hand_in(folder, out)]
        names = [_printable(folder.name) for folder in waiting]
        if names:
            print("Marking runs the students' code on this machine, with your rights.", flush=True)
        tasks = (delayed(_autograde)(out, name, seconds) for name in names)
        for number, name in enumerate(Parallel(workers, return_as="generator")(tasks), 1):
            print(f"[{number}/{len(names)}] {name}", flush=True)
        with Gradebook(_database(out), "mocem") as gradebook:
            for line in reports.write_reports(gradebook, out):
                print(line)


def student_id(name: str) -> str:
    """Return a name that is safe in paths, patterns and addresses, and is this student's alone."""
    if re.fullmatch(r"[a-z0-9][a-z0-9_-]*", name):
        return name
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    digest = hashlib.sha256(name.encode()).hexdigest()[:6]
    return "-".join([*re.findall(r"[a-z0-9]+", letters[:60]), digest])


def _printable(name: str) -> str:
    """Return a file's name with an escape for each byte that is not valid text."""
    return name.encode("utf-8", "backslashreplace").decode()


def _student_folders(hand_ins: Path, out: Path) -> list[Path]:
    if not hand_ins.is_dir():
        raise ValueError(f"{hand_ins} is not a folder")
    if out.is_relative_to(hand_ins) or hand_ins.is_relative_to(out):
        raise ValueError(f"--out and the hand-ins must be apart, so that {hand_ins} stays as it is")
    found = [path for path in sorted(hand_ins.iterdir()) if not path.name.startswith((".", "__"))]
    folders = [path for path in found if path.is_dir()]
    if not folders:
        raise ValueError(f"{hand_ins} must hold a folder of notebooks for each student")
    for path in sorted(set(found) - set(folders)):
        print(f"{_printable(path.name)} is not a student's folder, so it is not marked")
    return folders


def _claim(out: Path) -> None:
    """Make `out` a course folder, unless it is one, or holds something else."""
    settings = out / "nbgrader_config.py"
    if re.search(r"[*?\[%]", str(out)):
        raise ValueError(f"nbgrader cannot work in a path with *, ?, [ or %, such as {out}")
    if settings.is_file() and settings.read_bytes().startswith(SETTINGS[:37].encode()):
        return
    if out.exists() and (not out.is_dir() or any(out.iterdir())):
        raise ValueError(f"{out} is not empty, and not from mocem mark: choose another --out")
    write_text(settings, SETTINGS)


def _database(out: Path) -> str:
    return f"sqlite:///{out / 'gradebook.db'}?timeout=60"  # workers wait for each other's writes


def _run(step: type, out: Path, seconds: float = sheet.SECONDS, student: str = ".") -> None:
    """Run one of nbgrader's steps, as `nbgrader STEP --force` would in the course folder."""
    config = Config()
    sheet.configure(config, seconds)
    course = CourseDirectory(
        config=config,
        root=str(out),
        db_url=_database(out),
        assignment_id=ASSIGNMENT,
        student_id=student,
    )
    log = logging.getLogger(__name__)
    log.setLevel(logging.ERROR)
    with warnings.catch_warnings():
        # SQLAlchemy warns about nbgrader's use of it, which is nothing that a lecturer can mend.
        warnings.filterwarnings("ignore", module="nbgrader")
        step(coursedir=course, config=config, force=True, log=log).start()


def _set_up_course(out: Path) -> None:
    for name in MARKED_NOTEBOOKS:
        notebook = handouts.for_students(handouts.stored_notebook(name))
        write_text(out / "source" / ASSIGNMENT / f"{name}.ipynb", nbformat.writes(notebook))
    # nbgrader calls the command `alembic`, which may be installed without being on the path.
    os.environ["PATH"] = os.pathsep.join([os.getenv("PATH", ""), sysconfig.get_path("scripts")])
    _run(GenerateAssignment, out)


def _copy_hand_in(folder: Path, out: Path) -> bool:
    """Copy a student's notebooks into the course folder. Return True if they need marking.

    A notebook that cannot be read is copied as an empty one, and noted in problems.txt.
    """
    student = student_id(_printable(folder.name))
    submitted, marked = (out / step / student / ASSIGNMENT for step in ("submitted", "autograded"))
    texts, problems = {}, []
    for name in MARKED_NOTEBOOKS:
        try:
            notebook = answers.read_notebook(folder / f"{name}.ipynb")
        except (ValueError, OSError) as error:
            notebook = nbformat.v4.new_notebook()
            problems.append(f"{error}.")
        texts[f"{name}.ipynb"] = nbformat.writes(notebook)
    known = {path.name for path in handouts.NOTEBOOKS.glob("*.ipynb")}
    for path in sorted([*folder.glob("*.ipynb"), *folder.glob("[!.]*/*.ipynb")]):
        if (name := path.relative_to(folder).as_posix()) not in known:
            problems.append(f"{_printable(name)} is not a file of the course, so it is not marked.")
    write_text(submitted / reports.PROBLEMS, "\n".join(problems))

    for name, text in texts.items():
        copy = submitted / name
        if not copy.exists() or copy.read_text(encoding="utf-8") != text:
            if marked.exists():
                rmtree(marked)
            write_text(copy, text)
    return not (marked / reports.FINISHED).exists()


def _autograde(out: Path, name: str, seconds: float) -> str:
    """Have nbgrader mark one student, and return their name. A failure stops nobody else."""
    student = student_id(name)
    try:
        _run(Autograde, out, seconds, student)
    except NbGraderException:
        return f"{name} could not be marked"
    (out / "autograded" / student / ASSIGNMENT / reports.FINISHED).touch()
    return name
