"""The package has the shape that docs/development.md gives it."""

import ast
from pathlib import Path

ROOT = Path(__file__).parents[2]
PACKAGE = ROOT / "mocem"
# A module may import only from its own entry, and from those before it.
ORDER = ["released", "points", "paper", "mixture"]
ORDER += [f"optimize.{part}" for part in ("inputs", "methods", "plot", "result", "engine")]
ORDER += ["optimize.storage", "optimize.workers", "optimize", "benchmarks", "__init__"]
ORDER += ["study.runs", "study.evidence", "study.rivals", "study.report", "study"]
ORDER += ["course", "teaching", "cli", "__main__"]


def imports_of(path):
    """All that a file imports when it runs, by dotted names."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    tree.body = [node for node in tree.body if "if TYPE_CHECKING:" not in ast.unparse(node)[:20]]
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{each.name}" for each in node.names)
        elif isinstance(node, ast.Import):
            yield from (each.name for each in node.names)


def imported_by(folder):
    return {name for path in (PACKAGE / folder).rglob("*.py") for name in imports_of(path)}


def test_the_top_level_is_short():
    assert len(list(PACKAGE.glob("*.py"))) <= 5


def test_imports_run_one_way():
    def level(name):
        return next(n for n, part in enumerate(ORDER) if f"{name}.".startswith(f"mocem.{part}."))

    for path in PACKAGE.rglob("*.py"):
        own = level(".".join(path.relative_to(ROOT).with_suffix("").parts))
        ours = [name for name in imports_of(path) if name.startswith("mocem.")]
        assert [name for name in ours if level(name) > own] == [], path


def test_the_inputs_know_no_method_and_the_engine_no_file_or_process():
    ours = {name.split(".")[1] for name in imported_by("optimize/inputs") if "mocem." in name}
    assert ours == {"points", "optimize"}
    libraries = {name.split(".")[0] for name in imported_by("optimize/engine")}
    assert not libraries & {"os", "pathlib", "io", "multiprocessing", "threading", "joblib"}


def test_only_the_table_of_methods_and_the_migrations_name_a_method():
    names = {"mixture", "original", "beta", "constraint", "enhanced"}
    for path in set(PACKAGE.glob("optimize/**/*.py")) - set(PACKAGE.rglob("checkpoint_file.py")):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        for comparison in (node for node in ast.walk(tree) if isinstance(node, ast.Compare)):
            values = {node.value for node in ast.walk(comparison) if isinstance(node, ast.Constant)}
            assert not values & names, path


def test_every_public_function_and_class_of_the_optimiser_has_a_docstring():
    for path in [*PACKAGE.glob("optimize/**/*.py"), *PACKAGE.glob("mixture/*.py")]:
        nodes = ast.parse(path.read_text(encoding="utf-8")).body
        nodes += [
            member for node in nodes if isinstance(node, ast.ClassDef) for member in node.body
        ]
        named = [node for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)]
        bare = [node.name for node in named if not ast.get_docstring(node)]
        assert [name for name in bare if not name.startswith("_")] == [], path


def test_each_test_file_is_named_after_a_module():
    for path in (ROOT / "tests").rglob("test_*.py"):
        place = path.relative_to(ROOT / "tests")
        module = place.name.removeprefix("test_").replace("init.py", "__init__.py")
        assert (
            place.parts[0] in ("project", "promises") or (PACKAGE / place.parent / module).exists()
        )
