"""What differs between time-to-event, normal and binary endpoints in a two-arm trial.

The unknown is x. Its effect θ(x) is on a scale where larger is better, and a trial of size m
estimates θ with variance v(x)/m.
"""

import math
from dataclasses import dataclass

import numpy as np

from design.programme.quadrature import Array, Panels, split

ORDER = 8  # nodes in a panel of x


@dataclass(frozen=True)
class Scale:
    """The scale on which users state effects, thresholds and the boundaries of categories."""

    measure: str
    column: str  # of the threshold
    is_ratio: bool

    def effect(self, stated: Array) -> Array:
        return -np.log(stated) if self.is_ratio else stated

    def stated(self, effect: Array) -> Array:
        return np.exp(-effect) if self.is_ratio else effect


HAZARD_RATIO = Scale("hazard ratio", "HRgo", is_ratio=True)
RISK_RATIO = Scale("risk ratio", "RRgo", is_ratio=True)
DIFFERENCE = Scale("standardised difference", "Kappa", is_ratio=False)


def even(size: Array) -> Array:
    return 2 * np.ceil(size / 2)


class Endpoint:
    """As it stands, an endpoint whose unknown is the effect itself and whose sizes count patients."""

    def effect(self, x: Array) -> Array:
        return x

    def unknown(self, effect: Array) -> Array:
        return effect

    def variance(self, x: Array) -> Array:
        return np.full(np.shape(x), 4.0)

    def null_variance(self, x: Array) -> Array:
        return self.variance(x)

    def phase2_counts(self, size: Array) -> dict[str, Array]:
        return {"n": size}

    def phase3_counts(self, size: Array) -> dict[str, Array]:
        """Patients `n` and, where they differ from its size, events `d` of a trial; not rounded."""
        return {"n": size}

    def whole(self, unit: str, count: Array) -> Array:
        """Patients fill two equal arms."""
        return even(count) if unit == "n" else np.ceil(count)

    def rule(self, edges: Array, size: float, offset: float) -> tuple[Array, Array]:
        """Nodes and weights in x, fine enough for the likelihood of a trial of this size."""
        panels = Panels(split(edges, min(0.25, 5 / math.sqrt(size))), ORDER)
        return panels.nodes, panels.weights


@dataclass(frozen=True)
class Normal(Endpoint):
    """x is the standardised difference in means."""


@dataclass(frozen=True)
class TimeToEvent(Endpoint):
    """x is −ln(hazard ratio). Sizes count events, which a fraction ξ of the patients have."""

    xi2: float = 1.0
    xi3: float = 1.0

    def phase2_counts(self, size: Array) -> dict[str, Array]:
        # 168/0.7 is held as just over 240.
        return {"n": even(np.maximum(size / self.xi2 - 1e-9, 0)), "d": size}

    def phase3_counts(self, size: Array) -> dict[str, Array]:
        return {"n": size / self.xi3, "d": size}


@dataclass(frozen=True)
class Binary(Endpoint):
    """x is the experimental arm's rate of a harmful event, and θ is −ln(risk ratio)."""

    p0: float

    def effect(self, x: Array) -> Array:
        return -np.log(np.maximum(x, 1e-12) / self.p0)

    def unknown(self, effect: Array) -> Array:
        return self.p0 * np.exp(-effect)

    def variance(self, x: Array) -> Array:
        return 2 * ((1 - self.p0) / self.p0 + (1 - x) / x)

    def null_variance(self, x: Array) -> Array:
        pooled = (self.p0 + x) / 2
        return 4 * (1 - pooled) / pooled

    def rule(self, edges: Array, size: float, offset: float) -> tuple[Array, Array]:
        """In √x, which removes the variance's pole, and crowded where either phase's rate nears 0."""
        rare = self.unknown(np.array([0.75, 1.5, 2.5, 4, 6, 8, 11, 15]))
        edges = np.unique(np.clip(np.concatenate([edges, rare, rare - offset]), edges[0], edges[-1]))
        panels = Panels(split(np.sqrt(edges), min(0.1, 1.77 / math.sqrt(size))), ORDER)
        return panels.nodes**2, 2 * panels.nodes * panels.weights
