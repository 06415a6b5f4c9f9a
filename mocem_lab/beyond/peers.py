"""Other people's optimisers, with their own defaults."""

from functools import cache
from importlib.util import find_spec
from typing import Any

import numpy as np

from mocem_opt.inputs.declarations import Choice, Integer, Real
from mocem_opt.inputs.problem import Problem

PEERS = ("NSGA-II", "SMS-EMOA", "GDE3")  # from pymoo
SAMPLERS = ("TPE", "GP")  # from Optuna; the second needs torch
ALL_PEERS = (*PEERS, "NSGA-III", *SAMPLERS)
POPULATION = 100


def installed(package: str = "pymoo") -> bool:
    return find_spec(package) is not None


@cache
def _directions(objectives: int) -> Any:
    from pymoo.util.ref_dirs import get_reference_directions

    return get_reference_directions("energy", objectives, POPULATION, seed=1)


def run_pymoo(
    problem: Problem, peer: str, evaluations: int, seed: int, population: int = POPULATION
) -> None:
    """Let one of pymoo's algorithms evaluate a vectorized problem."""
    from pymoo.algorithms.moo import gde3, nsga2, nsga3, sms
    from pymoo.core.problem import Problem as PymooProblem
    from pymoo.optimize import minimize

    class Adapter(PymooProblem):
        def _evaluate(self, x: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
            if problem.constrained:
                out["F"], out["G"] = problem.fun(x)
            else:
                out["F"] = problem.fun(x)

    low, high = problem.bounds.T
    objectives = len(problem.objective_names or ())
    constraints = problem.evaluate((low + high) / 2)[1].shape[1]
    adapter = Adapter(n_var=len(low), n_obj=objectives, n_ieq_constr=constraints, xl=low, xu=high)
    if peer == "NSGA-III":
        algorithm = nsga3.NSGA3(_directions(objectives), pop_size=POPULATION)
    else:
        kinds = {"NSGA-II": nsga2.NSGA2, "SMS-EMOA": sms.SMSEMOA, "GDE3": gde3.GDE3}
        algorithm = kinds[peer](pop_size=population)
    minimize(adapter, algorithm, ("n_eval", evaluations), seed=seed, copy_algorithm=False)


def run_optuna(problem: Problem, peer: str, evaluations: int, seed: int) -> None:
    """Let one of Optuna's samplers evaluate a vectorized problem, a point at a time."""
    import optuna

    optuna_study(
        problem, getattr(optuna.samplers, f"{peer}Sampler")(seed=seed % 2**32), evaluations
    )


def optuna_study(problem: Problem, sampler: Any, trials: int) -> Any:
    """Return a study of Optuna's after so many trials on a vectorized problem."""
    import optuna

    def objectives(trial: Any) -> Any:
        x = [_suggested(trial, f"x{i}", entry) for i, entry in enumerate(problem.bounds)]
        has_text = any(isinstance(value, str) for value in x)
        returned = problem.fun(np.array([x], dtype=object if has_text else float))
        f, g = returned if problem.constrained else (returned, [[]])
        for number, value in enumerate(g[0]):
            trial.set_constraint(f"g{number}", np.nan_to_num(value, nan=1e300))
        return f[0].tolist()

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    directions: Any = ["minimize"] * len(problem.objective_names or ())
    study = optuna.create_study(sampler=sampler, directions=directions)
    study.optimize(objectives, trials)
    return study


def _suggested(trial: Any, name: str, entry: Any) -> Any:
    """Return a trial's value for one entry of a problem's bounds."""
    if isinstance(entry, Choice):
        return trial.suggest_categorical(name, entry.options)
    if isinstance(entry, Real | Integer):
        suggest = trial.suggest_float if isinstance(entry, Real) else trial.suggest_int
        return suggest(name, entry.low, entry.high, log=entry.log, step=entry.step)
    return trial.suggest_float(name, *entry)


def run_pygmo(problem: Problem, evaluations: int, seed: int) -> None:
    """pygmo's NSGA-II, in C++, on whole batches. It takes no constraints."""
    import pygmo

    class Adapter:
        def fitness(self, x: Any) -> Any:
            return problem.fun(x[None])[0]

        def batch_fitness(self, flat: Any) -> Any:
            return problem.fun(flat.reshape(-1, len(problem.bounds))).ravel()

        def get_bounds(self) -> Any:
            return tuple(problem.bounds.T)

        def get_nobj(self) -> int:
            return len(problem.objective_names or ())

    batches = pygmo.bfe(pygmo.member_bfe())
    algorithm = pygmo.nsga2(gen=evaluations // POPULATION - 1, seed=seed)
    algorithm.set_bfe(batches)
    pygmo.algorithm(algorithm).evolve(pygmo.population(Adapter(), POPULATION, batches, seed))
