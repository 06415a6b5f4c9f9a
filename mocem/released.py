"""Old names that the notebooks of releases 0.1.0 and 0.2.0 use, and where each thing is now.

Nothing else in the package uses these names. To move or rename something that a released notebook
uses, add a line here.
"""

from collections.abc import Callable
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from pkgutil import resolve_name
from types import ModuleType

# Modules that no longer exist, with the module that took the place of each.
OLD_MODULES = {
    "mocem.problem": "mocem.optimize.inputs.problem",
    "mocem.study.charts": "mocem.study.report.study_charts",
    "mocem.study.claims": "mocem.study.evidence.claims",
    "mocem.study.comparison": "mocem.study.rivals.comparison",
    "mocem.study.figures": "mocem.study.report.paper_figures",
    "mocem.study.peers": "mocem.study.runs.peers",
    "mocem.study.plans": "mocem.study.runs.plans",
    "mocem.study.runner": "mocem.study.runs.runner",
    "mocem.study.significance": "mocem.study.evidence.significance",
    "mocem.study.speed": "mocem.study.rivals.speed",
    "mocem.study.stored": "mocem.study.evidence.stored",
    "mocem.study.suite": "mocem.benchmarks.suite",
    "mocem.study.tables": "mocem.study.evidence.tables",
    "mocem.study.verdicts": "mocem.study.evidence.verdicts",
    "mocem.teaching.drawings": "mocem.teaching.step_pictures",
    "mocem.teaching.exercises": "mocem.course.checks",
}
# Single names that have moved. A module that still exists looks them up through `forwarding`.
OLD_NAMES = {
    "mocem.problem.violation_of": "mocem.optimize.inputs.constraints:violation_of",
    "mocem.study.charts.shares_against_the_paper": (
        "mocem.study.report.verdict_charts:paper_against_ours"
    ),
    "mocem.study.figures.GREY": "mocem.study.report.style:GREY",
    "mocem.study.figures.RED": "mocem.study.report.style:RED",
    "mocem.mixture.elite.leads": "mocem.mixture.elite:shifted_distances",
    "mocem.teaching.display.claims_in_words": "mocem.teaching.display:claims_table",
    "mocem.teaching.display.explore": "mocem.teaching.widgets:explore",
    "mocem.teaching.display.robustness_in_words": "mocem.teaching.display:table",
}


def forwarding(module_name: str) -> Callable[[str], object]:
    """Return a `__getattr__` for a module, which finds the names that the module once had."""

    def find(name: str) -> object:
        if new_place := OLD_NAMES.get(f"{module_name}.{name}"):
            return resolve_name(new_place)
        if module_name in OLD_MODULES:
            return getattr(resolve_name(OLD_MODULES[module_name]), name)
        raise AttributeError(f"module {module_name!r} has no attribute {name!r}")

    return find


class _ForwardingLoader(Loader):
    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = forwarding(module.__name__)


def spec_of_old_module(name: str) -> ModuleSpec | None:
    """Return how to import a module that no longer exists, or None if there never was one."""
    return ModuleSpec(name, _ForwardingLoader()) if name in OLD_MODULES else None
