"""Descriptive statistics of one numeric variable."""

import math
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

__all__ = ["describe"]

_QUANTILE_METHODS: dict[int, Literal["linear", "averaged_inverted_cdf"]] = {
    7: "linear",
    2: "averaged_inverted_cdf",
}


def describe(values: ArrayLike, *, quantiles: int = 7) -> dict[str, float]:
    """n, missing, mean, sd, min, q1, median, q3 and max; NaN where one is undefined.

    `quantiles` is the Hyndman-Fan type: 7 is R's default and 2 is SAS's.
    Sums are exactly rounded, so no digit depends on the order of the values.
    """
    if quantiles not in _QUANTILE_METHODS:
        raise ValueError(f"quantiles must be 7 (as R) or 2 (as SAS), not {quantiles!r}")
    if hasattr(values, "to_numpy"):
        values = values.to_numpy(dtype=float, na_value=np.nan)
    everything = np.asarray(values, dtype=float)
    present = np.sort(everything[~np.isnan(everything)]) + 0.0  # adding zero turns -0.0 into 0.0
    if np.isinf(present).any():
        raise ValueError("an infinite value cannot be summarised")
    n = len(present)
    counts = {"n": float(n), "missing": float(everything.size - n)}
    if n == 0:
        return counts | dict.fromkeys(("mean", "sd", "min", "q1", "median", "q3", "max"), math.nan)
    mean = math.fsum(present) / n
    mean += math.fsum(present - mean) / n  # so that a constant has itself as mean and an SD of zero
    q1, median, q3 = np.quantile(present, [0.25, 0.5, 0.75], method=_QUANTILE_METHODS[quantiles]).tolist()
    return counts | {
        "mean": mean,
        "sd": math.sqrt(math.fsum((present - mean) ** 2) / (n - 1)) if n > 1 else math.nan,
        "min": float(present[0]),
        "q1": q1,
        "median": median,
        "q3": q3,
        "max": float(present[-1]),
    }
