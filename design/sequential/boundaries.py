"""A set of stopping bounds, and how a trial that obeys them behaves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from design.sequential.walk import Array, Walk


@dataclass(frozen=True)
class Stops:
    """For each look, the probability that the trial first stops there."""

    efficacy: Array
    futility: Array

    @property
    def power(self) -> float:
        return min(float(self.efficacy.sum()), 1.0)

    def mean_at_end(self, at_looks: Sequence[float]) -> float:
        """The mean, when the trial ends, of what has these values at the looks: events, patients, time."""
        early = (self.efficacy + self.futility)[:-1]
        return float(early @ np.array(at_looks[:-1]) + (1 - early.sum()) * at_looks[-1])


@dataclass(frozen=True)
class Boundaries:
    """The trial stops at a look if Z ≥ efficacy or Z ≤ futility. E[Z] is drift·√information."""

    information: Sequence[float]
    efficacy: Sequence[float]
    futility: Sequence[float] | None = None

    def stops(self, drift: float) -> Stops:
        return self._stops_from(Walk.start(drift), 0)

    def power(self, drift: float) -> float:
        return self.stops(drift).power

    def conditional_power(self, look: int, z: float, drift: float) -> float:
        """The probability of a later stop for efficacy, given Z at this look (counted from 1)."""
        return self._stops_from(Walk.start(drift, self.information[look - 1], z), look).power

    def _stops_from(self, walk: Walk, first: int) -> Stops:
        efficacy, futility = [], []
        for index in range(first, len(self.information)):
            time, upper = self.information[index], self.efficacy[index]
            lower = -math.inf if self.futility is None else self.futility[index]
            efficacy.append(walk.above(time, upper))
            futility.append(walk.below(time, lower))
            if index + 1 < len(self.information):
                walk = walk.past(time, lower, upper, self.information[index + 1])
        return Stops(np.array(efficacy), np.array(futility))
