"""The exact throughput of a short production line, to check a simulation against.

Machines work in series with exponential times. The first never lacks a part and the last is never
blocked; any other that finds its buffer full holds its finished part until there is room.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve


def exact_throughput(rates: Sequence[float], buffers: Sequence[int]) -> float:
    """Parts per unit of time in the long run, from the line's Markov chain."""
    # A state counts, for each buffer, the parts that have left the machine before it and not the
    # machine after it. That is at most its size, one part in work, and one part held.
    most = np.array(buffers, dtype=np.int64) + 2
    counts = np.indices(tuple(most + 1)).reshape(len(most), -1)
    states = counts.shape[1]
    strides = np.append(np.cumprod(most[:0:-1] + 1)[::-1], 1)
    held, generator = np.zeros(states, dtype=bool), sparse.csr_array((states, states))
    possible = np.ones(states, dtype=bool)
    for machine in reversed(range(len(rates))):
        first, last = machine == 0, machine == len(rates) - 1
        if not last:
            # If the next machine holds a part itself, it has no place for one in work.
            room = most[machine] - held
            possible &= counts[machine] <= room
            held = counts[machine] >= room
        working = np.flatnonzero(~held & (True if first else counts[machine - 1] > 0))
        move = (0 if last else strides[machine]) - (0 if first else strides[machine - 1])
        flows = np.full(len(working), float(rates[machine]))
        generator += sparse.csr_array((flows, (working, working + move)), (states, states))
    generator = generator[possible][:, possible]
    balance = (generator - sparse.diags_array(generator.sum(axis=1))).T.tocsc()
    # The flows into and out of each state balance. Fix the first state's weight, then scale.
    weights = np.append(1, spsolve(balance[1:, 1:], -balance[1:, [0]].toarray()))
    return float(rates[-1] * weights[counts[-1][possible] > 0].sum() / weights.sum())
