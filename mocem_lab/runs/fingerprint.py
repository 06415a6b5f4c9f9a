"""Hashes of source code and of values, from which the key of a run is made."""

import ast
import hashlib
import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any


def digest(*parts: Any) -> str:
    """Return a hash of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def files(patterns: tuple[str, ...]) -> list[Path]:
    """Return the modules that patterns such as "mocem/paper/*" match.

    A pattern that starts with "!" takes modules out again. One that matches nothing is an error,
    because a file that has moved would otherwise drop out of the key, and stale runs be reused.
    """
    found: set[Path] = set()
    for pattern in patterns:
        package, _, within = pattern.removeprefix("!").partition("/")
        spec = find_spec(package)
        folders = spec.submodule_search_locations if spec else None
        matches = {path for folder in folders or () for path in Path(folder).glob(f"{within}.py")}
        if not matches:
            raise FileNotFoundError(f"the key of a run should cover {pattern}.py, which is missing")
        found = found - matches if pattern.startswith("!") else found | matches
    return sorted(found, key=lambda path: path.parts[::-1])  # the same order wherever they lie


@cache
def of_code(patterns: tuple[str, ...]) -> str:
    """Return a hash of modules that ignores their comments, docstrings and layout."""
    return digest([_bare(path.read_text(encoding="utf-8")) for path in files(patterns)])[:12]


@cache
def _bare(source: str) -> str:
    tree = ast.parse(source)
    for node in ast.walk(tree):
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            node.value.value = ""
    return ast.unparse(tree)
