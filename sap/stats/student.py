"""Estimates whose intervals and tests use Student's t."""

import math
from dataclasses import dataclass
from typing import Literal

from scipy.special import ndtr, ndtri, stdtr, stdtrit

from sap.stats.estimate import Estimate

__all__ = ["Alternative", "StudentEstimate", "student", "tail_probability"]

Alternative = Literal["two-sided", "less", "greater"]


def tail_probability(statistic: float, alternative: Alternative, df: float = math.inf) -> float:
    """The p value of a t statistic, or of a normal one when `df` is infinite."""
    tails = {"less": statistic, "greater": -statistic, "two-sided": -abs(statistic)}
    if alternative not in tails:
        raise ValueError(f"alternative must be one of {', '.join(tails)}, not {alternative!r}")
    p = float(ndtr(tails[alternative]) if math.isinf(df) else stdtr(df, tails[alternative]))
    return 2 * p if alternative == "two-sided" else p


@dataclass(frozen=True)
class StudentEstimate(Estimate):
    df: float = math.inf

    def p_against(self, margin: float, alternative: Alternative) -> float:
        """With "less", the alternative is that the true value lies below the margin."""
        return tail_probability((self.value - margin) / self.se, alternative, self.df)


def student(
    value: float, se: float, df: float, level: float = 0.95, notes: tuple[str, ...] = ()
) -> StudentEstimate:
    """The t interval and the test of zero."""
    upper_tail = 0.5 + level / 2
    reach = se * float(ndtri(upper_tail) if math.isinf(df) else stdtrit(df, upper_tail))
    p = tail_probability(value / se, "two-sided", df)
    return StudentEstimate(value, se, value - reach, value + reach, p, notes, df)
