"""The checkpoint's format: a NumPy .npz archive of plain arrays and a JSON header, with no pickle.

To store one more field, give it a key below, raise VERSION, write a migration that gives older
files that key, and add a sample to tests/samples.
"""

import json
import os
import zipfile
from dataclasses import fields, is_dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from mocem.atomic import atomic_write
from mocem.paper.histogram import Histogram
from mocem.points import Points

FORMAT = "mocem-checkpoint"
VERSION = 9
Header = dict[str, Any]
Arrays = dict[str, NDArray]
Part = TypeVar("Part")

# The key under which each field is stored, by the part of a run that has it. The keys are the
# format and never change; the fields may be renamed freely. Points and histograms add the names of
# their fields to their key. A field with the key None is among the options in the header.
KEYS: dict[str, dict[str, str | None]] = {
    "batch": {
        "points": "books.batch",
        "replications": "books.repeats",
        "is_pending": "books.waiting",
        "barred": "books.skipped",
        "previous": "books.previous",
        "seeds": "books.seeds",
        "first_seed": "books.first_seed",
        "spare_seed": "books.spare_seed",
        "seed_was_seen": "books.handed_out",
        # Only an asynchronous run has these.
        "queue": "books.queue",
        "has_result": "books.has_result",
    },
    "form": {
        "maximize": None,
        "stated_names": None,
        "maximize_labels": None,
        "objectives": "books.objectives",
        "constraints": "books.constraints",
        "objective_labels": "books.objective_labels",
        "constraint_labels": "books.constraint_labels",
        "labels_are_names": "books.gives_names",
        "widest_output": "books.width",
    },
    "progress": {
        "stage": "books.stage",
        "evaluations": "books.evaluations",
        "failed": "books.failed",
        "warm_start": "books.warm_start",
        "seen": "books.seen",
        "least_violating": "books.closest",
        "history": "books.history",
        "confirmed": "books.confirmed",
        "standard_error": "books.standard_error",
        "recognised_planes": "books.planes",
        "stop_reason": "books.ending",
        "is_extended": "books.is_extended",
    },
    "log_position": {"rows": "books.logged", "checksum": "books.log_check"},
    "method_state": {
        # Both methods have these.
        "settings": None,
        "bounds": "method.bounds",
        "budget": "method.budget",
        "elite": "method.elite",
        "has_placeholders": "books.has_stand_ins",
        "evaluations": "method.evaluations",
        "done": "method.done",
        # The paper's loop has these.
        "iteration": "method.iteration",
        "loop": "method.loop",
        "histogram": "method.histogram",
        "parameters": "method.parameters",
        # The mixture has these.
        "merit": "method.merit",
        "earlier_elites": "method.former",
        "jump_lengths": "method.jumps",
        "archive": "method.archive",
        "training_set": "method.memory",
        "niche_points": "method.niche_points",
        "set_aside": "method.set_aside",
        "restarted_at": "method.restarted_at",
        "tolerance": "method.tolerance",
        "component_counts": "method.counts",
        "parents": "method.parents",
        "steps": "method.steps",
        "known": "method.known",
        "unordered": "method.unordered",
        # An asynchronous mixture also has these.
        "pending_x": "method.pending_x",
        "pending_components": "method.pending_components",
        "pending_parents": "method.pending_parents",
        "results_wanted": "method.results_wanted",
    },
    # A field that is a dataclass itself is a part too, under its own key.
    "method.archive": {
        "points": "method.archive.points",
        "unmerged": "method.archive.waiting",
        "scaled": "method.archive.scaled",
        "gaps": "method.archive.room",
        "cumulative_contributions": "method.archive.worth",
    },
}


def to_arrays(value: Any, key: str) -> Arrays:
    """Return a dataclass, or one value, as a dictionary of arrays under the format's keys."""
    if not is_dataclass(value):
        return {key: np.asarray(value, dtype=str if isinstance(value, tuple) else None)}
    arrays: Arrays = {}
    for field, field_key in _stored_fields(value, key).items():
        arrays |= to_arrays(getattr(value, field), field_key)
    return arrays


def from_arrays(template: Part, key: str, arrays: Arrays) -> Part:
    """Return a copy of `template`, a dataclass or one value, filled from the stored arrays."""
    value: Any = template
    if isinstance(template, np.ndarray):
        value = arrays[key]
    elif isinstance(template, tuple):
        value = tuple(arrays[key].tolist())
    elif not is_dataclass(template):
        value = arrays[key].item()
    else:
        keys = _stored_fields(template, key).items()
        stored = {field: from_arrays(getattr(template, field), k, arrays) for field, k in keys}
        value = replace(value, **stored)
    return value


def _stored_fields(part: Any, key: str) -> dict[str, str]:
    """Return the keys of a dataclass's stored fields. A field that KEYS lacks is a KeyError."""
    names = [field.name for field in fields(part)]
    if isinstance(part, Points | Histogram):
        return {name: f"{key}.{name}" for name in names}
    return {name: field_key for name in names if (field_key := KEYS[key][name])}


def write(path: Path, header: Header, arrays: Arrays) -> None:
    """Replace the file in one step, so that it always holds a whole checkpoint."""
    text = json.dumps({"format": FORMAT, "version": VERSION, **header})
    contents: dict[str, Any] = {"header": np.frombuffer(text.encode(), dtype=np.uint8), **arrays}
    with atomic_write(path) as draft, draft.open("xb") as file:
        np.savez(file, **contents)
        file.flush()
        os.fsync(file.fileno())


def read(path: Path) -> tuple[Header, Arrays]:
    """Return a file's header and arrays, migrated to today's version. Damage is a ValueError."""
    with path.open("rb") as file:
        try:
            with zipfile.ZipFile(file) as archive:
                if damaged := archive.testzip():
                    raise ValueError(f"{damaged} fails its checksum")
                arrays = {
                    name.removesuffix(".npy"): np.lib.format.read_array(archive.open(name))
                    for name in archive.namelist()
                }
            header = json.loads(arrays.pop("header").tobytes())
            if header["format"] != FORMAT:
                raise ValueError(f"its format is {header['format']!r}")
            version = header["version"]
            for older, migrate in _MIGRATIONS.items():
                if version in range(1, older + 1):
                    migrate(header, arrays)
        except Exception as error:  # a broken archive can fail in a dozen ways
            raise unreadable(path, error) from None
    if version not in range(1, VERSION + 1):
        raise ValueError(
            f"{path} is a checkpoint of format version {version}, and this mocem reads up to "
            f"{VERSION}; upgrade mocem to open it"
        )
    return header, arrays


def unreadable(path: Path, cause: Exception) -> ValueError:
    """Return the error to raise for a file that cannot be read as a checkpoint."""
    return ValueError(
        f"{path} is not a mocem checkpoint, or it is truncated or damaged ({cause}); "
        "the file was left as it is"
    )


def _from_version_1(header: Header, arrays: Arrays) -> None:
    """Add what version 2 also stores, in place."""
    no_labels = np.empty(0, dtype=str)
    blanks: dict[str, Any] = {"skipped": 0, "width": 1, "logged": 0, "log_check": 0, "ending": ""}
    blanks |= {"gives_names": False, "is_extended": False, "has_stand_ins": False}
    blanks |= {"objective_labels": no_labels, "constraint_labels": no_labels}
    for name, blank in blanks.items():
        arrays.setdefault(f"books.{name}", np.asarray(blank))
    arrays |= to_arrays(Points(), "books.previous")
    rows, first_seed = len(arrays["books.waiting"]), arrays["books.first_seed"]
    arrays["books.seeds"] = first_seed + np.arange(rows)
    arrays["books.handed_out"] = np.ones(rows, dtype=bool)
    arrays["books.spare_seed"] = np.asarray(first_seed - arrays["books.evaluations"] - 1)
    if not arrays["books.objectives"]:
        arrays["books.constraints"] = np.asarray(-1)
    if header["options"]["method"] != "mixture":
        # Version 1 had no settings for these, and always read the paper in this way.
        reading = {"elite_update": "together", "beta_fit": "moments", "normal_fit": "random"}
        reading |= {"first_loop": "histogram", "settle_by": "sigma", "settle_when": "all"}
        flags = {"carry_over": True, "ties_dominate": False, "largest_outside": False}
        header["options"] = {**reading, **flags, **header["options"]}
    header["origin"]["known"], header["stamp"] = 0, f"after {arrays['books.evaluations']}"


def _from_version_2(header: Header, arrays: Arrays) -> None:
    """Add what version 3 also stores, in place. The mixture goes on without screening."""
    arrays["books.planes"] = np.empty((0, 0))
    if header["options"]["method"] == "mixture":
        header["options"]["screening"] = False
        arrays |= to_arrays(Points(), "method.memory") | {"method.tolerance": np.empty(0)}


def _from_version_3(header: Header, arrays: Arrays) -> None:
    """Add what version 4 also stores, in place, and drop two keys that only repeated others."""
    del arrays["books.searched"], arrays["books.best"]
    if header["options"]["method"] == "mixture":
        arrays["method.known"] = np.asarray(0)  # they were not counted


def _from_version_4(header: Header, arrays: Arrays) -> None:
    """Add what version 5 also stores, in place. No earlier run was asynchronous or had choices."""
    header["options"]["asynchronous"] = False
    if header["options"]["method"] == "mixture":
        arrays["method.unordered"] = np.zeros(len(arrays["method.bounds"]), dtype=bool)


def _from_version_6(header: Header, arrays: Arrays) -> None:
    """Add what version 7 also stores, in place. The niches start from the training set."""
    if header["options"]["method"] == "mixture":
        has_choices = arrays["method.unordered"].any()
        points = from_arrays(Points(), "method.memory", arrays) if has_choices else Points()
        arrays |= to_arrays(points, "method.niche_points")


def _from_version_7(header: Header, arrays: Arrays) -> None:
    """Add what version 8 also stores, in place. No earlier run made a second start."""
    if header["options"]["method"] == "mixture":
        arrays |= to_arrays(Points(), "method.set_aside") | {"method.restarted_at": np.asarray(0)}


# Versions 6 and 9 add no key. Each marks that the mixture draws other points.
_MIGRATIONS = {1: _from_version_1, 2: _from_version_2, 3: _from_version_3, 4: _from_version_4}
_MIGRATIONS |= {6: _from_version_6, 7: _from_version_7}
