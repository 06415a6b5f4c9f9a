"""Finding a student's answers in a saved notebook, without running the lesson around them."""

import ast
import json
import re
import symtable
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from IPython.core.inputtransformer2 import TransformerManager

if TYPE_CHECKING:
    from nbformat import NotebookNode

LARGEST_NOTEBOOK = 50_000_000  # bytes; an executed lesson has under one million


class Piece(NamedTuple):
    """A part of a notebook's code, which is run whole or not at all."""

    source: str
    defines: set[str]
    uses: set[str]  # the names that it takes from other pieces
    functions_use: set[str]  # the global names that its functions look up when they are called


def read_notebook(path: Path) -> "NotebookNode":
    """Return a notebook's cells without their outputs. A ValueError says why it cannot be read."""
    if not path.is_file():
        raise ValueError(f"{path.name} is missing")
    if path.stat().st_size > LARGEST_NOTEBOOK:
        raise ValueError(f"{path.name} is larger than {LARGEST_NOTEBOOK // 10**6} MB")
    import nbformat  # this takes two seconds, and notebook 5 may have no notebook to read

    content = path.read_bytes()
    makers = {"code": nbformat.v4.new_code_cell, "markdown": nbformat.v4.new_markdown_cell}
    try:
        # The reader does not validate, so a fault outside the cells' text costs nothing.
        cells = nbformat.reader.reads(content.decode(json.detect_encoding(content))).cells
        kept = [makers[cell.cell_type](cell.source) for cell in cells if cell.cell_type in makers]
    except Exception:  # a damaged file can make the reader fail in almost any way
        raise ValueError(f"{path.name} is damaged: it cannot be read as a notebook") from None
    for number, cell in enumerate(kept):
        cell.id = f"cell-{number}"  # in place of a random one, so that a file always reads the same
    return nbformat.v4.new_notebook(cells=kept)


def code_for(name: str, notebook: "NotebookNode") -> str:
    """Return the code that defines a name, with all that it uses, in the notebook's order.

    The lesson's studies and pictures are left out, because no answer uses them. If no cell defines
    the name, the result is empty.
    """
    pieces = [
        piece
        for cell in notebook.cells
        if cell.cell_type == "code"
        for piece in _pieces(cell.source)
    ]
    end = len(pieces)
    if not _definers(name, pieces, end):
        return ""
    needed: set[int] = set()
    waiting = _definers(name, pieces, end) + _definers("*", pieces, end)  # `from m import *`
    while waiting:
        number = waiting.pop()
        if number in needed:
            continue
        needed.add(number)
        for used in pieces[number].uses:
            waiting += _definers(used, pieces, before=number)
        for used in pieces[number].functions_use:
            waiting += _definers(used, pieces, end)
    return "\n\n".join(pieces[number].source for number in sorted(needed))


def _definers(name: str, pieces: list[Piece], before: int) -> list[int]:
    """Return a list with the number of the last earlier piece that defines a name, if any does."""
    return [number for number in range(before) if name in pieces[number].defines][-1:]


def _pieces(source: str) -> list[Piece]:
    """Split a cell into its imports, one name each, and the rest."""
    try:
        python = TransformerManager().transform_cell(source)  # %magics become calls
        statements = ast.parse(python).body
        pieces, lines, rest = [], python.splitlines(), Piece("", set(), set(), set())
        for statement in statements:
            if isinstance(statement, ast.Import | ast.ImportFrom):
                pieces += _imports(statement)
                _blank_out(statement, lines, statements)
            elif _only_shows(statement):
                _blank_out(statement, lines, statements)
            else:
                _add_names(statement, rest)
        return [*pieces, rest._replace(source="\n".join(lines).strip())]
    except (SyntaxError, ValueError, RecursionError):
        # Keep a broken cell for the functions that it tries to define, to show its error.
        return [Piece(source, set(re.findall(r"(?m)^def (\w+)", source)), set(), set())]


def _imports(statement: ast.Import | ast.ImportFrom) -> list[Piece]:
    start = f"from {statement.module} " if isinstance(statement, ast.ImportFrom) else ""
    pieces = []
    for alias in statement.names:
        name = alias.asname or alias.name.split(".")[0]
        # An import also needs earlier ones of its name, as with scipy.stats and scipy.special.
        pieces.append(Piece(f"{start}import {ast.unparse(alias)}", {name}, {name}, set()))
    return pieces


def _only_shows(statement: ast.stmt) -> bool:
    """Return True for a call of `check` or of a magic, which an answer does not need."""
    is_expression = isinstance(statement, ast.Expr)
    return is_expression and ast.unparse(statement).startswith(("check(", "get_ipython()"))


def _blank_out(statement: ast.stmt, lines: list[str], statements: list[ast.stmt]) -> None:
    """Empty a statement's lines, unless it shares one with another statement."""
    first, last = statement.lineno, statement.end_lineno or statement.lineno
    others = [other for other in statements if other is not statement]
    if not any(other.lineno == last or other.end_lineno == first for other in others):
        lines[first - 1 : last] = [""] * (last - first + 1)


def _add_names(statement: ast.stmt, piece: Piece) -> None:
    """Add to a piece's sets the global names that one more statement defines and uses."""
    module = symtable.symtable(ast.unparse(statement), "<cell>", "exec")
    scopes = [module]
    while scopes:
        scope = scopes.pop()
        scopes += scope.get_children()
        used = {s.get_name() for s in scope.get_symbols() if s.is_global() and s.is_referenced()}
        piece.uses.update(used - piece.defines)
        if scope is not module:
            piece.functions_use.update(used)
    if isinstance(statement, ast.AugAssign):  # `x += 1` uses x, though Python lists it as assigned
        piece.uses.update({ast.unparse(statement.target)} - piece.defines)
    for symbol in module.get_symbols():
        if symbol.is_assigned() or symbol.is_imported():
            piece.defines.add(symbol.get_name())
