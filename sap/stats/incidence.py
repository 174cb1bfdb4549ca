"""Cumulative incidence under competing risks, and Gray's test. The conventions are cmprsk's."""

import numpy as np
from numpy.typing import ArrayLike

from sap.stats.curves import StepCurve, probability_limits
from sap.stats.estimate import NotEstimable, Test, chi_square
from sap.stats.follow_up import (
    EVENT,
    Floats,
    Integers,
    from_here_on,
    just_before,
    label_codes,
    merged_times,
    ratio,
    rows_by_code,
    statuses,
    tally,
)

__all__ = ["cumulative_incidence", "gray_test"]

SINGULAR = 1e-10  # a variance this small, per event, is round-off


def cumulative_incidence(time: ArrayLike, status: ArrayLike, *, level: float = 0.95) -> StepCurve:
    """The Aalen-Johansen estimate for status 1, with Aalen's (1978) variance and log-log limits."""
    times = merged_times(time)
    if not len(times):
        raise NotEstimable("there are no patients")
    distinct, counts = tally(times, statuses(status, len(times)), 3)
    censored, events, competing = counts.T
    risk = from_here_on(counts.sum(axis=1))
    free = np.cumprod(1 - (events + competing) / risk)
    jump = just_before(free, 1) / risk  # the probability that one patient's event carries
    incidence = np.minimum(np.cumsum(jump * events), 1)
    if free[-1] == 0 and not competing.any():
        incidence[-1] = 1  # exactly, whatever the round-off

    # Each earlier time s adds weight × (own − (F(t) − F(s)) / S(s))², expanded here in powers of F(t).
    slope = ratio(1, free)
    variance = np.zeros(len(distinct))
    for own, count in ((1, events), (0, competing)):
        weight = jump**2 * count * _tie_correction(count, risk)
        offset = own + incidence * slope
        variance += (
            np.cumsum(weight * offset**2)
            - 2 * incidence * np.cumsum(weight * offset * slope)
            + incidence**2 * np.cumsum(weight * slope**2)
        )
    se = np.sqrt(np.maximum(variance, 0))
    lower, upper = probability_limits(incidence, se, "log-log", level)
    return StepCurve(
        time=np.append(0.0, distinct),
        estimate=np.append(0.0, incidence),
        se=np.append(0.0, se),
        lower=np.append(np.nan, lower),
        upper=np.append(np.nan, upper),
        censor_times=distinct[censored > 0],
        complete=bool(free[-1] == 0),
    )


def gray_test(time: ArrayLike, status: ArrayLike, group: ArrayLike, strata: ArrayLike | None = None) -> Test:
    """Gray's (1988) test that the incidence of status 1 is the same in all groups, with ρ = 0."""
    times = merged_times(time)
    causes = statuses(status, len(times))
    groups, labels = label_codes(group, "group", len(times))
    stratum, _ = label_codes(strata, "strata", len(times))
    if len(labels) < 2:
        raise NotEstimable("there are fewer than two groups to compare")
    events = (causes == EVENT).sum()
    if not events:
        raise NotEstimable("there are no events")
    df = len(labels) - 1
    score, variance = np.zeros(df), np.zeros((df, df))
    for rows in rows_by_code(stratum):
        part, spread = _gray_score(times[rows], causes[rows], groups[rows], len(labels))
        score += part[:df]
        variance += spread[:df, :df]
    if np.linalg.eigvalsh(variance)[0] < SINGULAR * events:
        raise NotEstimable("too few patients of each group are at risk at the events to give a variance")
    return chi_square(float(score @ np.linalg.solve(variance, score)), df)


def _gray_score(time: Floats, status: Integers, group: Integers, groups: int) -> tuple[Floats, Floats]:
    """One stratum's scores and their covariance (Gray's section 2). Arrays are times × groups."""
    counts = tally(time, group * 3 + status, groups * 3)[1].reshape(-1, groups, 3)
    events, competing = counts[:, :, 1], counts[:, :, 2]
    risk = from_here_on(counts.sum(axis=2))
    free = np.cumprod(1 - ratio(events + competing, risk), axis=0)
    free_before = just_before(free, 1)
    jump = ratio(free_before, risk)
    size = ratio(risk, free_before)  # h: the group's size, less what censoring has taken
    all_events, all_size = events.sum(axis=1, keepdims=True), size.sum(axis=1, keepdims=True)

    subdistribution_risk = size * (1 - just_before(np.cumsum(jump * events, axis=0), 0))
    share = ratio(subdistribution_risk, subdistribution_risk.sum(axis=1, keepdims=True))
    score = (events - all_events * share).sum(axis=0)

    pooled_jump = all_events / all_size
    spared = 1 - np.cumsum(pooled_jump, axis=0)
    spared_before = just_before(spared, 1)
    if ((np.abs(spared_before) < SINGULAR) & (all_events > 0))[(risk > 0).sum(axis=1) > 1].any():
        raise NotEstimable("the pooled incidence reaches 100% before the last event, so it gives no variance")
    pooled_hazard = ratio(pooled_jump, spared_before)
    odds = ratio(spared, free)
    event_weight = pooled_jump * jump * _tie_correction(all_events, all_size * free_before)
    competing_weight = jump**2 * competing * _tie_correction(competing, risk)
    variance = np.zeros((groups, groups))
    for r in range(groups):
        contrast = size * ((np.arange(groups) == r) - size[:, [r]] / all_size)
        later = from_here_on(contrast * pooled_hazard) - contrast * pooled_hazard
        of_event, of_competing = contrast + (1 - odds[:, [r]]) * later, odds[:, [r]] * later
        variance += of_event.T @ (event_weight[:, [r]] * of_event)
        variance += of_competing.T @ (competing_weight[:, [r]] * of_competing)
    return score, variance


def _tie_correction(events: Floats, risk: Floats) -> Floats:
    """The hypergeometric factor (n − d) / (n − 1) for tied events."""
    return np.where(events > 1, 1 - ratio(events - 1, risk - 1), 1)
