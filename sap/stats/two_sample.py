"""Two samples of a numeric variable compared: the first (experimental) with the second."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sap.stats.estimate import NotEstimable, Test, captured_warnings
from sap.stats.student import StudentEstimate, student
from sap.stats.summaries import describe

__all__ = ["mann_whitney", "welch"]

_EXACT_BELOW = 50  # patients in each group, as in R


def _sample(values: ArrayLike) -> NDArray[np.float64]:
    sample = np.asarray(values, dtype=float)
    if sample.ndim != 1 or not np.isfinite(sample).all():
        raise ValueError("a sample is a list of finite numbers; count and remove the missing ones first")
    if not len(sample):
        raise NotEstimable("a group has no patients")
    return sample


def mann_whitney(first: ArrayLike, second: ArrayLike, *, continuity: bool = True) -> Test:
    """As R's wilcox.test: the statistic is its W, and the first note says how p was found."""
    from scipy.stats import mannwhitneyu

    first, second = _sample(first), _sample(second)
    distinct = len(np.unique(np.concatenate([first, second])))
    if distinct == 1:
        raise NotEstimable("every patient has the same value")
    exact = distinct == len(first) + len(second) and max(len(first), len(second)) < _EXACT_BELOW
    with captured_warnings() as notes:
        result = mannwhitneyu(first, second, continuity, method="exact" if exact else "asymptotic")
    corrections = "tie and continuity corrections" if continuity else "tie correction"
    method = "exact p" if exact else f"normal approximation with {corrections}"
    return Test(float(result.statistic), math.nan, float(result.pvalue), (method, *notes))


def welch(first: ArrayLike, second: ArrayLike, level: float = 0.95) -> StudentEstimate:
    """The difference in means without assuming equal variances, as R's t.test."""
    groups = [describe(_sample(first)), describe(_sample(second))]
    if any(group["n"] < 2 for group in groups):
        raise NotEstimable("a group has only one patient, so its variance is unknown")
    variances = [group["sd"] ** 2 / group["n"] for group in groups]
    se = math.sqrt(sum(variances))
    if se <= 10 * np.finfo(float).eps * max(abs(group["mean"]) for group in groups):
        raise NotEstimable("the values do not vary within either group")
    df = se**4 / sum(part**2 / (group["n"] - 1) for part, group in zip(variances, groups, strict=True))
    return student(groups[0]["mean"] - groups[1]["mean"], se, df, level)
