"""A user's program, written against release 0.3.0. It must print the same in every later one."""

import hashlib
import pickle

import numpy as np
import optuna
import pandas as pd
from mocem.study.evidence.reading_study import OPEN_POINTS
from mocem.study.runs import plans
from mocem.study.runs.experiment import Experiment

import mocem
from mocem.paper import enhanced_moo_cem, moo_cem


def digest(*arrays):
    return hashlib.sha256(b"".join(np.asarray(a, float).tobytes() for a in arrays)).hexdigest()[:12]


def solve(method, name, **options):
    options = {"max_evaluations": 2_500, "seed": 1} | options
    result = mocem.minimize(mocem.benchmarks.get(name), method=method, **options)
    print(method, name, digest(result.x, result.f), result.evaluations)


# All five methods, and the paper's four under readings that mix all the open points.
SOLVED = {
    "original": ["MOP1", "MOP4", "ZDT3"],
    "beta": ["MOP1", "MOP6", "ZDT1"],
    "constraint": ["MOP-C2", "MOP-C4"],
    "enhanced": ["MOP1", "ZDT2", "MOP-C1", "MOP7", "MOP-C3"],
}
rng = np.random.default_rng(0)
for method, names in SOLVED.items():
    for name in names:
        solve(method, name)
        solve("mixture", name, max_evaluations=200)
        for _ in range(6):
            reading = {point: each[rng.integers(len(each))] for point, each in OPEN_POINTS.items()}
            reading |= {"ranking": "fronts"} if method == "enhanced" else {}
            solve(method, name, population=50, **reading)
solve("constraint", "MOP-C2", constraint_handling="discard", population=10)
solve("enhanced", "MOP-C3", constraint_handling="discard", archive_size=50)
solve("enhanced", "MOP5", as_printed=True, max_evaluations=600)
solve("beta", "MOP1", threshold=0.0, max_evaluations=15_000)
solve("beta", "MOP4", sampler=lambda members, size, rng: rng.random(size) ** (1 + len(members) % 3))

# The plain functions, and the runs of the paper's study.
problem = mocem.benchmarks.get("ZDT1", variables=5, layout="rotated")
for search in moo_cem, enhanced_moo_cem:
    print(digest(*search(problem.evaluate, problem.bounds, 3_333, np.random.default_rng(2))))
others = [
    Experiment("MOP-C4", "uniform"),
    Experiment("ZDT2 reflected", "sorted columns"),
    Experiment("ZDT1 shifted", "beta", 3_000, {"shuffle": True}),
    Experiment("MOP-C2", "constraint", 3_000, {"constraint_handling": "discard"}),
]
for experiment in plans.PAPER + others:
    seed, measures, points = experiment.run(0, 7)
    del measures["seconds"]
    print(experiment.problem, experiment.method, seed, measures, digest(points))

# A benchmark is a Problem, with all that the manual says of one.
problem = mocem.benchmarks.get("MOP-C4")
print(problem, isinstance(problem, mocem.Problem), problem.name, problem.objectives)
print(problem.bounds, problem.variable_names, problem.objective_names, problem.constrained)
print(problem.maximize, problem.integrality, problem.vectorized, problem.returns_constraints)
print(problem.reference, problem.true_hyperarea, digest(problem.true_front()))
for x in [1, 0.2], [[1, 0.2], [3, 3]], pd.DataFrame({"x2": [0.2], "x1": [1]}), {"X2": 0.2, "x1": 1}:
    print(problem.evaluate(x), problem.fun(np.array([[1, 0.2]])))
try:
    problem.evaluate([1, 2, 3])
except ValueError as error:
    print(error)
options = {"method": "enhanced", "max_evaluations": 600, "seed": 3}
result = mocem.minimize(pickle.loads(pickle.dumps(problem)), problem.bounds, workers=2, **options)
print(list(result.to_frame()), digest(result.f), digest(*problem.evaluate(result)))
problem.bounds[0, 1], problem.maximize, problem.objective_names = 0.8, [False, True], ["a", "b"]
result = mocem.minimize(problem, **options)
print(list(result.to_frame()), digest(result.f), result.x[:, 0].max() <= 0.8)


# Declared variables, an asynchronous run, and the sampler for Optuna.
def reaction(x):
    dose, steps, solvent = x
    return dose + steps / 10, (1 - dose) ** 2 + (steps - 4) ** 2 + (solvent == "water")


def objectives(trial):
    dose, steps = trial.suggest_float("dose", 1e-3, 1, log=True), trial.suggest_int("steps", 0, 8)
    return reaction([dose, steps, trial.suggest_categorical("solvent", ["water", "oil"])])


bounds = {
    "dose": mocem.Real(1e-3, 1, log=True),
    "steps": mocem.Integer(0, 8, step=2),
    "solvent": mocem.Choice(["water", "oil"]),
}
for method, asynchronous in ("enhanced", False), ("mixture", False), ("mixture", True):
    options = {"method": method, "asynchronous": asynchronous, "max_evaluations": 80, "seed": 4}
    result = mocem.minimize(reaction, bounds, **options)
    print(method, list(result.to_frame()), digest(result.f), result.evaluations)
optuna.logging.set_verbosity(optuna.logging.ERROR)
study = optuna.create_study(directions=["minimize"] * 2, sampler=mocem.OptunaSampler(seed=5))
study.optimize(objectives, 40)
print("mixture in Optuna", digest([trial.values for trial in study.trials]))
