"""Cleveland's smoother for residual plots: statsmodels' `lowess`, equal to R's `lowess(iter = 0)`."""

import numpy as np
from numpy.typing import ArrayLike

from sap.stats.estimate import NotEstimable
from sap.stats.follow_up import Floats

__all__ = ["lowess"]

INTERPOLATED = 0.01  # R's default: lines are fitted this share of the range apart, which keeps it linear


def lowess(x: ArrayLike, y: ArrayLike, *, span: float = 2 / 3) -> tuple[Floats, Floats]:
    """The distinct x in order, and the smooth of y at each. A y of NaN is not a point, as in a plot.

    There are no robustness iterations: residuals of events are skewed, and it is their mean that matters.
    """
    from statsmodels.nonparametric.smoothers_lowess import lowess as smooth

    xs, ys = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    if xs.ndim != 1 or xs.shape != ys.shape or not np.isfinite(xs).all() or np.isinf(ys).any():
        raise ValueError("x and y must be columns of finite numbers, of one length")
    xs, ys = xs[~np.isnan(ys)], ys[~np.isnan(ys)]
    order = np.lexsort((ys, xs))
    distinct, first, counts = np.unique(xs[order], return_index=True, return_counts=True)
    if len(distinct) < 2:
        raise NotEstimable("a smooth curve needs at least two distinct values")
    # Where a whole window is tied, statsmodels divides by its zero width and returns one patient's y.
    # Giving tied patients their mean makes that right, and changes no other fitted value.
    means = np.add.reduceat(ys[order], first) / counts
    delta = INTERPOLATED * np.ptp(distinct)
    with np.errstate(invalid="ignore", divide="ignore"):
        fitted = smooth(np.repeat(means, counts), xs[order], frac=span, it=0, delta=delta, is_sorted=True)
    return distinct, fitted[first, 1]
