"""What estimators and tests return, and how they say that they cannot."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from scipy.special import chdtrc, ndtr, ndtri


class NotEstimable(Exception):
    """The data do not determine this statistic. The message says why, in a statistician's words."""


@dataclass(frozen=True)
class Estimate:
    """A value with its interval and two-sided p. A part that does not exist is NaN."""

    value: float
    se: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    p: float = math.nan
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Test:
    __test__ = False  # not a pytest class

    statistic: float
    df: float
    p: float
    notes: tuple[str, ...] = ()


def normal_quantile(level: float) -> float:
    """The multiplier of a two-sided interval: 1.96 for 0.95."""
    return float(ndtri(0.5 + level / 2))


def wald(value: float, se: float, level: float = 0.95, notes: tuple[str, ...] = ()) -> Estimate:
    """The normal interval and the test of zero."""
    reach = normal_quantile(level) * se
    p = 2 * float(ndtr(-abs(value) / se)) if se > 0 else math.nan
    return Estimate(value, se, value - reach, value + reach, p, notes)


def chi_square(statistic: float, df: float, notes: tuple[str, ...] = ()) -> Test:
    return Test(statistic, df, float(chdtrc(df, statistic)), notes)


@contextmanager
def captured_warnings() -> Iterator[list[str]]:
    """Collects a library's warnings into the list, which is filled when the block ends."""
    notes: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield notes
    notes.extend(dict.fromkeys(" ".join(str(warning.message).split()) for warning in caught))
