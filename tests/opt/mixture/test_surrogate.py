import numpy as np
import pytest
from numpy.testing import assert_allclose

from mocem.points import Points
from mocem_lab.beyond import comparison, plans
from mocem_lab.runs.runner import Study
from mocem_opt.mixture import loop, surrogate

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


@pytest.mark.slow
@pytest.mark.needs("pymoo")
@pytest.mark.parametrize("is_too_smooth", [False, True])
def test_a_run_crosses_narrow_feasible_bands_unless_their_model_is_too_smooth(
    is_too_smooth, monkeypatch
):
    if is_too_smooth:
        monkeypatch.setattr(surrogate, "CONSTRAINT_NOISE", 1e-2)
    runs = comparison.gaps(
        Study(7, seed=1, workers=1), plans.traced(["CTP8"], ["mixture"], 1_000), 7
    )
    assert (runs["gap"].median() > 0.05) == is_too_smooth


def test_a_product_of_powers_is_predicted_and_a_variable_that_never_varied_does_no_harm():
    def model(x):
        return np.column_stack([x[:, 0] ** 3 / x[:, 1] ** 2, x[:, 1] / x[:, 2] ** 1.5])

    x, others = np.random.default_rng(0).uniform(0.1, 3, (2, 25, 4))
    x[:, 3] = 0.7
    state = loop.start(np.array([(0.1, 3.0)] * 4), 200, loop.Settings())
    loop.tell(state, Points(x, model(x), x[:, :0]))
    errors = np.log(np.abs(surrogate.fit(state).predict(others).f / model(others)))
    assert np.median(np.abs(errors)) < 0.2
