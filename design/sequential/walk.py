"""The distribution of a trial's score among the trials that have not yet stopped.

The score Z·√t is Brownian motion with drift. It is carried from look to look as masses on quadrature
nodes, whose spacing follows the gaps between looks, so close looks are as accurate as distant ones.
"""

import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr, ndtr, ndtri_exp

Array: TypeAlias = NDArray[np.float64]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_PANEL = 4.0  # standard deviations of the shorter adjoining step that one set of nodes covers
_UNDERFLOW = 38.0  # standard deviations at which a normal density leaves the range of a float
_NEGLIGIBLE = 9.0  # enough below the mean when there is no lower bound to be solved for out there
_LOG_SMALLEST_SPEND = -640.0  # below this the masses that would matter have underflowed
_BLOCK = 256
_ROOT_TWO_PI = math.sqrt(2 * math.pi)


@dataclass(frozen=True)
class Walk:
    drift: float
    time: float
    scores: Array  # increasing
    masses: Array
    first_time: float
    first_score: float

    @classmethod
    def start(cls, drift: float, time: float = 0.0, z: float = 0.0) -> "Walk":
        score = z * math.sqrt(time)
        return cls(drift, time, np.array([score]), np.ones(1), time, score)

    def above(self, time: float, z: float) -> float:
        """The probability of reaching the look at `time` and having Z ≥ z there."""
        means, sd = self._step(time)
        return float(self.masses @ ndtr((means - z * math.sqrt(time)) / sd))

    def below(self, time: float, z: float) -> float:
        means, sd = self._step(time)
        return float(self.masses @ ndtr((z * math.sqrt(time) - means) / sd))

    def upper_bound(self, time: float, log_spend: float) -> float:
        """The z at which `above` equals the spend; −∞ if fewer trials than that are left."""
        return self._bound(time, log_spend, 1)

    def lower_bound(self, time: float, log_spend: float) -> float:
        return -self._bound(time, log_spend, -1)

    def past(self, time: float, lower: float, upper: float, next_time: float) -> "Walk":
        """The trials that go on from the look at `time`, having lower < Z < upper."""
        means, sd = self._step(time)
        centre, spread = self._unstopped(time)
        reach_down = _UNDERFLOW if lower > -math.inf else _NEGLIGIBLE
        scores, weights = _quadrature(
            max(lower * math.sqrt(time), centre - reach_down * spread),
            min(upper * math.sqrt(time), centre + _UNDERFLOW * spread),
            _PANEL * min(sd, math.sqrt(next_time - time)),
        )
        masses = weights * _mixture_density(scores, means, self.masses, sd)
        held = masses > 0
        return Walk(self.drift, time, scores[held], masses[held], self.first_time, self.first_score)

    def _step(self, time: float) -> tuple[Array, float]:
        gap = time - self.time
        return self.scores + self.drift * gap, math.sqrt(gap)

    def _unstopped(self, time: float) -> tuple[float, float]:
        """Mean and standard deviation of the score if no trial ever stopped."""
        elapsed = time - self.first_time
        return self.first_score + self.drift * elapsed, math.sqrt(elapsed)

    def _bound(self, time: float, log_spend: float, sign: int) -> float:
        """The upper bound of sign·Z.

        The tail probability is log-concave, so Newton's method on its log converges from outside
        without overshooting. Earlier stops only thin the tail, so the unstopped quantile is outside.
        """
        centre, spread = self._unstopped(time)
        bound = sign * centre - spread * float(ndtri_exp(log_spend))
        if log_spend < _LOG_SMALLEST_SPEND:
            return bound / math.sqrt(time)
        if math.exp(log_spend) >= self.masses.sum():
            return -math.inf
        means, sd = self._step(time)
        log_masses = np.log(self.masses)
        for _ in range(200):
            distances = (sign * means - bound) / sd
            log_tails = log_masses + log_ndtr(distances)
            scale = log_tails.max()
            tail = np.exp(log_tails - scale).sum()
            density = np.exp(log_masses - distances**2 / 2 - scale).sum() / (sd * _ROOT_TWO_PI)
            excess = scale + math.log(tail) - log_spend
            bound += excess * tail / density
            if abs(excess) < 1e-9:
                return float(bound) / math.sqrt(time)
        raise ArithmeticError(f"the bound at information {time} did not converge")


def _quadrature(low: float, high: float, widest_panel: float) -> tuple[Array, Array]:
    """Composite Gauss-Legendre nodes and weights; none if the interval is empty."""
    if not low < high:
        return np.empty(0), np.empty(0)
    panels = math.ceil((high - low) / widest_panel)
    half = (high - low) / panels / 2
    middles = low + half * np.arange(1, 2 * panels, 2)
    return (middles[:, None] + half * _NODES).ravel(), np.tile(half * _WEIGHTS, panels)


def _mixture_density(points: Array, means: Array, masses: Array, sd: float) -> Array:
    """Taken in blocks, each against the means within its reach, so that cost grows in step with the nodes."""
    density = np.empty(len(points))
    for start in range(0, len(points), _BLOCK):
        block = points[start : start + _BLOCK]
        near = slice(*np.searchsorted(means, [block[0] - _UNDERFLOW * sd, block[-1] + _UNDERFLOW * sd]))
        exponents = np.subtract.outer(block, means[near]) ** 2 / (-2 * sd**2)
        # exp is many times slower where its result underflows.
        density[start : start + _BLOCK] = np.exp(np.maximum(exponents, -700.0)) @ masses[near]
    return density / (sd * _ROOT_TWO_PI)
