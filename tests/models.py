"""Small models that several test files share. Each takes one point or a batch."""

import os

import numpy as np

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
