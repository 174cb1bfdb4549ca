"""Standardised differences between two groups, without a sign."""

import math

import numpy as np
from numpy.typing import ArrayLike

from sap.stats.estimate import NotEstimable
from sap.stats.summaries import describe

__all__ = ["standardised_difference", "standardised_difference_of_counts"]


def standardised_difference(first: ArrayLike, second: ArrayLike) -> float:
    """The gap between the means over the root of the mean of the two variances. Ignores missing values."""
    one, other = describe(first), describe(second)
    if min(one["n"], other["n"]) < 2:
        raise NotEstimable("an arm has fewer than two values")
    gap, spread = abs(one["mean"] - other["mean"]), math.sqrt((one["sd"] ** 2 + other["sd"] ** 2) / 2)
    return gap / spread if spread else math.inf if gap else 0.0


def standardised_difference_of_counts(first: ArrayLike, second: ArrayLike) -> float:
    """Yang and Dalton's (2012) Mahalanobis distance between the two groups' shares of each level."""
    counts = np.array([first, second], dtype=float)
    if not counts.sum(axis=1).all():
        raise NotEstimable("an arm has no values")
    if not counts.all(axis=0).any():
        return math.inf  # the groups have no level in common
    shares = (counts / counts.sum(axis=1, keepdims=True))[:, counts.any(axis=0)][:, 1:]
    covariance = sum(np.diag(share) - np.outer(share, share) for share in shares) / 2
    gap = shares[0] - shares[1]
    return math.sqrt(gap @ np.linalg.solve(covariance, gap)) if len(gap) else 0.0
