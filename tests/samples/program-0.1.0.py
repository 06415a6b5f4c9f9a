"""A user's program, written against release 0.1.0. It must print the same in every later one."""

import contextlib
import hashlib
from pathlib import Path

import numpy as np
from mocem.cli import main
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

import mocem


def report(title, result):
    digest = hashlib.sha256(result.x.tobytes() + result.f.tobytes()).hexdigest()[:12]
    print(title, digest, result.evaluations, result.failed, result.success, result.message)


def model(x):
    return x[0] ** 2 + x[2], (x[0] - 2) ** 2 + x[1] ** 2


def noisy(x, seed):
    return model(x) + np.random.default_rng(seed).normal(0, 0.1, 2)


for method, name in [
    ("original", "MOP4"),
    ("beta", "ZDT1"),
    ("constraint", "MOP-C2"),
    ("enhanced", "MOP-C3"),
    ("mixture", "MOP-C4"),
    ("mixture", "MOP7"),
]:
    problem = mocem.benchmarks.get(name)
    result = mocem.minimize(problem, method=method, max_evaluations=4000, seed=1)
    report(f"{method} {problem}", result)
    print(result.hypervolume(problem.reference) / problem.true_hyperarea, len(problem.true_front()))

box = Bounds([-5, -5, 1], [5, 5, 1])
limits = [LinearConstraint([1, 1, 0], 0, 4), NonlinearConstraint(lambda x: x[0] * x[1], -1, 1)]
for method in "enhanced", "mixture":
    options = {"method": method, "max_evaluations": 3000, "seed": 2}
    names = {"variable_names": ["a", "b", "c"], "objective_names": ["cost", "yield"]}
    first = mocem.minimize(model, box, limits, maximize=[False, True], **names, **options)
    report("signs", first)
    print(first, first.pick({"cost": 2, "yield": 1}), first.least_violating, sep="\n")
    print(list(first.to_frame()), first.history.iloc[-1].tolist())
    report("warm", mocem.minimize(model, box, x0=first.x[:9], integrality=[0, 1, 0], **options))
    report("noisy", second := mocem.minimize(noisy, box, replications=2, **options))
    print(second.standard_error.mean())

    bundle = mocem.Problem(lambda x: (model(x), [1 - x[0]]), box, returns_constraints=True)
    print(bundle.evaluate([[0.5, 1, 1]]))
    saving = {"checkpoint": f"{method}.npz", "population": 50, **options}
    report("stopped", mocem.minimize(bundle, callback=lambda now: now.evaluations > 900, **saving))
    report("resumed", mocem.minimize(bundle, **saving))

    optimizer = mocem.Optimizer(box, **options | {"seed": np.random.default_rng(3)})
    optimizer.tell(optimizer.ask()[0], model(optimizer.ask()[0]))
    optimizer.save("asked.npz")
    optimizer = mocem.Optimizer.load("asked.npz")
    while not optimizer.done:
        x = optimizer.ask()[::-1]
        optimizer.tell(x, [model(point) for point in x])
    report("told", optimizer.result())

with contextlib.redirect_stdout(None):
    assert main(["notebooks", "handout", "--student"]) == 0
assert Path("handout", "01_cem.ipynb").is_file()
assert main(["reproduce", "--runs", "0", "--seed", "1", "--workers", "1", "--out", "out"]) == 2
