"""The values that a model reads from the user's own modules, and fingerprints to compare them by.

A worker imports those modules afresh, so it misses whatever the user's program has set in them.
Sending the modules over would be worse: a scratch folder made at import would then be shared.
"""

import importlib
import sys
import sysconfig
from argparse import Namespace
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from numbers import Number
from pathlib import Path, PurePath
from types import CellType, CodeType, FunctionType, ModuleType, SimpleNamespace
from typing import NamedTuple, TypeGuard

import joblib
import numpy as np

DEEPEST, MOST_ITEMS = 4, 1_000  # how much of a nested or long container is compared
NEVER_COMPARED = ("mocem", "__main__")  # what a model needs of the main program is sent with it


class Place(NamedTuple):
    """A global name in a module."""

    module: str
    name: str


def is_the_users(module: object) -> TypeGuard[ModuleType]:
    """Return True for a module that a worker imports, unless it is installed, or part of mocem."""
    if not isinstance(module, ModuleType) or not getattr(module, "__file__", None):
        return False
    path = Path(str(module.__file__))
    is_installed = bool({"site-packages", "dist-packages"} & set(path.parts))
    is_standard = path.is_relative_to(sysconfig.get_path("stdlib"))
    return not (is_installed or is_standard or module.__name__.split(".")[0] in NEVER_COMPARED)


def places_read_by(imported: list[FunctionType | type], sent: list[FunctionType]) -> list[Place]:
    """Return the places that some code reads, directly or through the user's other functions.

    A worker imports the functions and classes in `imported`. Those in `sent` travel whole, with
    their own globals, so only what they read from other modules counts.
    """
    waiting = [place for function in sent for place in _named_in(function, with_its_module=False)]
    waiting += [place for each in imported for place in _home_of(each)]
    found: list[Place] = []
    while waiting:
        place = waiting.pop()
        if place not in found:
            found.append(place)
            value = value_at(place)
            waiting += _home_of(value if isinstance(value, type) else type(value))
            for function in _functions_of(value):
                waiting += _named_in(function, with_its_module=True)
    return sorted(found)


def value_at(place: Place) -> object:
    """Return the value at a place, or None if there is none."""
    try:
        return vars(importlib.import_module(place.module)).get(place.name)
    except ImportError:
        return None


def fingerprints(places: Iterable[Place]) -> dict[Place, str]:
    """Return for each place a text that is equal in two processes if the values there are."""
    return {place: joblib.hash(_described(value_at(place), DEEPEST)) for place in places}


def _home_of(definition: FunctionType | type) -> list[Place]:
    """Return where a function, or a class and its bases, are defined, if they are the user's."""
    definitions = definition.__mro__ if isinstance(definition, type) else [definition]
    return [
        Place(each.__module__, each.__qualname__.split(".")[0])
        for each in definitions
        if is_the_users(sys.modules.get(each.__module__))
    ]


def _functions_of(value: object) -> Iterator[FunctionType]:
    """Yield a class's methods, or else a function and those that it wraps."""
    for member in vars(value).values() if isinstance(value, type) else [value]:
        for _ in range(DEEPEST):
            if isinstance(member, FunctionType):
                yield member
            wrappers = "__wrapped__", "func", "fget"  # of decorators, partials and properties
            member = next((getattr(member, n) for n in wrappers if n in dir(member)), None)


def _named_in(function: FunctionType, with_its_module: bool) -> list[Place]:
    """Return the places in the user's modules whose names occur in a function's code."""
    names = {name for code in _code_objects(function.__code__) for name in code.co_names}
    modules = [function.__globals__.get(name, sys.modules.get(name)) for name in names]
    modules += [cell.cell_contents for cell in function.__closure__ or () if _is_filled(cell)]
    if with_its_module:
        modules.append(sys.modules.get(function.__globals__.get("__name__", "")))
    waiting, seen, places = [each for each in modules if is_the_users(each)], set(), []
    while waiting:
        module = waiting.pop()
        seen.add(module)
        for name in names & vars(module).keys():
            value = vars(module)[name]
            if not isinstance(value, ModuleType):
                places.append(Place(module.__name__, name))
            elif is_the_users(value) and value not in seen:
                waiting.append(value)
    return [place for place in places if not place.name.startswith("__")]


def _is_filled(cell: CellType) -> bool:
    return cell != CellType()


def _code_objects(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _code_objects(constant)


def _described(value: object, depth: int) -> object:
    """Return the data and the code in a value. Of anything else, only the type counts."""
    if value is None or isinstance(value, Number | str | bytes | PurePath | np.generic):
        return repr(value)
    if isinstance(value, np.ndarray) or hasattr(type(value), "to_numpy"):
        array = np.asarray(value)
        return array if array.dtype != object else _described(array.ravel().tolist(), depth)
    if depth < 0:
        return ""
    if isinstance(value, FunctionType):
        is_rewritten = "@pytest_ar" in value.__globals__  # by pytest, and so only in this process
        code = None if is_rewritten else value.__code__
        return value.__qualname__, _described([code, value.__defaults__], depth)
    if isinstance(value, CodeType):
        return value.co_code, value.co_names, _described(value.co_consts, depth)
    if isinstance(value, set | frozenset):
        return sorted(repr(_described(item, depth - 1)) for item in value)
    if isinstance(value, list | tuple):
        return len(value), [_described(item, depth - 1) for item in value[:MOST_ITEMS]]
    if isinstance(value, Mapping):
        pairs = islice(value.items(), MOST_ITEMS)
        return len(value), [(_described(k, 0), _described(each, depth - 1)) for k, each in pairs]
    kind = value if isinstance(value, type) else type(value)
    if _home_of(kind) or isinstance(value, SimpleNamespace | Namespace):
        attributes = getattr(value, "__dict__", {}).items()
        return [(n, _described(each, depth - 1)) for n, each in attributes if n[:2] != "__"]
    return type(value).__qualname__
