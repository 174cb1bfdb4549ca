"""Programmes with two effects as the validation report of drugdevelopR 1.0.0 computes them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from design.errors import DesignError
from design.programme.gaussian import cdf, cdf2
from design.programme.published.two_arm import Given, recast
from design.programme.quadrature import Array, Panels, size_nodes
from design.programme.search import Programme
from design.programme.two_effect_strategies import Arms, BothEndpoints, EitherEndpoint, at_least, categories
from design.programme.two_effects import Branch, Effects, Pair, Rank, TwoEffects


def _with_strategy(programme: Programme, kind: type) -> Programme:
    model: Any = programme.model
    return replace(programme, model=replace(model, strategy=recast(model.strategy, kind)))


class _FirstArmsSize(Arms):
    def size(self, k: int, treatments: int, x: Array) -> Array:
        return super().size(0, treatments, x)


def cost_with_first_rate(programme: Programme, given: Given) -> Programme:
    return _with_strategy(programme, _FirstArmsSize)


class _IndependentOs(EitherEndpoint):
    def success(self, mean: Mapping[str, Array]) -> tuple[dict[str, Array], Sequence[Array]]:
        overall, share = categories(mean), mean["OS"]
        return self.columns(overall, share), [
            *(p * share for p in overall),
            *(p * (1 - share) for p in overall),
        ]


@dataclass(frozen=True)
class _SurvivalEndpoints(TwoEffects):
    strategy: _IndependentOs

    def expectations(self, kappa: Array, sizes: Array) -> dict[str, Array]:
        return self.integrate(self._outcomes, kappa, sizes) | {"OS": self._os(sizes)}

    def _leads(self, size: Array) -> Pair:
        """The probability that each endpoint has the better phase II estimate."""
        effects = self.effects
        spread = effects.phase2(size, 0, 0) + effects.phase2(size, 1, 1) - 2 * effects.phase2(size, 0, 1)
        first = cdf((effects.mean[0] - effects.mean[1]) / np.sqrt(spread))
        return first, 1 - first

    def _outcomes(self, branch: Branch) -> dict[str, Array]:
        standard, r, mean = self.strategy.standard, self.strategy.event_fraction, self.effects.mean
        precision = (standard.z_alpha + standard.z_beta) / branch.x

        def success(step: float, number: int) -> Array:
            h1, h2 = (
                standard.z_alpha + (step - mean[k] * math.sqrt(r[k] / number)) * precision for k in (0, 1)
            )
            return 1 - cdf2(h1, h2, self.effects.rho)

        first, second = (branch.probability * lead for lead in self._leads(branch.size))
        successes = [first * success(step, 1) + second * success(step, 2) for step in standard.steps]
        return {"size": branch.probability * 4 * precision**2, **at_least(successes)}

    def _os(self, sizes: Array) -> Array:
        """The power of endpoint 2, averaged over every phase II estimate, go or not."""
        standard, r = self.strategy.standard, self.strategy.event_fraction
        few, to_sizes = size_nodes(sizes)
        edges = self.panels(1e-4, 2 * max(map(abs, self.effects.mean)), few).edges
        panels = Panels(np.concatenate([-edges[::-1], [0], edges]))
        branches = [Branch(self.effects, k, Rank.BEST, None, few[:, None], panels.nodes) for k in (0, 1)]
        density = sum(branch.density * branch.probability for branch in branches)
        drift = self.effects.mean[1] * (standard.z_alpha + standard.z_beta) / np.abs(panels.nodes)
        powers = [
            (density * cdf(drift * math.sqrt(r[1] / own) - standard.z_alpha)) @ panels.weights for own in r
        ]
        return to_sizes @ sum(lead * power for lead, power in zip(self._leads(few), powers, strict=True))


def confuse_survival_endpoints(programme: Programme, given: Given) -> Programme:
    model: Any = programme.model
    return replace(programme, model=_SurvivalEndpoints(model.effects, recast(model.strategy, _IndependentOs)))


class _VarianceAsSd(Effects):
    def sampling_sd(self, size: Array) -> Pair:
        return self.variance[0] / size, self.variance[1] / size


@dataclass(frozen=True)
class _SizedOnRawScale(TwoEffects):
    raw: Effects

    def expectations(self, kappa: Array, sizes: Array) -> dict[str, Array]:
        def size(branch: Branch) -> dict[str, Array]:
            return {"size": self.strategy.outcomes(branch)["size"]}

        mistaken = TwoEffects(self.raw, self.strategy).integrate(size, kappa, sizes)
        return super().expectations(kappa, sizes) | {"size": mistaken["size"]}


def size_on_raw_scale(programme: Programme, given: Given) -> Programme:
    variance = 4 * given["sigma1"] ** 2, 4 * given["sigma2"] ** 2
    raw = _VarianceAsSd((given["Delta1"], given["Delta2"]), variance, given["rho"])
    return replace(programme, model=recast(programme.model, _SizedOnRawScale, raw=raw))


class _MediumAsRemainder(BothEndpoints):
    def outcomes(self, branch: Branch) -> dict[str, Array]:
        error = branch.x / math.sqrt(self.standard.z_alpha + self.standard.z_beta)
        total = branch.both_above((0, 0), (error, error), self.standard.z_alpha)
        return super().outcomes(branch) | {"total": total}

    def success(self, mean: Mapping[str, Array]) -> tuple[dict[str, Array], Sequence[Array]]:
        small, _, large = categories(mean)
        rewarded = [small, mean["total"] - small - large, large]
        return {"sProg": mean["total"], **at_least(rewarded, "sProg")}, rewarded


def pay_remainder_as_medium(programme: Programme, given: Given) -> Programme:
    return _with_strategy(programme, _MediumAsRemainder)


def refuse_random_prior(programme: Programme, given: Given) -> Programme:
    raise DesignError(
        "as_published",
        "cannot be used with a prior on two endpoints: drugdevelopR's result depends on one random draw and "
        "changes with its seed; set fixed to true, or leave as_published out",
    )
