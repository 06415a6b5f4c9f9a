import numpy as np

from mocem import Problem, minimize

from models import SQUARE, corner, seeded


def test_a_problem_with_an_evaluate_of_its_own():
    class Doubled(Problem):
        def evaluate(self, x, seeds=None):
            f, violation = super().evaluate(x, seeds)
            return 2 * f, violation

    result = minimize(Doubled(corner, SQUARE), **seeded(200))
    np.testing.assert_array_equal(result.f, 2 * corner(result.x))
