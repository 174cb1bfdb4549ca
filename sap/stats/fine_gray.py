"""Fine and Gray's (1999) subdistribution hazard ratio between two arms, as cmprsk's `crr` defines it."""

import math

import numpy as np
from numpy.typing import ArrayLike

from sap.stats.estimate import Estimate, NotEstimable, wald
from sap.stats.follow_up import Floats, flags, from_here_on, just_before, merged_times, ratio, statuses, tally

__all__ = ["fine_gray"]

ARM = np.array([0.0, 1.0])  # arrays here are times × (control, treated)
GRADIENT_TOLERANCE = 1e-12
MOST_ITERATIONS = 100


def fine_gray(time: ArrayLike, status: ArrayLike, treated: ArrayLike, *, level: float = 0.95) -> Estimate:
    """The log ratio for status 1: Breslow ties, one censoring distribution, the sandwich variance."""
    times = merged_times(time)
    kind = flags(treated, "treated", len(times)) * 3 + statuses(status, len(times))
    counts = tally(times, kind, 6)[1].reshape(-1, 2, 3)
    censored, events, competing = counts.transpose(2, 0, 1)
    if not events.any():
        raise NotEstimable("there are no events")
    followed = from_here_on(counts.sum(axis=2))
    all_followed = followed.sum(axis=1, keepdims=True)
    censoring_hazard = censored.sum(axis=1, keepdims=True) / all_followed
    uncensored = just_before(np.cumprod(1 - censoring_hazard, axis=0), 1)
    if times.min() == 0:
        uncensored[0] = 1 - censoring_hazard[0]  # as in crr: there is no time before zero, so G(0−) is G(0)
    # After a competing event at s a patient stays at risk, with weight G(t−) / G(s−).
    departed = just_before(np.cumsum(ratio(competing, uncensored), axis=0), 0)
    risk = followed + uncensored * departed
    for arm, name in enumerate(("control", "experimental")):
        if not events[:, arm].any():
            raise NotEstimable(f"there are no events in the {name} arm")
        if not events[risk[:, 1 - arm] > 0, arm].any():
            raise NotEstimable(f"no event in the {name} arm occurs while the other arm is at risk")

    log_ratio = _maximise(events, risk)
    relative = np.exp(log_ratio * ARM)
    total = (risk * relative).sum(axis=1, keepdims=True)
    mean = risk[:, [1]] * relative[1] / total
    all_events = events.sum(axis=1, keepdims=True)
    information = (all_events * mean * (1 - mean)).sum()

    # Each patient's influence is η (the score residual) plus ψ (from estimating G).
    expected = (ARM - mean) * relative * all_events / total
    onward = from_here_on(expected * uncensored)
    per_censoring = (departed * onward).sum(axis=1, keepdims=True) / all_followed
    common = -np.cumsum(expected + per_censoring * censoring_hazard, axis=0)
    spread = (
        censored * (common + per_censoring) ** 2
        + events * (common + ARM - mean) ** 2
        + competing * (common - (onward / uncensored - expected)) ** 2
    )
    return wald(log_ratio, float(math.sqrt(spread.sum()) / information), level)


def _maximise(events: Floats, risk: Floats) -> float:
    """Newton's method from zero, halving any step that lowers the pseudo-likelihood."""
    all_events, treated_events = events.sum(axis=1), events[:, 1].sum()

    def log_likelihood(log_ratio: float) -> float:
        return log_ratio * treated_events - (all_events * np.log(risk @ np.exp(log_ratio * ARM))).sum()

    log_ratio = 0.0
    for _ in range(MOST_ITERATIONS):
        weighted = risk * np.exp(log_ratio * ARM)
        mean = ratio(weighted[:, 1], weighted.sum(axis=1))
        score, height = treated_events - (all_events * mean).sum(), log_likelihood(log_ratio)
        if abs(score) * max(abs(log_ratio), 1) < GRADIENT_TOLERANCE * max(abs(height), 1):
            return float(log_ratio)
        step = np.clip(score / (all_events * mean * (1 - mean)).sum(), -20, 20)
        while log_likelihood(log_ratio + step) < height - 1e-12 * abs(height):
            step /= 2
        log_ratio += step
    raise NotEstimable("the Fine-Gray model did not converge")
