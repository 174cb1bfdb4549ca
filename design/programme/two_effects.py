"""Programmes with two effects: two treatments against one control, or two endpoints.

Phase II gives a bivariate normal estimate Y. The go region splits into branches, in each of which one
component, Y_k = x ≥ κ, sizes phase III while the other, Y_j, lies on a known side of x or of κ. Every output
is a sum over branches of ∫ density(x)·g(x) dx from κ. Given x, Y_j and the two phase III estimates are
jointly normal, with or without a prior, so each g is a normal probability in at most three dimensions.
Arrays have the axes (threshold, size, x).
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Protocol, TypeAlias

import numpy as np

from design.programme import gaussian
from design.programme.economics import TINY, Forecast, given, tidy
from design.programme.quadrature import REACH, Array, Panels, march, size_nodes

Pair: TypeAlias = tuple[Array, Array]


class Rank(Enum):
    """How the estimate that sizes phase III stands to the other."""

    BEST = auto()  # Y_j < x
    WORST = auto()  # Y_j > x
    ONLY = auto()  # Y_j < κ


@dataclass(frozen=True)
class Effects:
    """The true effects are N(mean, Π). One correlation serves Π and the estimates of both phases."""

    mean: Pair
    variance: Pair  # of the phase II estimates, times the number of patients
    rho: float
    prior_sd: Pair = (0.0, 0.0)

    def covariance(self, sd: Pair, a: int, b: int) -> Array:
        return sd[a] * sd[b] * (1 if a == b else self.rho)

    def sampling_sd(self, size: Array) -> Pair:
        return np.sqrt(self.variance[0] / size), np.sqrt(self.variance[1] / size)

    def prior(self, a: int, b: int) -> Array:
        """Π, which is also the covariance of a phase II estimate with a phase III estimate."""
        return self.covariance(self.prior_sd, a, b)

    def phase2(self, size: Array, a: int, b: int) -> Array:
        return self.prior(a, b) + self.covariance(self.sampling_sd(size), a, b)


class Branch:
    """All that is known of Y_j and of phase III once Y_k = x."""

    def __init__(self, effects: Effects, k: int, rank: Rank, kappa: Array, size: Array, x: Array) -> None:
        self.effects, self.k, self.rank, self.size, self.x = effects, k, rank, size, x
        j, variance, surprise = 1 - k, effects.phase2(size, k, k), x - effects.mean[k]
        self.density = gaussian.density(surprise, sd=np.sqrt(variance))
        slope = effects.phase2(size, j, k) / variance
        other_sd = np.sqrt(effects.phase2(size, j, j) - slope**2 * variance)
        side = -1 if rank is Rank.WORST else 1
        limit = kappa if rank is Rank.ONLY else x
        # The branch is the event that a standard normal variable Z₀ is below this.
        self._limit = side * (limit - effects.mean[j] - slope * surprise) / other_sd
        self.probability = gaussian.cdf(self._limit)
        self._learnt = [effects.prior(a, k) / variance for a in (0, 1)]
        self._mean = [effects.mean[a] + self._learnt[a] * surprise for a in (0, 1)]
        self._with_z0 = [
            side * (effects.prior(a, j) - slope * effects.prior(a, k)) / other_sd for a in (0, 1)
        ]

    def both_below(self, bounds: Pair, errors: Pair, critical: float, sign: int = 1) -> Array:
        """P(this branch, and both lower confidence bounds of phase III are below `bounds` | x)."""
        effects = self.effects

        def covariance(a: int, b: int) -> Array:
            unknown = effects.prior(a, b) - self._learnt[a] * effects.prior(b, self.k)
            return unknown + effects.covariance(errors, a, b)

        sd = [np.sqrt(covariance(a, a)) for a in (0, 1)]
        h1, h2 = (sign * (bounds[a] + critical * errors[a] - self._mean[a]) / sd[a] for a in (0, 1))
        r1, r2 = (sign * self._with_z0[a] / sd[a] for a in (0, 1))
        return gaussian.cdf3(self._limit, h1, h2, r1, r2, covariance(0, 1) / (sd[0] * sd[1]))

    def both_above(self, bounds: Pair, errors: Pair, critical: float) -> Array:
        return self.both_below(bounds, errors, critical, sign=-1)


class Strategy(Protocol):
    """Who goes on to phase III, how large it is and what counts as success."""

    @property
    def ranks(self) -> Sequence[Rank]: ...

    def outcomes(self, branch: Branch) -> dict[str, Array]:
        """`size` and the probabilities of success given x, each times the indicator of the branch."""

    def success(self, mean: Mapping[str, Array]) -> tuple[dict[str, Array], Sequence[Array]]:
        """From the means of the outcomes, the result's columns and the probability of each gain."""


@dataclass(frozen=True)
class TwoEffects:
    effects: Effects
    strategy: Strategy

    def forecast(self, adjustments: Array, kappa: Array, sizes: Array) -> Forecast:
        mean = self.expectations(kappa, sizes)
        pgo, size = tidy(mean["pgo"]), np.maximum(mean["size"], TINY)
        n3 = np.ceil(size)
        success, rewarded = self.strategy.success(mean)
        columns = {"n2": sizes, "n3": n3, "n": sizes + n3, "n3_given_go": given(size, pgo), "pgo": pgo}
        return Forecast(columns | success, pgo, n3, rewarded)

    def expectations(self, kappa: Array, sizes: Array) -> dict[str, Array]:
        return self.integrate(self.strategy.outcomes, kappa, sizes)

    def integrate(
        self, outcomes: Callable[[Branch], dict[str, Array]], kappa: Array, sizes: Array
    ) -> dict[str, Array]:
        few, to_sizes = size_nodes(sizes)
        panels = self.panels(kappa.min(), kappa.max(), few)
        means: dict[str, Array] = {}
        for rank in self.strategy.ranks:
            for k in (0, 1):
                branch = Branch(self.effects, k, rank, kappa[:, None, None], few[:, None], panels.nodes)
                for name, g in {"pgo": branch.probability, **outcomes(branch)}.items():
                    means[name] = means.get(name, 0) + panels.beyond(branch.density * g, kappa[:, None])
        return {name: mean @ to_sizes.T for name, mean in means.items()}

    def panels(self, start: float, stop: float, sizes: Array) -> Panels:
        """Panels that follow 1/x² near 0 and the branches in their bulk, and widen in the tails."""
        effects = self.effects
        sd = np.sqrt([effects.phase2(sizes, k, k) for k in (0, 1)])
        # A correlation near ±1 turns the probabilities sharply.
        sharpness = min(1, 3 * np.sqrt(1 - effects.rho**2))
        low, high = min(effects.mean), max(effects.mean)

        def width(x: float) -> float:
            return sharpness * min(x / 2, max(2 * sd.min(), (x - high) / 4, (low - x) / 5))

        return Panels(march(start, max(high + REACH * sd.max(), stop + sd.max()), width))
