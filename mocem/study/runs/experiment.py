"""An experiment is one solver on one problem; its key changes whenever its runs could."""

import ast
import hashlib
import inspect
import json
import platform
import time
import warnings
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from functools import cache, cached_property, partial
from importlib.metadata import version
from typing import Any

import cloudpickle
import numpy as np

from mocem.benchmarks import Benchmark, suite
from mocem.benchmarks.data import PACKAGE
from mocem.optimize import methods
from mocem.points import uniform_sample
from mocem.study.runs import controls, measures, peers
from mocem.study.runs.store import Record

_MEASURES = ("study/runs/measures", "study/runs/indicators")


@dataclass(frozen=True)
class Experiment:
    problem: str  # a name that `suite.build` knows
    method: str  # of mocem, a control or a peer
    evaluations: int = 15_000
    settings: dict[str, Any] = field(default_factory=dict)
    traced: bool = False  # keep all the points that were evaluated, in place of the measures
    label: str = ""  # what tables call it, if not the method's name
    brief: bool = False  # keep only the hyperarea, the size and the cost

    def seed(self, study_seed: int, number: int) -> int:
        """A run's seed depends on nothing else, so not on the workers or the order of the work."""
        return int(_digest(study_seed, self.problem, self.method, number)[:15], 16)

    def code(self) -> str:
        """A fingerprint of the source that decides the runs."""
        if self.method in peers.ALL_PEERS:
            return _fingerprint("study/runs/measures", "study/runs/peers")
        modules = [*_MEASURES, "points", "paper/**/*", "optimize/**/*"]
        if self.method == "mixture":  # which borrows steps from the paper
            modules.append("mixture/**/*")
        if self.method in controls.CONTROLS:
            modules.append("study/runs/controls")
        return _fingerprint(*modules)

    def description(self) -> dict[str, Any]:
        is_peer = self.method in peers.ALL_PEERS
        settings = self.settings
        if not is_peer and self.method not in controls.CONTROLS:
            settings = asdict(methods.choose(self.method, settings)[1])  # with the defaults
        if callable(settings.get("sampler")):
            settings["sampler"] = self._own_sampler
        library = "optuna" if self.method in peers.SAMPLERS else "pymoo"
        packages = ["mocem", "numpy", "scipy", "moocore", *[library] * is_peer]
        return {
            "problem": self.problem,
            "method": self.method,
            "evaluations": self.evaluations,
            "settings": settings,
            "traced": self.traced,
            "brief": self.brief,
            "code": self.code(),
            "problem_values": _problem_values(self.problem, self.traced),
            "versions": {"python": platform.python_version()} | {p: _version(p) for p in packages},
        }

    @cached_property
    def _own_sampler(self) -> str:
        """A fingerprint of a user's function. One from a notebook is pickled with all it uses."""
        sampler, source = self.settings["sampler"], ""
        with suppress(OSError, TypeError):
            source = inspect.getsource(inspect.getmodule(sampler) or sampler)
        return _digest(cloudpickle.dumps(sampler).hex(), source)[:12]

    def key(self) -> str:
        return _digest(self.description())[:16]

    def run(self, study_seed: int, number: int) -> Record:
        problem: Any = suite.build(self.problem)
        run: Any = partial(measures.measured_run, brief=self.brief)
        run = measures.traced_run if self.traced else run
        seed = self.seed(study_seed, number)
        with warnings.catch_warnings():
            # Some of pymoo's problems divide by zero on their bounds; those points are left out.
            warnings.simplefilter("ignore", RuntimeWarning)
            return run(problem, self.method, self.evaluations, self.settings, seed)


def perform(experiment: Experiment, code: str, key: str, seed: int, number: int) -> Any:
    """A worker's task: one run with its place in the store, and the seconds that it took."""
    if experiment.code() != code:
        raise RuntimeError("a worker has other mocem code than this study: restart or update it")
    started = time.monotonic()
    return (key, seed, number, experiment.run(seed, number)), time.monotonic() - started


_version = cache(version)


def _digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


@cache
def _fingerprint(*patterns: str) -> str:
    """A hash of modules that ignores their comments, docstrings and layout."""
    sources = []
    for path in (path for pattern in patterns for path in sorted(PACKAGE.glob(f"{pattern}.py"))):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        for node in ast.walk(tree):
            if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
                node.value.value = ""
        sources.append(ast.unparse(tree))
    return _digest(sources)[:12]


@cache
def _problem_values(name: str, traced: bool) -> str:
    """A hash of a problem's values at fixed points, and of what its runs are measured against."""
    problem = suite.build(name)
    x = uniform_sample(problem.bounds, 8, np.random.default_rng(0))
    parts = [problem.bounds, *problem.evaluate(x)]
    if isinstance(problem, Benchmark) and not traced:
        parts += [problem.true_front(), problem.reference]
    return _digest([f"{value:.6g}" for part in parts for value in part.ravel()])[:12]
