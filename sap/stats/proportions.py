"""One proportion, and two compared. Comparisons are of the first group (experimental) with the second."""

import math
from typing import Any

import numpy as np
from scipy.special import betaincinv

from sap.stats.estimate import Estimate, NotEstimable, Test, normal_quantile, wald
from sap.stats.student import Alternative, tail_probability

__all__ = [
    "clopper_pearson",
    "conditional_odds_ratio",
    "exact_lower_limit",
    "exact_upper_limit",
    "odds_ratio",
    "risk_difference",
    "risk_difference_test",
    "risk_ratio",
    "wilson",
]

_BISECTIONS = 48  # as many as keep the risks strictly between 0 and 1
_NO_VARIATION = "every patient has the same outcome, so there is no test of equal risks"


def check_counts(*groups: tuple[int, int]) -> None:
    """Each group is (events, patients)."""
    for events, n in groups:
        if not (0 <= events <= n and float(events).is_integer() and float(n).is_integer()):
            raise ValueError(f"{events} events in {n} patients is not a possible count")
    if any(n == 0 for _, n in groups):
        raise NotEstimable("there are no patients" if len(groups) == 1 else "a group has no patients")


def exact_lower_limit(events: int, n: int, alpha: float) -> float:
    """The Clopper-Pearson limit with one-sided confidence 1 - alpha."""
    check_counts((events, n))
    return float(betaincinv(events, n - events + 1, alpha)) if events else 0.0


def exact_upper_limit(events: int, n: int, alpha: float) -> float:
    """The Clopper-Pearson limit with one-sided confidence 1 - alpha."""
    check_counts((events, n))
    return float(betaincinv(events + 1, n - events, 1 - alpha)) if events < n else 1.0


def clopper_pearson(events: int, n: int, level: float = 0.95) -> Estimate:
    alpha = (1 - level) / 2
    lower, upper = exact_lower_limit(events, n, alpha), exact_upper_limit(events, n, alpha)
    return Estimate(events / n, lower=lower, upper=upper)


def wilson(events: int, n: int, level: float = 0.95) -> Estimate:
    """The score interval, without continuity correction."""
    check_counts((events, n))
    z = normal_quantile(level)
    centre = (events + z**2 / 2) / (n + z**2)
    reach = z * math.sqrt(events * (1 - events / n) + z**2 / 4) / (n + z**2)
    return Estimate(
        events / n, lower=centre - reach if events else 0.0, upper=centre + reach if events < n else 1.0
    )


def difference_score(events1: Any, n1: int, events0: Any, n0: int, difference: float) -> Any:
    """Miettinen and Nurminen's (1985) Z at a true `difference`, for counts or arrays of them; 0 for 0/0."""
    # The most likely risks with that difference, by bisection: the cubic's formula loses digits near 0 and 1.
    step = (1 - abs(difference)) / 2
    null1 = max(0, difference) + step
    for _ in range(_BISECTIONS):
        null0, step = null1 - difference, step / 2
        slope = (events1 - n1 * null1) * null0 * (1 - null0) + (events0 - n0 * null0) * null1 * (1 - null1)
        null1 = null1 + step * (2 * (slope > 0) - 1)
    variance = (null1 * (1 - null1) / n1 + null0 * (1 - null0) / n0) * (n1 + n0) / (n1 + n0 - 1)
    return (events1 / n1 - events0 / n0 - difference) / np.sqrt(np.maximum(variance, 1e-300))


def risk_difference(events1: int, n1: int, events0: int, n0: int, level: float = 0.95) -> Estimate:
    """The difference as a fraction, with the Miettinen-Nurminen interval and score test of zero."""
    from scipy.optimize import brentq

    check_counts((events1, n1), (events0, n0))
    value = events1 / n1 - events0 / n0
    z = normal_quantile(level)

    def limit(end: float) -> float:
        if value == end:
            return end

        def excess(difference: float) -> float:  # bounded, for the score is infinite at either end
            return math.atan(abs(float(difference_score(events1, n1, events0, n0, difference))) - z)

        return brentq(excess, value, end, xtol=1e-14)

    try:
        p, notes = risk_difference_test(events1, n1, events0, n0).p, []
    except NotEstimable as reason:
        p, notes = math.nan, [str(reason)]
    return Estimate(value, lower=limit(-1.0), upper=limit(1.0), p=p, notes=tuple(notes))


def risk_difference_test(
    events1: int, n1: int, events0: int, n0: int, margin: float = 0.0, alternative: Alternative = "two-sided"
) -> Test:
    """The score test that `risk_difference` inverts; the statistic is Z.

    With "less", the alternative is that the true difference lies below the margin.
    """
    if not -1 < margin < 1:
        raise ValueError(f"a margin for a risk difference lies between -1 and 1; {margin} does not")
    check_counts((events1, n1), (events0, n0))
    if margin == 0 and events1 + events0 in (0, n1 + n0):
        raise NotEstimable(_NO_VARIATION)
    z = float(difference_score(events1, n1, events0, n0, margin))
    return Test(z, math.nan, tail_probability(z, alternative))


def _ratio(value: float, log_variance: float, level: float) -> Estimate:
    log = wald(math.log(value), math.sqrt(log_variance), level)
    return Estimate(value, log.se, math.exp(log.lower), math.exp(log.upper), log.p)


def risk_ratio(events1: int, n1: int, events0: int, n0: int, level: float = 0.95) -> Estimate:
    """With the Wald interval on the log scale, to which `se` belongs."""
    check_counts((events1, n1), (events0, n0))
    counts = f"{events1} of {n1} against {events0} of {n0}"
    if 0 in (events1, events0):
        raise NotEstimable(f"a group has no events ({counts})")
    if events1 + events0 == n1 + n0:
        raise NotEstimable(f"every patient has the event ({counts})")
    return _ratio(events1 / n1 / (events0 / n0), 1 / events1 - 1 / n1 + 1 / events0 - 1 / n0, level)


def odds_ratio(events1: int, n1: int, events0: int, n0: int, level: float = 0.95) -> Estimate:
    """The sample odds ratio, with the Wald interval on the log scale, to which `se` belongs."""
    check_counts((events1, n1), (events0, n0))
    cells = (events1, n1 - events1, events0, n0 - events0)
    if 0 in cells:
        raise NotEstimable(
            f"in one group no patient or every patient has the event ({events1} of {n1} against "
            f"{events0} of {n0})"
        )
    value = events1 / (n1 - events1) / (events0 / (n0 - events0))
    return _ratio(value, sum(1 / cell for cell in cells), level)


def conditional_odds_ratio(events1: int, n1: int, events0: int, n0: int, level: float = 0.95) -> Estimate:
    """The estimate and exact limits of R's fisher.test. A zero cell gives zero or infinity."""
    from scipy.stats import contingency

    check_counts((events1, n1), (events0, n0))
    if events1 + events0 in (0, n1 + n0):
        raise NotEstimable("every patient has the same outcome")
    result = contingency.odds_ratio(np.array([[events1, n1 - events1], [events0, n0 - events0]], dtype=int))
    lower, upper = result.confidence_interval(level)
    return Estimate(float(result.statistic), lower=float(lower), upper=float(upper))
