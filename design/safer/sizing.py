"""Boundaries and size of a non-inferiority trial with one interim look."""

import math
from dataclasses import dataclass
from functools import lru_cache

from design import checks
from design.errors import DesignError


@dataclass(frozen=True)
class SaferSize:
    events_fixed: int  # PFS events that a trial with no interim look needs
    inflation_factor: float
    events_max: int
    n_patients: int
    n_interim: int  # enrolled by the interim look
    interim_month: float
    z_interim: float
    z_final: float


def size_safer(
    *,
    alpha: float = 0.05,
    target_power: float = 0.8,
    margin: float = 1.25,
    median_pfs_control: float = 10,
    information_fraction: float = 0.5,
    accrual_months: float = 48,
    follow_up_months: float = 12,
) -> SaferSize:
    """Size the trial for equal arms, equal hazards and exponential PFS.

    `alpha` is one-sided, and is spent over two looks by the Lan-DeMets O'Brien-Fleming function.
    `follow_up_months` is the longest that any one patient is followed.
    """
    from scipy.optimize import brentq
    from scipy.special import ndtr, ndtri

    alpha = checks.number("alpha", alpha, above=0, below=0.5)
    power = checks.number("target_power", target_power, above=alpha, below=1)
    margin = checks.number("margin", margin, above=1)
    hazard = math.log(2) / checks.number("median_pfs_control", median_pfs_control, above=0)
    accrual = checks.number("accrual_months", accrual_months, above=0)
    follow_up = checks.number("follow_up_months", follow_up_months, above=0)
    fraction = checks.probability("information_fraction", information_fraction)
    month = interim_month(fraction, accrual, follow_up)
    z_interim, z_final = boundaries(alpha, fraction)

    def excess_power(drift: float) -> float:
        first = z_interim - drift * math.sqrt(fraction)
        return ndtr(-first) + _crosses_only_at_final(first, z_final - drift, fraction) - power

    fixed_drift = float(ndtri(power) - ndtri(alpha))
    inflation = (brentq(excess_power, 0, z_final + ndtri(power) + 1, xtol=1e-12) / fixed_drift) ** 2
    events_fixed = math.ceil(4 * (fixed_drift / math.log(margin)) ** 2)
    # Any look makes the factor exceed 1, though after a very early one by less than its round-off.
    events_max = max(events_fixed + 1, math.ceil(events_fixed * inflation))
    n_patients = math.ceil(events_max / -math.expm1(-hazard * follow_up))

    interim_risk = -math.expm1(-hazard * _mean_whole_months(month, follow_up))
    if fraction * events_max > interim_risk * (n_patients - 1):
        raise DesignError(
            "information_fraction",
            f"of {fraction:g} puts the interim look at month {month:g}, when even all {n_patients} patients "
            "would not have had its events; lengthen accrual_months or choose another fraction",
        )
    n_interim = math.ceil(fraction * events_max / interim_risk)
    return SaferSize(events_fixed, inflation, events_max, n_patients, n_interim, month, z_interim, z_final)


def interim_month(fraction: float, accrual: float, follow_up: float) -> float:
    month = fraction * (accrual + follow_up)
    if month >= accrual or math.isclose(month, accrual):
        raise DesignError(
            "information_fraction",
            f"must be above 0 and below {accrual / (accrual + follow_up):.6g}, so that the interim look "
            f"comes before accrual ends, not {fraction!r}",
        )
    return month


@lru_cache(maxsize=256)
def boundaries(alpha: float, fraction: float) -> tuple[float, float]:
    """Critical values of the interim and the final test."""
    from scipy.optimize import brentq
    from scipy.special import log_ndtr, ndtri, ndtri_exp

    log_spent = math.log(2) + log_ndtr(ndtri(alpha / 2) / math.sqrt(fraction))  # an early look underflows
    z_interim = -float(ndtri_exp(log_spent))
    left = alpha - math.exp(log_spent)
    z_final = brentq(
        lambda z: _crosses_only_at_final(z_interim, z, fraction) - left,
        -ndtri(alpha) - 1,
        -ndtri(left) + 1,
        xtol=1e-13,
    )
    return z_interim, z_final


def _crosses_only_at_final(first: float, second: float, fraction: float) -> float:
    """P(Z₁ < first, Z₂ ≥ second) for standard normals with correlation √fraction."""
    from scipy.integrate import quad
    from scipy.special import ndtr

    def density(z: float) -> float:
        below_first = ndtr((first - math.sqrt(fraction) * z) / math.sqrt(1 - fraction))
        return math.exp(-z * z / 2) / math.sqrt(2 * math.pi) * below_first

    end = max(second, 0) + 10
    edge = first / math.sqrt(fraction)  # the integrand falls steeply here when the look is late
    return quad(density, second, end, points=[edge] if second < edge < end else None, epsabs=0, epsrel=1e-11)[
        0
    ]


def _mean_whole_months(month: float, follow_up: float) -> float:
    """Mean of min(⌊u⌋, follow_up) for u uniform on (0, month)."""
    uncapped = min(math.floor(month), math.ceil(follow_up))
    area = uncapped * (uncapped - 1) / 2 + (month - uncapped) * min(uncapped, follow_up)
    return area / month
