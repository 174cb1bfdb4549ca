"""Expected enrolment and events over calendar time, per patient of the full sample."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from scipy.optimize import brentq

from design import checks
from design.errors import DesignError


@dataclass(frozen=True)
class Accrual:
    """Entry at a constant rate within each of consecutive periods, the first starting at time 0."""

    durations: Sequence[float]
    rates: Sequence[float]  # shares of the sample per unit of time

    def enrolled(self, time: float) -> float:
        return sum(rate * length for rate, length, _ in self._periods(time))

    def event_probability(self, hazard: float, dropout_hazard: float, time: float) -> float:
        """The probability that a patient has entered and had the event, before dropping out, by `time`."""
        leaving = hazard + dropout_hazard
        left = sum(
            rate * (length + math.exp(-leaving * since) * math.expm1(-leaving * length) / leaving)
            for rate, length, since in self._periods(time)
        )
        return hazard / leaving * left

    def _periods(self, time: float) -> Iterator[tuple[float, float, float]]:
        """Of each period begun by `time`: its rate, its length so far, and the time since it ended."""
        for duration, rate in zip(self.durations, self.rates, strict=True):
            if time > 0:
                yield rate, min(duration, time), max(time - duration, 0.0)
            time -= duration


@dataclass(frozen=True)
class Course:
    """A two-arm trial with exponential times to event and to dropout."""

    accrual: Accrual
    control_hazard: float
    hazard_ratio: float
    dropout_hazard: float
    allocation_ratio: float

    def enrolled(self, time: float) -> float:
        return self.accrual.enrolled(time)

    def events_by_arm(self, time: float) -> tuple[float, float]:
        """Control, then experimental."""
        control, experimental = (
            self.accrual.event_probability(self.control_hazard * ratio, self.dropout_hazard, time)
            for ratio in (1, self.hazard_ratio)
        )
        share = 1 / (1 + self.allocation_ratio)
        return share * control, share * self.allocation_ratio * experimental

    def events(self, time: float) -> float:
        return sum(self.events_by_arm(time))

    def time_of(self, events: float) -> float:
        """When so many events per patient are expected; infinite if they never are."""
        if events >= self.events(math.inf):
            return math.inf
        latest = sum(self.accrual.durations)
        while self.events(latest) < events:
            latest *= 2
        return brentq(lambda time: self.events(time) - events, 0, latest, xtol=1e-13 * latest)


def checked_accrual(accrual_durations: object, accrual_weights: object = None) -> Accrual:
    durations = checks.numbers("accrual_durations", accrual_durations, above=0)
    weights = [1.0] * len(durations)
    if accrual_weights is not None:
        weights = checks.numbers("accrual_weights", accrual_weights, at_least=0)
    if len(weights) != len(durations):
        raise DesignError(
            "accrual_weights",
            f"must give one rate for each of the {len(durations)} accrual periods, not {len(weights)}",
        )
    total = sum(weight * duration for weight, duration in zip(weights, durations, strict=True))
    if total == 0:
        raise DesignError("accrual_weights", "must be above 0 in at least one period")
    return Accrual(durations, [weight / total for weight in weights])
