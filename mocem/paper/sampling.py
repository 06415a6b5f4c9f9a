"""Drawing values inside the classes: truncated normals (Algorithm 2) or betas (Algorithms 4, 5).

As in `histogram.py`, an array has a row per variable. A *place* is a position in a class, from 0 at
its lower edge to 1 at its upper edge.
"""

import numpy as np
from numpy.random import Generator

from mocem.paper.histogram import Histogram
from mocem.points import Integers, Matrix, Vector


def draw(histogram: Histogram, frequencies: Integers, sampler: str, rng: Generator) -> Matrix:
    """Algorithm 2, steps 4-16, with Algorithm 4 for "beta": N new points, one per row."""
    if sampler == "normal":
        return draw_normals(histogram.edges, frequencies, rng)
    alpha, beta = fit_beta(histogram.mean, histogram.variance)
    return draw_betas(alpha, beta, histogram.edges, frequencies, rng)


def draw_normals(edges: Matrix, frequencies: Integers, rng: Generator) -> Matrix:
    """Algorithm 2, steps 8-11: each class's new values come from a truncated normal."""
    # Step 8. Reading: each class has a random mean inside it, and its width as deviation.
    means = rng.random(frequencies.shape)
    places = truncated_normal(per_value(means, frequencies), rng)  # Steps 9-10
    return into_classes(places, edges, frequencies)  # Step 11


def truncated_normal(mean: Vector, rng: Generator, sigma: Vector | float = 1.0) -> Vector:
    """One draw per mean from a normal that is cut to [0, 1], by inverting its CDF."""
    from scipy.special import ndtr, ndtri  # slow to import, and only this sampler needs it

    return mean + sigma * ndtri(rng.uniform(ndtr(-mean / sigma), ndtr((1 - mean) / sigma)))


def per_value(per_class: Matrix, frequencies: Integers) -> Matrix:
    """Steps 4-7 and 12-16: repeat each class's entry, once for each value that it is to get."""
    entries = np.full(frequencies.shape, per_class)  # one number may stand for all the classes
    return entries.repeat(frequencies.ravel()).reshape(len(frequencies), -1)


def into_classes(places: Matrix, edges: Matrix, frequencies: Integers) -> Matrix:
    """Step 11: stretch each place over its class, and make each variable's values a column."""
    low, high = per_value(edges[:, :-1], frequencies), per_value(edges[:, 1:], frequencies)
    values = low + places * (high - low)
    values = values.clip(edges[:, :1], edges[:, -1:])  # rounding must not cross a bound
    # The values come class after class, so the first points get every variable's lowest values.
    return values.T


def fit_beta(mean: Matrix, variance: Matrix) -> tuple[Matrix, Matrix]:
    """Algorithm 4, steps 2-7: each class's alpha and beta. Reading: by the method of moments."""
    # Step 2: fewer than two distinct values have no variance. Reading: values that lie only on the
    # two ends have more variance than any beta. The margins absorb rounding.
    ceiling = mean * (1 - mean)
    has_fit = (variance > 1e-12 * mean) & (variance < ceiling * (1 - 1e-9))
    # Step 6.
    strength = ceiling / np.where(has_fit, variance, 1.0) - 1
    alpha, beta = mean * strength, (1 - mean) * strength
    # Steps 3-4: a class with no fit gets the uniform density.
    return np.where(has_fit, alpha, 1.0), np.where(has_fit, beta, 1.0)


def draw_betas(
    alpha: Matrix, beta: Matrix, edges: Matrix, frequencies: Integers, rng: Generator
) -> Matrix:
    """Algorithm 4, steps 8-9: each class's new values come from its own beta."""
    places = rng.beta(per_value(alpha, frequencies), per_value(beta, frequencies))  # Step 8
    return into_classes(places, edges, frequencies)  # Step 9


def elite_parameters(histogram: Histogram, bounds: Matrix, sampler: str) -> Matrix:
    """Step 20, or Algorithm 5, step 1: per variable (mean, sigma) or (alpha, beta), as two rows."""
    # The histogram holds each class's moments, and those of the whole Elite follow from them.
    shares = histogram.counts / histogram.counts.sum(axis=1, keepdims=True)
    widths = histogram.edges[:, 1:] - histogram.edges[:, :-1]
    class_means = histogram.edges[:, :-1] + widths * histogram.mean
    mean = (shares * class_means).sum(axis=1)
    variance_within = widths**2 * np.maximum(histogram.variance, 0)
    variance_between = (class_means - mean[:, None]) ** 2
    sigma = np.sqrt((shares * (variance_within + variance_between)).sum(axis=1))
    if sampler == "normal":
        return np.array([mean, sigma])
    low, high = bounds.T  # a beta lives on [0, 1]
    return np.array(fit_beta((mean - low) / (high - low), (sigma / (high - low)) ** 2))


def has_settled(new: Matrix, old: Matrix, sampler: str, threshold: float) -> bool:
    """Step 22, or Algorithm 5, steps 3-4. Reading: stop when every variable is within epsilon_c."""
    if sampler == "normal":
        _, sigma = new
        return bool(sigma.max() <= threshold)
    return bool(np.abs(new - old).max() <= threshold)
