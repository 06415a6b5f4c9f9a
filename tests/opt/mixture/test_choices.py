import numpy as np
import pytest

from mocem import Choice, Integer, minimize
from mocem_opt.mixture import choices, loop

from mixed_models import MIXED, reaction
from models import assert_same, seeded

STATE = loop.start(np.array([(0, 1), (-0.5, 4.5)]), 100, loop.Settings(), np.array([False, True]))


def test_any_two_options_are_equally_far_apart():
    points = choices.one_hot(STATE, np.column_stack([np.zeros(5), np.arange(5)]))
    points /= choices.one_hot_ranges(STATE)
    assert len(np.unique(np.linalg.norm(points - points[:, None], axis=2))) == 2


@pytest.mark.parametrize("is_jump, kept", [(True, 0), (False, choices.KEEPING_SHARE)])
def test_a_moved_place_favours_no_neighbour_and_an_unmoved_one_stays(is_jump, kept):
    parents, x = np.tile([0.5, 1], (8000, 1)), np.tile([[0.3, 1.9], [0.3, 4]], (4000, 1))
    choices.restore_options(STATE, x, parents, np.full(8000, is_jump), np.random.default_rng(0))
    expected = np.where(np.arange(5) == 1, kept, (1 - kept) / 4)
    assert np.bincount(x[::2, 1].astype(int)) / 4000 == pytest.approx(expected, abs=0.03)
    assert (x[1::2, 1] == 4).all() and (x[:, 0] == 0.3).all()


def test_the_order_of_the_options_makes_no_difference(method):
    backwards = MIXED | {"solvent": Choice(MIXED["solvent"].options[::-1])}
    runs = [minimize(reaction, each, method=method, **seeded(80)) for each in (MIXED, backwards)]
    assert_same(*runs)


def test_choices_beat_their_places_as_whole_numbers():
    costs = np.random.default_rng(0).random((6, 6))

    def excess(entry, seed):
        def model(x):
            return costs[np.arange(6), x.astype(int)].sum()

        return minimize(model, [entry] * 6, max_evaluations=80, seed=seed).f[0, 0]

    kinds = Choice(range(6)), Integer(0, 5)
    unordered, ordered = (np.mean([excess(each, seed) for seed in range(5)]) for each in kinds)
    best = costs.min(axis=1).sum()
    assert unordered - best < (ordered - best) / 2
