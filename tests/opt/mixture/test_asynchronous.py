import numpy as np

from mocem import Optimizer, minimize
from mocem_opt.mixture import screening, surrogate

from helpers import BOX, taught
from models import corner, seeded


def with_workers(workers, budget=200, model=corner, **options):
    """Return an optimiser that is done, after its points were told in a random order."""
    optimizer = Optimizer(BOX, asynchronous=True, **seeded(budget) | options)
    rng = np.random.default_rng(0)
    while not optimizer.done:
        optimizer.ask(workers - len(optimizer.pending))
        optimizer.tell(x := rng.choice(optimizer.pending), model(x))
    return optimizer


def test_the_weights_and_the_jumps_are_still_learned_and_old_origins_are_dropped():
    def model(x):
        return corner(x) + ((x[2:] - 0.3) ** 2 + 0.3 * np.sin(30 * x[2:]) ** 2).sum()

    state = with_workers(16, 2500, model)._search.method_state
    assert np.ptp(state.merit) > 0.1 and len(state.jump_lengths) > 0 and len(state.pending_x) < 200


def test_sixteen_workers_find_nearly_the_front_of_batches():
    overlapping, batches = with_workers(16).result(), minimize(corner, BOX, **seeded(200))
    assert 0.5 - overlapping.hypervolume([1, 1]) < 1.5 * (0.5 - batches.hypervolume([1, 1]))


def test_pending_points_join_the_elite_as_predicted_but_only_in_a_copy():
    state, x = taught(corner)
    x[:, 1], elite = 0, state.elite
    expected, real_rows = screening.with_pending(state, surrogate.fit(state), x[:5])
    assert np.isin(x[:5, 0], expected.elite.x[real_rows < 0, 0]).all()
    assert (expected.elite.x[real_rows >= 0] == elite.x[real_rows[real_rows >= 0]]).all()
    assert state.elite is elite and len(expected.training_set) == len(state.training_set) + 5


def test_new_points_keep_away_from_the_pending_ones(monkeypatch):
    def largest_hole():
        known = {"x0": [0, 1, 0.5, 0.2, 0.9, 0.4], "x1": [0, 0, 1, 0.5, 0.3, 0.7]}
        known = {name: np.tile(values, 4) + 0.0 for name, values in known.items()}
        known["x1"][6:] = np.linspace(0.1, 1, 18)
        known |= {"f0": known["x0"], "f1": 1 - known["x0"] + known["x1"]}
        x = Optimizer(BOX[:2], known=known, asynchronous=True, population=2, seed=0).ask(24)
        return np.diff(np.sort([0, *x[x[:, 1] < 0.05, 0], 1])).max()

    allowing = largest_hole()
    monkeypatch.setattr(screening, "MOST_BELIEVED", 1)
    assert allowing < 0.15 < largest_hole()
