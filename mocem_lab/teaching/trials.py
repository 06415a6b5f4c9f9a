"""A few seeded runs of a search, for the lessons' checks and exercises."""

import numpy as np

from mocem.paper.variants import Search
from mocem.points import Vector
from mocem_lab.runs.names import benchmark


def shares(search: Search, problem: str, runs: int = 5, seed: int = 0) -> Vector:
    """Return the share of the true hyperarea that each run of 15,000 evaluations reaches."""
    task, rng, found = benchmark(problem), np.random.default_rng(seed), []
    for _ in range(runs):
        _, f = search(task.evaluate, task.bounds, 15_000, rng)
        found.append(task.share(f))
    return np.array(found)
