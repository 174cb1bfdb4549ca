"""The Kaplan-Meier curve and what is read from it: landmarks, the median, the restricted mean."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from sap.stats.estimate import Estimate, NotEstimable, normal_quantile
from sap.stats.follow_up import (
    ROUND_OFF,
    Floats,
    flags,
    from_here_on,
    merged_times,
    ratio,
    tally,
    time_tolerance,
)

__all__ = ["Curve", "StepCurve", "at_risk", "kaplan_meier"]

Interval = Literal["log-log", "log", "plain"]


@dataclass(frozen=True, eq=False)
class StepCurve:
    """A right-continuous step function with pointwise limits.

    The first step is the starting value at time 0, and one follows for each distinct time of follow-up:
    time 0 appears twice if somebody's follow-up ends there.
    """

    time: Floats
    estimate: Floats
    se: Floats
    lower: Floats
    upper: Floats
    censor_times: Floats  # distinct
    complete: bool  # everyone left at the last time had an event, so the curve is known for ever

    def at(self, t: float) -> Estimate:
        step = self._step(t)
        value, se, lower, upper = (
            float(part[step]) for part in (self.estimate, self.se, self.lower, self.upper)
        )
        return Estimate(value, se, lower, upper)

    def _step(self, t: float) -> int:
        if not t >= 0:
            raise ValueError(f"a curve cannot be read at time {t}")
        tolerance = time_tolerance(self.time[1:])
        if t > self.time[-1] + tolerance and not self.complete:
            raise NotEstimable(f"time {t:g} is beyond the last follow-up ({self.time[-1]:.4g})")
        return int(np.searchsorted(self.time, t + tolerance, side="right")) - 1


@dataclass(frozen=True, eq=False)
class Curve(StepCurve):
    greenwood: Floats  # d / (n (n - d)) at each step; zero where the curve falls to zero
    level: float

    def median(self) -> Estimate:
        """With Brookmeyer and Crowley's limits: where the confidence band crosses one half."""
        value, lower, upper = (_half_way(self.time, part) for part in (self.estimate, self.lower, self.upper))
        return Estimate(value, lower=lower, upper=upper)

    def restricted_mean(self, tau: float) -> Estimate:
        """The area under the curve up to `tau`."""
        steps = self._step(tau) + 1
        areas = self.estimate[:steps] * np.diff(np.minimum(self.time[:steps], tau), append=tau)
        mean = float(areas.sum())
        se = math.sqrt((from_here_on(areas) ** 2 * self.greenwood[:steps]).sum())
        reach = normal_quantile(self.level) * se
        return Estimate(mean, se, mean - reach, mean + reach)


def kaplan_meier(
    time: ArrayLike, event: ArrayLike, *, interval: Interval = "log-log", level: float = 0.95
) -> Curve:
    """The product-limit estimate, with Greenwood's variance."""
    times = merged_times(time)
    if not len(times):
        raise NotEstimable("there are no patients")
    distinct, counts = tally(times, flags(event, "event", len(times)), 2)
    censored, events = counts.T
    risk = from_here_on(censored + events)
    survival = np.cumprod(1 - events / risk)
    greenwood = ratio(events, risk * (risk - events))
    se = np.where(survival > 0, survival * np.sqrt(np.cumsum(greenwood)), np.nan)
    lower, upper = probability_limits(survival, se, interval, level)
    return Curve(
        time=np.append(0.0, distinct),
        estimate=np.append(1.0, survival),
        se=np.append(0.0, se),
        lower=np.append(1.0, lower),
        upper=np.append(1.0, upper),
        censor_times=distinct[censored > 0],
        complete=bool(survival[-1] == 0),
        greenwood=np.append(0.0, greenwood),
        level=level,
    )


def at_risk(time: ArrayLike, t: float) -> int:
    """How many are followed to `t` or beyond, including those whose follow-up ends at `t`."""
    times = merged_times(time)
    return int((times >= t - time_tolerance(np.unique(times))).sum())


def probability_limits(p: Floats, se: Floats, interval: Interval, level: float) -> tuple[Floats, Floats]:
    """Normal limits on the scale named. NaN where that scale has no value for `p`."""
    reach = normal_quantile(level) * se
    if interval == "plain":
        return np.maximum(p - reach, 0), np.minimum(p + reach, 1)
    if interval == "log":
        p = np.where(p > 0, p, np.nan)
        return p * np.exp(-reach / p), np.minimum(p * np.exp(reach / p), 1)
    if interval == "log-log":
        p = np.where((p > 0) & (p < 1), p, np.nan)
        spread = reach / (p * -np.log(p))
        return np.exp(np.log(p) * np.exp(spread)), np.exp(np.log(p) * np.exp(-spread))
    raise ValueError(f"interval must be log-log, log or plain, not {interval!r}")


def _half_way(time: Floats, curve: Floats) -> float:
    """When the curve passes one half: the middle of a stretch at exactly that, and NaN if it never does."""
    reached, passed = curve < 0.5 + ROUND_OFF, curve < 0.5 - ROUND_OFF
    if not passed.any():
        return math.nan
    return float(time[reached.argmax()] + time[passed.argmax()]) / 2
