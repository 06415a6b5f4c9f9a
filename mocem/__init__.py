"""The multi-objective cross-entropy method: `mocem.paper` to learn it, `minimize` to use it."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from typing import TYPE_CHECKING

__all__ = ["Choice", "Integer", "Optimizer", "Problem", "Real", "Result"]
__all__ += ["benchmarks", "minimize", "paper"]

# Each name is loaded on first use, so that `import mocem.paper` loads the paper alone. Editors and
# type checkers read the imports below instead.
if TYPE_CHECKING:
    from mocem import benchmarks, paper
    from mocem.optimize.inputs.declarations import Choice, Integer, Real
    from mocem.optimize.inputs.problem import Problem
    from mocem.optimize.minimize import minimize
    from mocem.optimize.optimizer import Optimizer
    from mocem.optimize.optuna_sampler import OptunaSampler as OptunaSampler
    from mocem.optimize.result import Result
else:
    _DEFINED_IN = {
        **dict.fromkeys(["Choice", "Integer", "Real"], "mocem.optimize.inputs.declarations"),
        "Problem": "mocem.optimize.inputs.problem",
        "minimize": "mocem.optimize.minimize",
        "Optimizer": "mocem.optimize.optimizer",
        # It needs Optuna, so it is not in __all__.
        "OptunaSampler": "mocem.optimize.optuna_sampler",
        "Result": "mocem.optimize.result",
    }

    def __getattr__(name: str) -> object:
        if name in _DEFINED_IN:
            globals()[name] = getattr(import_module(_DEFINED_IN[name]), name)
            return globals()[name]
        if name in ("benchmarks", "paper", "points", "mixture", "optimize"):
            return import_module(f"mocem.{name}")
        raise AttributeError(f"module 'mocem' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


class _OldModules:
    """Python asks this finder last, so `released.py` is loaded only for a module that has moved."""

    @staticmethod
    def find_spec(name: str, path: object, target: object = None) -> ModuleSpec | None:
        if not name.startswith("mocem."):
            return None
        from mocem.released import spec_of_old_module

        return spec_of_old_module(name)


sys.meta_path.append(_OldModules())
