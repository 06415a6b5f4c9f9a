import numpy as np
from scipy.optimize import NonlinearConstraint

from mocem import Problem, minimize

from models import LINE, SQUARE, Recorded, assert_same, corner, noisy_corner, schaffer, seeded


def test_args():
    expected = minimize(lambda x: 2 * corner(x) + 1, SQUARE, **seeded(200))
    assert_same(
        minimize(lambda x, a, b: a * corner(x) + b, SQUARE, args=(2, 1), **seeded(200)), expected
    )
    assert_same(minimize(lambda x, a: a * corner(x) + 1, SQUARE, args=2, **seeded(200)), expected)
    assert_same(
        minimize(lambda x, a, b: a * corner(x) + b, SQUARE, args=[2, 1], **seeded(200)), expected
    )
    options = {"replications": 2, **seeded(200)}
    expected = minimize(lambda x, seed: 2 * noisy_corner(x, seed), SQUARE, **options)
    for model in (
        lambda x, seed, a: a * noisy_corner(x, seed),
        lambda x, a, seed: a * noisy_corner(x, seed),
        lambda x, seed, a=1: a * noisy_corner(x, seed),
        lambda x, a, seed=None: a * noisy_corner(x, seed),
    ):
        assert_same(minimize(model, SQUARE, args=(2,), **options), expected)


def test_one_costly_call_is_paid_for_once():
    model = Recorded(lambda x: (schaffer(x), [1 - x[0]]))
    result = minimize(model, LINE, returns_constraints=True, **seeded(600))
    assert (len(model.points), result.x.min() >= 1) == (600, True)
    model = Recorded(schaffer)
    result = minimize(model, LINE, NonlinearConstraint(model, -np.inf, [1, np.inf]), **seeded(600))
    assert (len(model.points), result.f[:, 0].max() <= 1) == (600, True)


def test_a_model_may_change_its_argument():
    def careless(x):
        f = corner(x)
        x[:] = 99
        return f

    assert_same(minimize(careless, SQUARE, **seeded(600)), minimize(corner, SQUARE, **seeded(600)))


def test_a_change_to_a_problems_attributes_is_taken_in():
    problem = Problem(corner, SQUARE)
    problem.bounds[0], problem.maximize = (0.5, 0.6), np.array([False, True])
    result = minimize(problem, **seeded(100))
    assert result.x[:, 0].min() >= 0.5 and result.maximize.tolist() == [False, True]
