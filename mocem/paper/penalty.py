"""Algorithms 6, 7 and 8: the dynamic penalty of Woldesenbet, Tessema and Yen (2007)."""

import numpy as np

from mocem.points import Matrix, Vector, to_unit_range


def violation_of(values: Matrix, low: Vector, high: Vector, tolerance: float) -> Matrix:
    """The c_j of equation (10): how far each constraint's value lies outside [low, high]."""
    outside = np.maximum(low - values, values - high)
    # An equality has low == high, and counts as met within the tolerance delta.
    return np.maximum(outside - tolerance * (low == high), 0.0)


def mean_violation(violation: Matrix) -> Vector:
    """Equation (10): v, the mean of the violations c_j, each as a share of its largest."""
    points, constraints = violation.shape
    total = np.zeros(points)
    for values in violation.T:
        # Reading: the largest in this population. A constraint that nobody breaks adds 0.
        if (largest := values.max()) > 0:
            total += values / largest
    return total / constraints


def distance(scaled: Matrix, violation: Vector, feasible_share: float) -> Matrix:
    """Algorithm 6: the distance d, from the scaled objectives f~, the violation v and r_f."""
    # Steps 1-6: while nothing is feasible, only the violation counts.
    if feasible_share == 0:
        return np.broadcast_to(violation[:, None], scaled.shape)
    # Steps 8-13, equation (8).
    return np.sqrt(scaled**2 + violation[:, None] ** 2)


def adaptive_penalty(scaled: Matrix, violation: Vector, feasible_share: float) -> Matrix:
    """Algorithm 7: the penalty p, from the scaled objectives f~, the violation v and r_f."""
    # Steps 3-7: X, which weighs most when few points are feasible.
    for_violating = violation[:, None] if feasible_share > 0 else 0.0
    # Steps 8-12: Y, which weighs most when many are.
    for_poor_objectives = np.where(violation[:, None] > 0, scaled, 0.0)
    # Step 13, equation (12).
    return (1 - feasible_share) * for_violating + feasible_share * for_poor_objectives


def penalised(f: Matrix, violations: Matrix) -> Matrix:
    """Algorithm 8, steps 1-5: the modified objectives F. Reading: once, not once per constraint."""
    violation = mean_violation(violations)
    feasible_share = float(np.mean(violation == 0))  # equation (9)
    scaled = to_unit_range(f)  # equation (11)
    d = distance(scaled, violation, feasible_share)  # Step 2
    p = adaptive_penalty(scaled, violation, feasible_share)  # Step 3
    return d + p  # Step 4, equation (7)
