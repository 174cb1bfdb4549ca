"""The two-arm programme: an endpoint, a prior, a discount and a phase III strategy.

Phase II of size m gives y | x ~ N(θ(x), v(x)/m). Phase III is planned on t = λ·y − h and is run when
t ≥ τ. Every output is ⟨g⟩ = E[g(x, t)·1{t ≥ τ}], for a kernel g that depends on no choice of the design.
Results have the axes (adjustment, threshold, size).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

import numpy as np

from design.programme.discounts import MULTIPLICATIVE, Discount
from design.programme.economics import TINY, Forecast, given, tidy
from design.programme.endpoints import Endpoint
from design.programme.gaussian import cdf
from design.programme.priors import Prior
from design.programme.quadrature import ORDER, REACH, Array, Panels, march, size_nodes
from design.programme.strategies import Standard, Strategy, Trial

Kernel: TypeAlias = Callable[[Array, Array], dict[str, Array]]  # of x and t

LEAST_THRESHOLD = 1e-6  # the size C/t² has no finite mean unless τ > 0
_STEP_EDGES = np.array([-0.03, -0.006, 0.006, 0.03, 0.09])  # for small t, g is nearly a step in θ
_WORKSPACE = 200_000  # densities held at once


class Planning(NamedTuple):
    """The law of t given x, with the axes (adjustment, size, x)."""

    mean: Array
    sd: Array


@dataclass(frozen=True)
class TwoArm:
    endpoint: Endpoint
    prior: Prior
    standard: Standard
    strategy: Strategy = field(default_factory=Strategy)
    discount: Discount = MULTIPLICATIVE  # with λ = 1, no adjustment
    offset: float = 0.0  # γ, added to x in phase III

    def trial(self, x: Array, t: Array) -> Trial:
        variance = self.endpoint.variance(x)
        constant = self.standard.size_constant(self.endpoint.null_variance(x), variance)
        effect = self.endpoint.effect(x + self.offset)
        return Trial(constant / t**2, effect, t * np.sqrt(variance / constant), self.standard)

    def kernel(self, x: Array, t: Array) -> dict[str, Array]:
        return {"pgo": 1.0, **self.strategy.outcomes(lambda effect: self.trial(x, effect), t)}

    def discount_terms(self, adjustment: Array, size: Array) -> tuple[Array, Array]:
        return self.discount.terms(adjustment, self.endpoint.variance(self.prior.centre), size)

    def forecast(self, adjustments: Array, kappa: Array, sizes: Array) -> Forecast:
        mean = self.expectations(adjustments, kappa, sizes)
        k, endpoint = self.strategy.trials, self.endpoint
        columns = {name: tidy(value) for name, value in mean.items() if "size" not in name}
        rewarded = [columns[f"sProg{i}"] + columns.get(f"sProg{i}3", 0) for i in (1, 2, 3)]
        columns["sProg"] = sum(rewarded)
        each = endpoint.phase3_counts(np.maximum(mean["size"], TINY))
        for unit, phase2 in endpoint.phase2_counts(sizes).items():
            phase3 = k * endpoint.whole(unit, each[unit])
            columns |= {f"{unit}2": phase2, f"{unit}3": phase3, unit: phase2 + phase3}
            columns[f"{unit}3_given_go"] = given(k * each[unit], columns["pgo"])
        if "third_size" in mean:
            for unit, third in endpoint.phase3_counts(np.maximum(mean["third_size"], TINY)).items():
                columns[f"{unit}33"] = endpoint.whole(unit, third)
        trials = k * columns["pgo"] + columns.get("pgo3", 0)
        return Forecast(columns, trials, columns["n3"] + columns.get("n33", 0), rewarded)

    def expectations(self, adjustments: Array, kappa: Array, sizes: Array) -> dict[str, Array]:
        """⟨g⟩ for each kernel g, or NaN where τ ≤ 0."""
        adjustment = adjustments[:, None, None]
        tau = self.discount.threshold(kappa[:, None], *self.discount_terms(adjustment, sizes))
        few, to_sizes = size_nodes(sizes)
        x, probability = self.prior_nodes(sizes[-1])
        law = self.planning(adjustment, few[:, None], x)
        panels = t_panels(tau, law, probability)
        names, summed = _sum_out_x(self.kernel, x, probability, law, panels.nodes)
        if tau.shape[-1] == 1:
            means = panels.beyond(summed[:, :, None], tau) @ to_sizes.T
        else:  # the means are not smooth in the size where it takes τ to 0
            means = panels.beyond((to_sizes @ summed)[:, :, None], tau)
        return dict(zip(names, np.where(tau > LEAST_THRESHOLD, means, np.nan), strict=True))

    def go_probability(self, kappa: float, size: float) -> float:
        """Of one design without adjustment. Unlike `expectations`, for any threshold."""
        x, probability = self.prior_nodes(size)
        law = self.planning(1.0, size, x)
        return float(cdf((law.mean - kappa) / law.sd) @ probability)

    def planning(self, adjustment: Array, size: Array, x: Array) -> Planning:
        retention, shift = self.discount_terms(adjustment, size)
        mean = retention * self.endpoint.effect(x) - shift
        return Planning(mean, retention * np.sqrt(self.endpoint.variance(x) / size))

    def prior_nodes(self, size: float, around_steps: Array = _STEP_EDGES) -> tuple[Array, Array]:
        """Values of x and their probabilities, with panel edges at these distances from each step in θ."""
        effects = np.add.outer([0, *self.standard.steps], around_steps).ravel()
        breaks = self.endpoint.unknown(effects) - self.offset
        return self.prior.nodes(lambda edges: self.endpoint.rule(edges, size, self.offset), breaks)


@dataclass(frozen=True)
class SkipPhase2(TwoArm):
    """No phase II: one trial is planned on the median of the prior."""

    def planned(self) -> float:
        return self.prior.median()

    def expectations(self, adjustments: Array, kappa: Array, sizes: Array) -> dict[str, Array]:
        planned, standard = self.planned(), self.standard
        t = self.endpoint.effect(planned)
        if t <= LEAST_THRESHOLD:
            return dict.fromkeys(("pgo", "size", "sProg1", "sProg2", "sProg3"), np.nan)
        error = t / (standard.z_alpha + standard.z_beta)
        x, probability = self.prior_nodes(1, error * (standard.z_alpha + np.arange(-8, 9, 2)))
        trial = Trial(self.trial(planned, t).size, self.endpoint.effect(x + self.offset), error, standard)
        success = self.strategy.rule(trial).columns()
        return {"pgo": 1.0, "size": trial.size} | {name: p @ probability for name, p in success.items()}


def t_panels(tau: Array, law: Planning, probability: Array) -> Panels:
    """Panels that follow 1/t² near 0, the density of t in its bulk, and widen in its tail."""
    likely = probability > 1e-6 * probability.max()
    sd, top = law.sd[..., likely].min(axis=1), law.mean[..., likely].max(axis=1)

    def width(t: float) -> float:
        return min(t if t < 0.02 else t / 2, np.maximum(3 * sd, (t - top) / 2).min())

    start = np.min(tau, where=tau > LEAST_THRESHOLD, initial=1.0)
    stop = max((law.mean + REACH * law.sd).max(), tau.max())
    return Panels(march(start, stop, width))


def _sum_out_x(
    kernel: Kernel, x: Array, probability: Array, law: Planning, nodes: Array
) -> tuple[list[str], Array]:
    """Σₓ P(x)·g(x, t)·density(t | x) for each kernel g, with the axes (g, adjustment, size, t)."""
    designs = law.mean.shape[:2]
    mean, sd = (part.reshape(-1, len(x)).T for part in law)
    lowest, highest = (mean - REACH * sd).min(axis=1), (mean + REACH * sd).max(axis=1)
    # ln(P(x)·density) is a quadratic in t, so one matrix product tabulates it.
    constant = np.log(probability[:, None] / (math.sqrt(2 * math.pi) * sd)) - (mean / sd) ** 2 / 2
    quadratic = np.ascontiguousarray([-0.5 / sd**2, mean / sd**2, constant])
    pieces = []
    step = max(ORDER // 2, _WORKSPACE // mean.size)
    for first in range(0, len(nodes), step):
        t = nodes[first : first + step]
        reached = np.flatnonzero((lowest < t[-1]) & (highest > t[0]))
        near = slice(reached[0], reached[-1] + 1) if len(reached) else slice(1)
        kernels = kernel(x[near], t[:, None])
        weight = np.vander(t, 3) @ quadratic[:, near].reshape(3, -1)
        np.exp(np.maximum(weight, -200, out=weight), out=weight)  # underflow is slow
        g = np.stack(np.broadcast_arrays(*kernels.values()), axis=1)
        pieces.append(g @ weight.reshape(len(t), g.shape[-1], -1))
    summed = np.concatenate(pieces).transpose(1, 2, 0)
    return list(kernels), summed.reshape(len(kernels), *designs, len(nodes))
