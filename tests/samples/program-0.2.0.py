"""A program written against release 0.2.0. It prints a digest of each run, and of its files."""

import hashlib
import itertools
import warnings

import numpy as np
import pandas as pd
from scipy.optimize import LinearConstraint, NonlinearConstraint

import mocem

warnings.simplefilter("ignore")
BOUNDS = {"a": (0, 9), "b": (-1, 1), "c": (2, 2), "d": (0, 5)}
CONSTRAINTS = {
    "none": (),
    "curved": NonlinearConstraint(lambda x: x[0] * x[3], 12, np.inf),
    "kept": NonlinearConstraint(lambda x: x[0] + x[3], 11, np.inf, keep_feasible=True),
    "plane": LinearConstraint([1, 1, 0, 1], 7, 7),
    "hidden plane": NonlinearConstraint(lambda x: x[0] + 2 * x[1] - x[3], 3, 3),
    "circle": NonlinearConstraint(lambda x: x[0] ** 2 + x[3] ** 2, 25, 25),
}
METHODS = [(name, {"population": 30}) for name in ("original", "beta", "constraint", "enhanced")]
METHODS += [("mixture", {"screening": screening}) for screening in (True, False)]


def model(x, seed=None):
    noise = 0 if seed is None else np.random.default_rng(seed).normal(0, 0.05)
    if 0.9 < x[1] < 0.95:
        return None
    return {"cost": x[0] + x[1] ** 2 + noise, "gain": np.sqrt(x[0] + 1) - (x[3] - 2) ** 2}


def only_inside(x):
    """It gives no objectives where its constraint is broken."""
    excess = np.abs(x - 0.7).max() - 0.08
    return ([x[0], x[1] - x[0]] if excess <= 0 else np.nan), [excess]


def report(name, result, *files):
    digest = hashlib.sha256((result.to_frame().to_csv() + result.history.to_csv()).encode())
    for file in files:
        if file.endswith(".npz"):
            for key, array in sorted(np.load(file).items()):
                digest.update(b"" if key == "header" else key.encode() + array.tobytes())
        else:
            with open(file, "rb") as opened:
                digest.update(opened.read())
    print(name, "|", result.evaluations, len(result.f), digest.hexdigest()[:12], result.message)


cases = itertools.product(METHODS, CONSTRAINTS, [False, True], [None, 2])
for number, ((method, settings), constraint, has_integers, replications) in enumerate(cases):
    if method in ("original", "beta") and constraint != "none":
        continue
    options = {"maximize": {"cost": False, "gain": True}, "method": method, "seed": number}
    options |= {"integrality": [has_integers, False, False, has_integers], **settings}
    options |= {"replications": replications, "constraints": CONSTRAINTS[constraint]}
    files = {"checkpoint": f"{number}.npz", "log": f"{number}.csv"}
    name = f"{method} {settings} {constraint} {has_integers} {replications}"
    for budget in 120, 200:  # the second call goes on from the first
        result = mocem.minimize(model, BOUNDS, max_evaluations=budget, **options, **files)
        report(name, result, *files.values())
    start = {"known": pd.read_csv(files["log"])[:40], "x0": [[8, 0, 2, 4]]}
    report(name, mocem.minimize(model, BOUNDS, max_evaluations=80, **options, **start))

for method, settings in METHODS[2:]:
    options = {"method": method, "seed": 1, "max_evaluations": 600, **settings}
    report(method, mocem.minimize(only_inside, [(0, 1)] * 4, returns_constraints=True, **options))
    whole = {"integrality": True, "maximize": True}
    report(method, mocem.minimize(lambda x: [x[0], x[1] - x[0]], [(0, 9)] * 2, **whole, **options))

for method, settings in METHODS:
    options = {"method": method, "seed": 2, "max_evaluations": 150, "replications": 2, **settings}
    optimizer = mocem.Optimizer(BOUNDS, **options)
    while not optimizer.done:
        x, seeds = optimizer.ask(15), optimizer.seeds
        optimizer.tell(x, [model(*call) or np.nan for call in zip(x, seeds, strict=True)])
        optimizer.save("told.npz")
        optimizer = mocem.Optimizer.load("told.npz")
    report(method, optimizer.result(), "told.npz")
    mocem.Optimizer(BOUNDS).save("told.npz")

for name, budget in itertools.product(["ZDT1", "MOP-C2", "MOP-C3"], [300, 3000]):
    for method in "enhanced", "mixture":
        problem = mocem.benchmarks.get(name)
        report(method, mocem.minimize(problem, method=method, max_evaluations=budget, seed=3))
