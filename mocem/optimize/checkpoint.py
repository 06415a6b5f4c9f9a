"""The checkpoint file: a NumPy .npz archive of plain arrays and one JSON header, with no pickle.

The names of the state's fields are the names of the arrays, so renaming a field changes the format.
"""

import json
import os
import zipfile
from copy import copy
from dataclasses import fields, is_dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from mocem.optimize import methods
from mocem.optimize.batch import Batch
from mocem.optimize.record import Record
from mocem.optimize.saving import replacing
from mocem.optimize.search import Search, affordable
from mocem.optimize.variables import fingerprints
from mocem.points import Points

FORMAT = "mocem-checkpoint"
VERSION = 3
# Where the file keeps each part of a search, and the one field that has another name there.
PARTS = {"batch": "books", "record": "books", "state": "method"}
RENAMED = {"books.points": "books.batch"}
READING_OF_VERSION_1 = {  # settings that it had no words for
    "elite_update": "together",
    "beta_fit": "moments",
    "normal_fit": "random",
    "first_loop": "histogram",
    "settle_by": "sigma",
    "settle_when": "all",
    "carry_over": True,
    "ties_dominate": False,
    "largest_outside": False,
}


def save(search: Search, path: Path, stamp: str) -> None:
    header = {
        "stamp": stamp,  # new at each save, so that a writer can tell if another has been there
        "options": search.options.as_arguments(),
        "origin": search.origin,
        "generator": search.rng.bit_generator.state,
    }
    arrays: dict[str, Any] = {}
    for part, prefix in PARTS.items():
        arrays |= _flatten(getattr(search, part), prefix)
    write(path, header, arrays)


def restore(search: Search, header: dict[str, Any], arrays: dict[str, Any]) -> None:
    """Put a new search, with the options of the header, where the saved one was."""
    for part, prefix in PARTS.items():
        setattr(search, part, _unflatten(getattr(search, part), prefix, arrays))
    search.rng.bit_generator.state, search.origin = header["generator"], header["origin"]


def resume(search: Search, header: dict[str, Any], arrays: dict[str, Any], path: Path) -> None:
    """Go on from a saved search, if it is the same run. The search keeps the saved budget."""
    try:
        # A call that leaves screening open goes on as the saved run was set.
        if getattr(search.options.settings, "screening", False) is None:
            saved = header["options"].get("screening")
            search.options.settings = replace(search.options.settings, screening=saved)
        options = copy(search.options)
        options.set_budget(header["options"]["max_evaluations"])
        start = {"x0": int(fingerprints(affordable(search.start, options.points)).sum())}
        ours = search.options.as_arguments() | search.origin | start
        theirs = header["options"] | header["origin"]
        different = [name for name in ours if name in theirs and ours[name] != theirs[name]]
        if different == ["max_evaluations"] * (options.budget < search.options.budget):
            search.options = options
            search.state.settings = methods.for_budget(options.settings, options.budget)
            return restore(search, header, arrays)
    except (KeyError, TypeError) as error:
        raise unreadable(path, error) from None
    raise ValueError(
        f"the checkpoint {path} belongs to a run with different {', '.join(different)}. Repeat "
        "that call to resume it, with a larger max_evaluations if you like, or choose a new path; "
        "to build on it, pass known=Optimizer.load(path).result()"
    )


def _from_version_1(header: dict[str, Any], arrays: dict[str, Any]) -> None:
    """Add what version 2 also keeps."""
    rows, first_seed = len(arrays["books.waiting"]), arrays["books.first_seed"]
    for name, blank in (_flatten(Batch(), "books") | _flatten(Record(), "books")).items():
        arrays.setdefault(name, blank)
    arrays["books.seeds"] = first_seed + np.arange(rows)
    arrays["books.handed_out"] = np.ones(rows, dtype=bool)
    arrays["books.spare_seed"] = np.asarray(first_seed - arrays["books.evaluations"] - 1)
    if not arrays["books.objectives"]:
        arrays["books.constraints"] = np.asarray(-1)
    if header["options"]["method"] != "mixture":
        header["options"] = READING_OF_VERSION_1 | header["options"]
    header["origin"]["known"], header["stamp"] = 0, f"after {arrays['books.evaluations']}"


def _from_version_2(header: dict[str, Any], arrays: dict[str, Any]) -> None:
    """Its mixture had no screening and no tolerance, and goes on without them."""
    arrays["books.planes"] = np.empty((0, 0))
    if header["options"]["method"] == "mixture":
        header["options"]["screening"] = False
        arrays |= _flatten(Points(), "method.memory") | {"method.tolerance": np.empty(0)}


def _names(state: Any, prefix: str) -> dict[str, str]:
    """A dataclass's fields with their dotted names in the file. Settings belong in the header."""
    dotted = {f.name: f"{prefix}.{f.name}" for f in fields(state) if f.name != "settings"}
    return {field: RENAMED.get(name, name) for field, name in dotted.items()}


def _flatten(state: Any, prefix: str) -> dict[str, Any]:
    if not is_dataclass(state):
        return {prefix: np.asarray(state)}
    parts = (_flatten(getattr(state, field), name) for field, name in _names(state, prefix).items())
    return {name: array for part in parts for name, array in part.items()}


def _unflatten(template: Any, prefix: str, arrays: dict[str, Any]) -> Any:
    if not is_dataclass(template) or isinstance(template, type):
        return arrays[prefix] if isinstance(template, np.ndarray) else arrays[prefix].item()
    changes = {
        field: _unflatten(getattr(template, field), name, arrays)
        for field, name in _names(template, prefix).items()
    }
    return replace(template, **changes)


def write(path: Path, header: dict[str, Any], arrays: dict[str, Any]) -> None:
    """Replace the file in one step, so that it always holds a whole checkpoint."""
    text = json.dumps({"format": FORMAT, "version": VERSION, **header})
    with replacing(path) as draft, draft.open("xb") as file:
        np.savez(file, header=np.frombuffer(text.encode(), dtype=np.uint8), **arrays)
        file.flush()
        os.fsync(file.fileno())


def read(path: Path) -> tuple[dict[str, Any], dict[str, Any]]:
    """The header and the arrays. The archive's checksums reveal damage."""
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
            if (version := header["version"]) == 1:
                _from_version_1(header, arrays)
            if version in (1, 2):
                _from_version_2(header, arrays)
        except Exception as error:  # a broken archive can fail in a dozen ways
            raise unreadable(path, error) from None
    if version not in (1, 2, VERSION):
        raise ValueError(
            f"{path} is a checkpoint of format version {version}, and this mocem reads up to "
            f"{VERSION}; upgrade mocem to open it"
        )
    return header, arrays


def unreadable(path: Path, cause: Exception) -> ValueError:
    return ValueError(
        f"{path} is not a mocem checkpoint, or it is truncated or damaged ({cause}); "
        "the file was left as it is"
    )
