"""Small models that several test files share. Each takes one point or a batch."""

import os

import numpy as np

from mocem import Choice, Integer, Real

LINE = [(-5, 5)]
SQUARE = [(0, 1), (0, 1)]


def seeded(budget):
    """The options of a short run that can be repeated."""
    return {"max_evaluations": budget, "seed": 0}


def schaffer(x):
    return np.stack([x[..., 0] ** 2, (x[..., 0] - 2) ** 2], axis=-1)


def corner(x):
    """Its front is the line from (0, 1) to (1, 0), where the second variable is 0."""
    return np.stack([x[..., 0], 1 - x[..., 0] + x[..., 1]], axis=-1)


def noisy_corner(x, seed):
    return corner(x) + np.random.default_rng(seed).normal(0, 0.1, 2)


class Recorded:
    """A model that remembers the points it was called with."""

    def __init__(self, fun):
        self.fun, self.points = fun, []

    def __call__(self, x):
        self.points.append(x.copy())
        return self.fun(x)


class Billed:
    """A model that notes each finished call in a file, whichever process makes it."""

    def __init__(self, path, fun=corner):
        self.path, self.fun = path, fun
        path.touch()

    def __call__(self, x, seed=None):
        f = self.fun(x) if seed is None else self.fun(x, seed)
        with self.path.open("a") as file:
            file.write(f"{x.tolist()} {seed}\n")
        return f

    def calls(self):
        return self.path.read_text().splitlines()


def first_time(path):
    """True for just one caller, whichever process it is in."""
    try:
        os.close(os.open(path, os.O_CREAT | os.O_EXCL))
    except FileExistsError:
        return False
    return True


def assert_same(first, second):
    assert len(first.x) > 0
    np.testing.assert_array_equal(first.x, second.x)
    np.testing.assert_array_equal(first.f, second.f)
    assert (first.evaluations, first.failed) == (second.evaluations, second.failed)


def troubled(x):
    """It fails on its first calls, and names its objectives."""
    if x[0] < 0.6:
        return None
    return {"=cost": x[0], 'µ, "failed"': -x[0] + x[1], "failed": x[1]}, [x[1] - 0.7]


MIXED = {
    "rate": Real(1e-5, 1e5, log=True),
    "heat": Real(0, 1, step=0.1),
    "layers": Integer(2, 10, step=2),
    "solvent": Choice(["water", "NA", "=x", "Größe"]),
}


def reaction(x):
    """A model of MIXED, for one point. Its front has a rate of 0.001, 4 layers and "NA"."""
    rate, heat, layers, solvent = x
    loss = (np.log10(rate) + 3) ** 2 / 10 + abs(layers - 4) / 10 + 0.2 * (solvent != "NA")
    return heat + loss, 1 - heat + loss


def suggested_reaction(trial):
    """The same as the objective of a study in Optuna."""
    rate = trial.suggest_float("rate", 1e-5, 1e5, log=True)
    heat = trial.suggest_float("heat", 0, 1, step=0.1)
    layers = trial.suggest_int("layers", 2, 10, step=2)
    solvent = trial.suggest_categorical("solvent", MIXED["solvent"].options)
    return reaction([rate, heat, layers, solvent])
