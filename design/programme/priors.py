"""What is believed of the unknown x before phase II: a fixed value, or a mixture of normal laws."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.special import log_ndtr

from design.programme.quadrature import Array, root

Rule: TypeAlias = Callable[[Array], tuple[Array, Array]]  # panel edges to nodes and weights

_EDGES = np.array([0, 2.5, 4.75, 7])  # in standard deviations from a component's mean
_NEGLIGIBLE = 1e-15


@dataclass(frozen=True)
class Fixed:
    value: float

    @property
    def centre(self) -> float:
        return self.value

    def median(self) -> float:
        return self.value

    def nodes(self, rule: Rule, breaks: Array) -> tuple[Array, Array]:
        return np.array([self.value]), np.ones(1)


class Component(NamedTuple):
    weight: float
    mean: float
    sd: float

    def log_mass(self, low: float, high: float) -> float:
        """ln P(low < x < high), which stays accurate far out in either tail."""
        near, far = (high - self.mean) / self.sd, (low - self.mean) / self.sd
        if far > 0:
            near, far = -far, -near
        share = -math.expm1(log_ndtr(far) - log_ndtr(near))
        return float(log_ndtr(near)) + math.log(share) if share > 0 else -math.inf


@dataclass(frozen=True)
class Mixture:
    """Normal components between `low` and `high`. If `truncated`, each is rescaled to mass 1 there."""

    components: tuple[Component, ...]
    low: float = -math.inf
    high: float = math.inf
    truncated: bool = False

    @property
    def centre(self) -> float:
        return sum(part.weight * part.mean for part in self.components)

    @property
    def mass(self) -> float:
        if self.truncated:
            return 1.0
        return sum(part.weight * math.exp(part.log_mass(self.low, self.high)) for part in self.components)

    def density(self, x: Array) -> Array:
        total = np.zeros_like(x)
        for part in self.components:
            kept = part.log_mass(self.low, self.high) if self.truncated else 0.0
            total += part.weight / part.sd * np.exp(-0.5 * ((x - part.mean) / part.sd) ** 2 - kept)
        return total / math.sqrt(2 * math.pi)

    def median(self) -> float:
        low, high = (self.low, self.high) if self.truncated else (-math.inf, math.inf)

        def excess(x: float) -> float:
            # Tails are summed apart from whole weights, or two distant modes would leave the root flat.
            wholes, tails = -0.5, 0.0
            for part in self.components:
                kept = part.log_mass(low, high)
                below, above = math.exp(part.log_mass(low, x) - kept), math.exp(part.log_mass(x, high) - kept)
                wholes += part.weight * (below > above)
                tails += part.weight * (-above if below > above else below)
            return wholes + tails

        edges = self._edges()
        return root(excess, edges.min(), edges.max())

    def nodes(self, rule: Rule, breaks: Array) -> tuple[Array, Array]:
        """Values of x and their probabilities. The integrand may turn sharply at the `breaks`."""
        edges = self._edges()
        x, weights = rule(np.unique(np.clip(np.concatenate([edges, breaks]), edges.min(), edges.max())))
        probability = weights * self.density(x)
        return x[probability > _NEGLIGIBLE], probability[probability > _NEGLIGIBLE]

    def _edges(self) -> Array:
        """Where each component has fallen from its peak within the support by the same factors."""
        edges = []
        for part in self.components:
            if part.weight > 0:
                outside = max(self.low - part.mean, part.mean - self.high, 0)
                distance = np.hypot(outside, part.sd * _EDGES)
                edges += [part.mean - distance, part.mean + distance]
        return np.clip(np.concatenate(edges), self.low, self.high)


Prior: TypeAlias = Fixed | Mixture
