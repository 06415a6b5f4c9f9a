"""The values that a model reads from the user's own modules, and fingerprints to compare them by.

A worker imports those modules afresh, so it misses whatever the user's program has set in them.
Sending the modules over would be worse: a scratch folder made at import would then be shared.
"""

import dis
import importlib
import inspect
import os
import random
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from numbers import Number
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple, TypeGuard

import joblib
import numpy as np

DEEPEST, MOST_PARTS = 8, 10_000  # how much of a nested or long value is looked at
# Our own packages, and the main program: what a model needs of that is sent with it.
NEVER_COMPARED = ("mocem", "mocem_lab", "mocem_opt", "__main__")
GENERATORS = np.random.Generator, np.random.RandomState, random.Random


class GlobalName(NamedTuple):
    """A global name in a module."""

    module: str
    name: str


def is_the_users(module: object) -> TypeGuard[ModuleType]:
    """Return True for one of the user's own modules: not installed, standard or part of mocem."""
    if not isinstance(module, ModuleType):
        return False
    # Plain access to an attribute would make a lazy module load itself.
    if not isinstance(file := inspect.getattr_static(module, "__file__", None), str):
        return False
    path = Path(file)
    is_installed = bool({"site-packages", "dist-packages"} & set(path.parts))
    is_standard = path.is_relative_to(sysconfig.get_path("stdlib"))
    return not (is_installed or is_standard or module.__name__.split(".")[0] in NEVER_COMPARED)


def has_changed_files(since: float) -> bool:
    """Return True if the file of any of the user's loaded modules was saved after some time."""
    files = [each.__file__ for each in list(sys.modules.values()) if is_the_users(each)]
    return any(os.path.getmtime(file) > since for file in files if file and os.path.exists(file))


def global_names_read_by(
    imported: list[FunctionType | type], sent: list[FunctionType]
) -> list[GlobalName]:
    """Return the global variables that some code reads, also through the user's other functions.

    A worker imports the functions and classes in `imported`. Those in `sent` travel whole, with
    their own globals, so only what they read from other modules counts.
    """
    waiting = [global_name for each in imported for global_name in _home_of(each)]
    for function in sent:
        waiting += _named_in(function, with_its_module=False)
    found: set[GlobalName] = set()
    functions = list(sent)
    while waiting:
        if (global_name := waiting.pop()) not in found:
            found.add(global_name)
            for definition in Contents(global_name).definitions:
                waiting += _home_of(definition)
                if isinstance(definition, FunctionType):
                    functions.append(definition)
                    waiting += _named_in(definition, with_its_module=True)
    # What the model itself assigns, such as a count of its calls, is no setting of the user's.
    return sorted(found - {global_name for each in functions for global_name in _assigned_in(each)})


def fingerprints(global_names: Iterable[GlobalName]) -> dict[GlobalName, str]:
    """Return a hash of each global variable's value, which can be compared between processes."""
    return {
        global_name: joblib.hash(Contents(global_name).description) for global_name in global_names
    }


class Contents:
    """A global variable's value, broken down into data, code and generators. It never raises."""

    def __init__(self, global_name: GlobalName) -> None:
        self.definitions: list[FunctionType | type] = []  # the functions and classes within it
        self.generators: list[object] = []  # the random generators within it
        self.description: object = None  # its data and its code, in plain lists
        self._parts_left = MOST_PARTS
        with suppress(Exception):
            value = vars(importlib.import_module(global_name.module))[global_name.name]
            self.description = self._describe(value, DEEPEST)

    def _describe(self, value: Any, depth: int) -> object:
        self._parts_left -= 1
        try:
            if value is None or isinstance(value, Number | str | bytes | np.generic):
                return repr(value)
            if isinstance(value, np.ndarray) and not value.dtype.hasobject:
                return np.asarray(value)
            if isinstance(value, GENERATORS):
                self.generators.append(value)
            elif depth and self._parts_left > 0 and value is not os.environ:
                parts = islice(self._parts_of(value), self._parts_left)
                return [self._describe(part, depth - 1) for part in parts]
        except Exception:  # then only its type counts
            pass
        return type(value).__qualname__

    def _parts_of(self, value: Any) -> Iterable[object]:
        if isinstance(value, FunctionType | type):
            if value in self.definitions:
                return [value.__qualname__]
            self.definitions.append(value)
            return [value.__qualname__, *_parts_of_definition(value)]
        if isinstance(value, CodeType):
            return value.co_code, value.co_names, *value.co_consts
        if isinstance(value, property):
            return [value.fget]
        if isinstance(value, dict):  # the order of its keys may come from a set, and so vary
            return sorted(islice(value.items(), MOST_PARTS), key=lambda pair: repr(pair[0]))
        if isinstance(value, set | frozenset):
            return sorted(value, key=repr)
        if isinstance(value, list | tuple):
            return value
        if "__wrapped__" in dir(value):  # a static method, or a function with a cache
            return [value.__wrapped__]
        if isinstance(value, np.ufunc):
            return [value.__name__]
        return type(value), value.__reduce_ex__(4)  # what pickle would store


def _parts_of_definition(definition: FunctionType | type) -> list[object]:
    """Return a function's code, defaults and closure, or the attributes of a user's class."""
    if isinstance(definition, type):
        attributes = vars(definition).items() if _home_of(definition) else ()
        # A name that starts with an underscore is mostly Python's own bookkeeping.
        return [each for name, each in attributes if name[0] != "_" or type(each) is FunctionType]
    is_rewritten = "@pytest_ar" in definition.__globals__  # by pytest, and so only in this process
    code = None if is_rewritten else definition.__code__
    return [code, definition.__defaults__, definition.__kwdefaults__, *_closure_of(definition)]


def _closure_of(function: FunctionType) -> list[object]:
    contents = []
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # the cell is empty
            contents.append(cell.cell_contents)
    return contents


def _home_of(definition: FunctionType | type) -> list[GlobalName]:
    """Return the global names of a function, or of a class and its bases, in the user's modules."""
    definitions = definition.__mro__ if isinstance(definition, type) else [definition]
    return [
        GlobalName(each.__module__, each.__qualname__.split(".")[0])
        for each in definitions
        if is_the_users(sys.modules.get(each.__module__))
    ]


def _named_in(function: FunctionType, with_its_module: bool) -> list[GlobalName]:
    """Return the global variables of the user's modules that a function's code mentions.

    The modules are those that it refers to, and also its own if `with_its_module` is True.
    """
    names = {name for code in _code_objects(function.__code__) for name in code.co_names}
    its_globals, modules = function.__globals__, _closure_of(function)
    for name in names:  # a name may be a global one, or be imported within the function
        modules += [its_globals.get(name), sys.modules.get(name)]
        modules.append(sys.modules.get(f"{its_globals.get('__package__')}.{name}"))
    if with_its_module:
        modules.append(sys.modules.get(its_globals.get("__name__", "")))
    waiting, seen, global_names = [each for each in modules if is_the_users(each)], set(), []
    while waiting:
        module = waiting.pop()
        seen.add(module)
        for name in names & vars(module).keys():
            value = vars(module)[name]
            if not isinstance(value, ModuleType):
                global_names.append(GlobalName(module.__name__, name))
            elif is_the_users(value) and value not in seen:
                waiting.append(value)
    return [global_name for global_name in global_names if not global_name.name.startswith("__")]


def _assigned_in(function: FunctionType) -> Iterator[GlobalName]:
    for code in _code_objects(function.__code__):
        for step in dis.get_instructions(code):
            if step.opname == "STORE_GLOBAL":
                yield GlobalName(function.__globals__.get("__name__", ""), step.argval)


def _code_objects(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _code_objects(constant)
