import numpy as np
from numpy.testing import assert_allclose

from mocem.mixture import surrogate

from helpers import taught
from models import corner

CUBE = [(0, 1)] * 4


def test_the_model_finds_the_scale_that_suits_each_objective():
    def model(x):
        return np.column_stack(
            [x @ [1, -2, 3, 0] + (x**2).sum(axis=1), np.exp(9 * x[:, 0] + x[:, 1])]
        )

    state, others = taught(model)
    fitted = surrogate.fit(state)
    assert_allclose(fitted.predict(others).f[:, 0], model(others)[:, 0], atol=0.03)
    assert_allclose(fitted.predict(others).f[:, 1], model(others)[:, 1], rtol=0.05)
    assert fitted.relative_loo_error < 0.02


def test_the_model_doubts_noise_and_smooths_it():
    rng = np.random.default_rng(1)
    assert surrogate.fit(taught(lambda x: rng.random((len(x), 2)))[0]).relative_loo_error > 0.9
    state, _ = taught(lambda x: x[:, :1] + rng.normal(0, 0.2, (len(x), 1)), 150)
    assert (
        np.std(surrogate.fit(state).predict(state.training_set.x).f - state.training_set.x[:, :1])
        < 0.15
    )


def test_a_boundary_is_learned_from_violations_that_stop_at_zero():
    def outside(x):
        return ((x - 0.5) ** 2).sum(axis=1) - 0.3

    state, others = taught(corner, 100, outside)
    agrees = surrogate.fit(state).predict(others).feasible == (outside(others) <= 0)
    assert agrees.mean() > 0.9 > 0.6 > (outside(others) > 0).mean() > 0.4
