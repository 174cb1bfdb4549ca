"""The Weibull accelerated failure time model of two arms, as R's `survreg` fits it."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sap.stats.curves import Curve, kaplan_meier
from sap.stats.estimate import Estimate, NotEstimable, normal_quantile, wald
from sap.stats.follow_up import ROUND_OFF, Flags, Floats, flags, merged_times, tally

__all__ = ["Quantiles", "WeibullFit", "weibull_aft"]


@dataclass(frozen=True, eq=False)
class Quantiles:
    """One arm's Q-Q plot: a point for each distinct event time, on the diagonal if the model holds."""

    probability: Floats  # of an event by then: the middle of the Kaplan-Meier step
    observed: Floats
    fitted: Floats


@dataclass(frozen=True, eq=False)
class WeibullFit:
    log_time_ratio: Estimate  # treated against control: above zero, events come later
    shape: Estimate  # the reciprocal of survreg's scale; p tests a shape of 1, the exponential
    intercept: float  # the log of the control arm's scale
    log_likelihood: float
    control: Quantiles
    treated: Quantiles
    # Both arms' Kaplan-Meier quantiles at the same probabilities, shape (points, 2), control first.
    # Under any accelerated failure time model they lie on a line whose slope is the time ratio.
    paired_quantiles: Floats


def weibull_aft(time: ArrayLike, event: ArrayLike, treated: ArrayLike, *, level: float = 0.95) -> WeibullFit:
    times = merged_times(time)
    events, arm = flags(event, "event", len(times)), flags(treated, "treated", len(times))
    if not events.any():
        raise NotEstimable("there are no events")
    if times.min() == 0:
        raise NotEstimable("a follow-up time is zero, which a Weibull model does not allow")
    arms = [_Arm(times[~arm], events[~arm], "control"), _Arm(times[arm], events[arm], "experimental")]
    shape = _fit_shape(arms)

    # Given the shape, each arm's scale has a closed form, so the variances are those of a profile.
    moments = [each.moments(shape) for each in arms]
    log_scales, variance, contrast, log_likelihood = [], 0.0, 0.0, 0.0
    shape_information = 0.0
    for sign, each, (log_total, mean, spread) in zip((-1, 1), arms, moments, strict=True):
        offset = (log_total - math.log(each.events)) / shape
        log_scales.append(each.log_longest + offset)
        variance += 1 / each.events
        contrast += sign * (mean - offset)
        shape_information += each.events * (1 / shape**2 + spread)
        log_likelihood += (shape - 1) * each.event_log_times + each.events * (
            math.log(shape) - shape * offset - each.log_longest - 1
        )
    se = math.sqrt(variance + contrast**2 / shape_information) / shape
    log_shape = wald(math.log(shape), 1 / (shape * math.sqrt(shape_information)))
    factor = math.exp(normal_quantile(level) * log_shape.se)
    control, experimental = (
        _quantiles(each.curve, log_scale, shape) for each, log_scale in zip(arms, log_scales, strict=True)
    )
    return WeibullFit(
        log_time_ratio=wald(log_scales[1] - log_scales[0], se, level),
        shape=Estimate(shape, shape * log_shape.se, shape / factor, shape * factor, log_shape.p),
        intercept=log_scales[0],
        log_likelihood=log_likelihood,
        control=control,
        treated=experimental,
        paired_quantiles=_paired_quantiles([each.curve for each in arms]),
    )


class _Arm:
    """Log times are measured from the arm's longest, so that no power of them overflows."""

    def __init__(self, time: Floats, event: Flags, name: str) -> None:
        if not event.any():
            raise NotEstimable(f"there are no events in the {name} arm")
        distinct, counts = tally(time, event, 2)
        self.log_longest = math.log(distinct[-1])
        self.log_times = np.log(distinct / distinct[-1])
        self.patients, self.events = counts.sum(axis=1), int(event.sum())
        self.event_log_times = float((counts[:, 1] * self.log_times).sum())
        self.curve = kaplan_meier(time, event)

    def moments(self, shape: float) -> tuple[float, float, float]:
        """log Σ t^shape, and the mean and variance of log t under those weights."""
        weights = self.patients * np.exp(shape * self.log_times)
        mean = np.average(self.log_times, weights=weights)
        spread = np.average((self.log_times - mean) ** 2, weights=weights)
        return math.log(weights.sum()), float(mean), float(spread)


def _fit_shape(arms: list[_Arm]) -> float:
    from scipy.optimize import brentq

    if not any(arm.event_log_times for arm in arms):
        raise NotEstimable("in each arm all events are at the last time, so the Weibull shape is infinite")

    def score(log_shape: float) -> float:
        shape = math.exp(log_shape)
        return sum(arm.event_log_times + arm.events * (1 / shape - arm.moments(shape)[1]) for arm in arms)

    # The profile score falls from +∞ to a negative limit, so these bracket its only root.
    return math.exp(brentq(score, -20, 50, xtol=1e-14))


def _quantiles(curve: Curve, log_scale: float, shape: float) -> Quantiles:
    steps = np.flatnonzero(np.diff(curve.estimate)) + 1
    survival = (curve.estimate[steps - 1] + curve.estimate[steps]) / 2
    return Quantiles(1 - survival, curve.time[steps], np.exp(log_scale + np.log(-np.log(survival)) / shape))


def _paired_quantiles(curves: list[Curve]) -> Floats:
    heights = np.unique(np.concatenate([curve.estimate for curve in curves]))[::-1]
    heights = heights[(heights < 1) & (heights >= max(curve.estimate[-1] for curve in curves))]
    times = [curve.time[np.searchsorted(-curve.estimate, -heights - ROUND_OFF)] for curve in curves]
    return np.unique(np.column_stack(times), axis=0)
