import pickle
from dataclasses import replace

import moocore
import numpy as np
import pytest

from mocem import Optimizer, minimize

from models import SQUARE, assert_same, corner, seeded


def test_the_hypervolume_of_many_objectives_is_an_estimate_and_says_so():
    f = np.abs(np.random.default_rng(0).normal(size=(1_200, 6)))
    f = f / np.linalg.norm(f, axis=1, keepdims=True) * 10.0 ** np.arange(6)
    optimizer = Optimizer(SQUARE, population=1_200)
    optimizer.tell(optimizer.ask(), f)
    reference = 1.1 * 10.0 ** np.arange(6)
    with pytest.warns(UserWarning, match="is an estimate"):
        estimate = optimizer.result().hypervolume(reference)
    assert estimate == pytest.approx(moocore.hypervolume(f, reference), rel=0.01)


def test_pick_scales_the_objectives():
    front = np.array([[0, 100], [0.4, 40], [1, 0]])
    result = minimize(lambda x: front[int(x[0])], [(0, 2)], integrality=True)
    assert result.pick().f.tolist() == [0.4, 40]
    assert result.pick({"f0": 10, "f1": 1}).x == [0]
    assert replace(result, f=-result.f, maximize=np.ones(2, dtype=bool)).pick().x == [1]


def test_a_callbacks_result_is_that_of_its_moment_whenever_it_is_read(method):
    options, early, late = {"method": method, "population": 50, **seeded(600)}, [], []
    minimize(corner, SQUARE, callback=lambda now: early.append(replace(now)), **options)
    minimize(corner, SQUARE, callback=late.append, **options)
    assert len(late) == 12
    for then, now in zip(early, pickle.loads(pickle.dumps(late[:6])) + late[6:], strict=True):
        assert_same(then, now)
        assert then.message == now.message and then.history.equals(now.history)
    assert not hasattr(late[0], "nothing")


def test_repr_and_frame_use_the_users_names():
    names = {"variable_names": ["width", "depth"], "objective_names": ["cost", "waste"]}
    result = minimize(corner, SQUARE, **names, **seeded(600))
    assert list(result.to_frame()) == ["width", "depth", "cost", "waste"]
    assert "cost (min)" in repr(result)
    assert len(repr(result).splitlines()) == 4


def test_the_hypervolume_has_a_default_reference_and_warns_of_a_useless_one():
    front = np.array([[100, 500], [200, 700]])
    result = minimize(lambda x: front[int(x[0])], [(0, 1)], integrality=True, maximize=[0, 1])
    assert result.hypervolume() == result.hypervolume([210, 480]) == 110 * 20 + 10 * 200
    assert replace(result, f=result.f[:1]).hypervolume() == 1
    with pytest.warns(UserWarning, match=r"no point is inside.*\[200. 500.\]"):
        assert result.hypervolume([1.1, 1.1]) == 0
