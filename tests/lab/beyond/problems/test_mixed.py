import numpy as np

from mocem_lab.beyond.problems import mixed, suite


def test_the_mixed_form_is_the_same_model_at_the_values_that_it_stands_for():
    plain = suite.build("speed_reducer")
    low, high = plain.bounds.T
    shares = np.array([0.3, 5 / 6, 0.5, 0.35, 1, 0, 0])
    ours = mixed.build("speed_reducer").evaluate([0.3, "c", 0.01, 35, 1, "b", 1e-4])
    for found, expected in zip(ours, plain.evaluate(low + shares * (high - low)), strict=True):
        np.testing.assert_allclose(found, expected)
