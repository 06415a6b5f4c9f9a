"""The surrogate model, which predicts a point's objectives and violations without evaluating it.

It is kernel ridge regression on the n points of the training set. With the kernel matrix K (n, n),
the values y (n,) and a noise level, the weights w solve (K + noise I) w = y. The prediction at x is
the sum of w_i k(x, x_i).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mocem.points import Matrix, Points, Vector, row_sums
from mocem_opt.mixture.choices import one_hot, one_hot_ranges
from mocem_opt.mixture.state import State
from mocem_opt.mixture.tolerance import relaxed
from mocem_opt.mixture.training_set import squared_distances, stands_for_failure

NOISE_LEVELS = (1e-8, 1e-2, 1.0)  # to try: from a model through the points to one far smoother
MARGIN = 0.3  # a constraint that is met is taken to have this much room, in typical violations
# That margin is a step at the boundary. A model that went exactly through it would swing wildly,
# but with a much higher noise level it predicts narrow feasible regions to be infeasible.
CONSTRAINT_NOISE = 1e-6
HUGE = 1e9  # scaled values are cut off here


class Surrogate(NamedTuple):
    """A fitted model."""

    predict: Callable[[Matrix], Points]  # its violations are less the tolerance
    scale: Callable[[Matrix], Matrix]  # turns objectives into shares of the elite's ranges
    # The leave-one-out error over that of predicting the mean, for the worst objective.
    relative_loo_error: float


def fit(state: State) -> Surrogate:
    """Return a model of each objective and each constraint. The state is unchanged."""
    training = state.training_set
    worked = ~training.failed & ~stands_for_failure(training)
    # Lengths are measured in radii of the training set, so the model gets finer as that shrinks.
    points, ranges = one_hot(state, training.x), one_hot_ranges(state)
    centre = points.mean(axis=0)
    radius = np.sqrt(row_sums(((points - centre) / ranges) ** 2).mean())
    unit = ranges * (radius or 1)
    inputs, f = (points - centre) / unit, training.f[worked]
    logarithms = _logarithms(state, training.x)

    def kernels_at(x: Matrix) -> Matrix:
        values = kernel((one_hot(state, x) - centre) / unit, inputs)
        if logarithms.size:
            values += _logarithms(state, x) @ logarithms.T
        return values

    # A slightly larger diagonal keeps the system solvable if a point comes twice.
    kernel_matrix = kernels_at(training.x) * (1 + 1e-10 * np.eye(len(inputs)))
    low, span = _elite_ranges(state, f)

    def scale(f: Matrix) -> Matrix:
        with np.errstate(over="ignore"):
            return np.clip((f - low) / span, -HUGE, HUGE)

    # The model may fit log(f - origin). The origin is 0 if f is positive, or else below its best.
    true_zero, below_the_best = scale(np.zeros_like(f[0])), scale(f).min(axis=0) - 0.1
    log_origin = np.where(f.min(axis=0) > 0, true_zero, below_the_best)
    predict_scaled, error = fit_objectives(kernel_matrix[worked][:, worked], scale(f), log_origin)
    fits = [fit_constraint(kernel_matrix, column) for column in training.violation.T]
    constraint_weights = np.reshape([weights for weights, _ in fits], (-1, len(inputs))).T
    typical_violations = [typical for _, typical in fits]

    def predict(x: Matrix) -> Points:
        kernels = kernels_at(x)
        of_those_that_worked = kernels if worked.all() else kernels[:, worked]
        with np.errstate(over="ignore"):
            f = np.clip(low + span * predict_scaled(of_those_that_worked), -1e300, 1e300)
            violation = np.sinh(np.clip(kernels @ constraint_weights, 0, 20)) * typical_violations
        return relaxed(state, Points(x, f, np.minimum(violation, 1e300)))

    return Surrogate(predict, scale, error)


def _logarithms(state: State, x: Matrix) -> Matrix:
    """Return the logarithms of the positive variables, centred and scaled by the training set's.

    They are further terms of the model. Engineering formulas are often products of powers, and the
    logarithm of such a product is linear in them.
    """
    low = state.bounds[:, 0]
    is_positive = low > 0
    of_x = np.log(np.maximum(x, low)[:, is_positive])
    of_training = np.log(np.maximum(state.training_set.x, low)[:, is_positive])
    spread = of_training.std(axis=0) + 1e-3  # a variable that has settled must not be magnified
    return (of_x - of_training.mean(axis=0)) / spread * np.sqrt(10 / len(low))


def _elite_ranges(state: State, training_f: Matrix) -> tuple[Vector, Vector]:
    """Return each objective's least value and its range, over the feasible elite if it has two."""
    elite = relaxed(state, state.elite)
    best = elite.f[elite.feasible] if elite.feasible.sum() > 1 else elite.f
    span = np.ptp(best, axis=0)
    fallback = np.maximum(np.ptp(training_f, axis=0), 1e-300)
    return best.min(axis=0), np.where(span > 0, span, fallback)


def kernel(a: Matrix, b: Matrix) -> Matrix:
    """Return k(a_i, b_j) for all pairs of rows.

    It is Matérn's 5/2 kernel, plus a constant, a linear term, and a square term in each variable.
    The polynomial lets the model follow a slope or a bowl beyond the training set.
    """
    r = np.sqrt(squared_distances(1.5 * a, 1.5 * b))
    # This is (1 + r + r^2 / 3) exp(-r). The matrices are large, so they are reused.
    values = r / 3
    values += 1
    values *= r
    values += 1
    values *= np.exp(np.negative(r, out=r), out=r)
    terms_of_a = np.column_stack([np.ones(len(a)), 3 * a, a.shape[1] * a * a])
    terms_of_b = np.column_stack([np.ones(len(b)), b, b * b])
    values += np.matmul(terms_of_a, terms_of_b.T, out=r)
    return values


def fit_objectives(
    kernel_matrix: Matrix, y: Matrix, log_origin: Vector
) -> tuple[Callable[[Matrix], Matrix], float]:
    """Return a function from kernel values (m, n) to predictions of y (m, K), and its error.

    Each objective gets the noise level and the transform with the least leave-one-out error. The
    transforms are none; arcsinh, which tames a few huge values; and the logarithm of y less
    `log_origin`, which suits products. The error is `Surrogate.relative_loo_error`.
    """
    from scipy.linalg import cholesky, lapack

    log_origin = np.minimum(log_origin, y.min(axis=0) - 1e-6)
    arcsinh_y = np.arcsinh(y)
    transformed = np.stack([y, arcsinh_y, np.log(y - log_origin)])  # (transforms, n, K)
    means = transformed.mean(axis=1, keepdims=True)

    def transform_back(values: Matrix) -> Matrix:
        of_arcsinh, of_logarithm = np.clip(values[1:], -21, 21)
        return np.stack([values[0], np.sinh(of_arcsinh), np.exp(of_logarithm) + log_origin])

    weights, errors_by_level = [], []
    for noise in NOISE_LEVELS:
        factor = cholesky(kernel_matrix + noise * np.eye(len(y)), check_finite=False)
        root = lapack.dtrtri(factor)[0]  # root @ root.T is the inverse of the system's matrix
        weights.append(root @ (root.T @ (transformed - means)))
        # What the other points alone would predict for each one, by the formula of Rippa (1999).
        diagonal_of_inverse = row_sums(root * root)
        left_out = transform_back(transformed - weights[-1] / diagonal_of_inverse[:, None])
        # All the errors are measured after arcsinh, so that they can be compared.
        errors_by_level.append(np.abs(np.arcsinh(left_out) - arcsinh_y).mean(axis=1))
    errors = np.vstack(errors_by_level)  # (noise levels x transforms, K)
    level, transform = np.divmod(errors.argmin(axis=0), len(transformed))
    # The weights have the shape (noise levels, transforms, n, K). Each objective takes its own.
    chosen_weights = np.array(weights)[level, transform, :, np.arange(y.shape[1])].T

    def predict(kernels: Matrix) -> Matrix:
        return np.choose(transform, transform_back(kernels @ chosen_weights + means))

    error_of_the_mean = np.abs(transformed[1] - means[1]).mean(axis=0) + 1e-12
    return predict, (errors.min(axis=0) / error_of_the_mean).max()


def fit_constraint(kernel_matrix: Matrix, violation: Vector) -> tuple[Vector, float]:
    """Return the weights that predict arcsinh(violation / typical), and that typical violation.

    A point that meets the constraint does not say by how much. So the model is fitted to the points
    that break it, and then also to those others which it does not put safely inside.
    """
    weights, is_used = np.zeros(len(violation)), violation > 0
    if not is_used.any():
        return weights, 1.0
    typical = float(np.median(violation[is_used]))
    scaled = np.arcsinh(np.minimum(violation, HUGE * typical) / typical)
    target = np.where(is_used, scaled, -MARGIN)
    for _ in range(4):
        system = kernel_matrix[is_used][:, is_used] + CONSTRAINT_NOISE * np.eye(is_used.sum())
        weights[is_used] = np.linalg.solve(system, target[is_used])
        is_misjudged = (violation == 0) & ~is_used & (kernel_matrix @ weights > target)
        if not is_misjudged.any():
            break
        is_used = is_used | is_misjudged
    return weights, typical
