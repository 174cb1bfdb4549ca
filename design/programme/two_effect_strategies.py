"""Phase III with two effects: several arms, either of two endpoints, or both of two."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from design.programme.economics import given, tidy
from design.programme.gaussian import cdf2, upper_quantile
from design.programme.quadrature import Array, root
from design.programme.strategies import Standard
from design.programme.two_effects import Branch, Pair, Rank

SHARED_CONTROL = 0.5  # the correlation of two comparisons with one control arm


@cache
def dunnett(alpha: float) -> float:
    """The one-sided critical value for two treatments against one control."""

    def excess(c: float) -> float:
        return float(cdf2(c, c, SHARED_CONTROL)) - (1 - alpha)

    return root(excess, upper_quantile(alpha), upper_quantile(alpha / 2))


def at_least(probabilities: Sequence[Array], name: str = "T") -> dict[str, Array]:
    """Names the probabilities of an effect that is at least small, at least medium, and large."""
    return {f"{name}{i}": probability for i, probability in enumerate(probabilities, start=1)}


def categories(mean: Mapping[str, Array], name: str = "T") -> list[Array]:
    """The probabilities of a small, a medium and a large effect, from those of `at_least`."""
    first, second, third = (mean[f"{name}{i}"] for i in (1, 2, 3))
    return [tidy(p) for p in (first - second, second - third, third)]


def by_effect(probabilities: Sequence[Array]) -> dict[str, Array]:
    """Columns for the categories, where drugdevelopR's own leave them out."""
    return dict(zip(("sProg_small", "sProg_medium", "sProg_large"), probabilities, strict=True))


@dataclass(frozen=True)
class Arms:
    """The best treatment goes on, or every promising one. Three arms are sized on the weaker estimate."""

    standard: Standard
    variance: Pair  # of each comparison, times the patients in an arm
    null_variance: Pair
    all_promising: bool

    @property
    def ranks(self) -> Sequence[Rank]:
        return (Rank.ONLY, Rank.WORST) if self.all_promising else (Rank.BEST,)

    def critical(self, treatments: int) -> float:
        return dunnett(self.standard.alpha) if treatments == 2 else self.standard.z_alpha

    def constant(self, k: int, treatments: int) -> float:
        """A, such that each arm has A/x² patients."""
        return self.standard.size_constant(self.null_variance[k], self.variance[k], self.critical(treatments))

    def size(self, k: int, treatments: int, x: Array) -> Array:
        return (treatments + 1) * self.constant(k, treatments) / x**2

    def outcomes(self, branch: Branch) -> dict[str, Array]:
        k, treatments = branch.k, 2 if branch.rank is Rank.WORST else 1
        error = branch.x * math.sqrt(self.variance[k] / self.constant(k, treatments))

        def success(step: float) -> Array:
            first, second = (step if a == k or treatments == 2 else math.inf for a in (0, 1))
            failure = branch.both_below((first, second), (error, error), self.critical(treatments))
            return branch.probability - failure

        successes = [success(step) for step in self.standard.steps]
        size = branch.probability * self.size(k, treatments, branch.x)
        return {"size": size, f"arms{treatments + 1}": successes[0], **at_least(successes)}

    def success(self, mean: Mapping[str, Array]) -> tuple[dict[str, Array], Sequence[Array]]:
        two, three = (tidy(mean.get(name, 0.0)) for name in ("arms2", "arms3"))
        rewarded = categories(mean)
        return {"sProg": two + three, "sProg2": two, "sProg3": three, **by_effect(rewarded)}, rewarded


@dataclass(frozen=True)
class EitherEndpoint:
    """Two time-to-event endpoints. The better estimate sizes phase III, and the larger bound grades it."""

    standard: Standard
    event_fraction: Pair
    ranks = (Rank.BEST,)

    def outcomes(self, branch: Branch) -> dict[str, Array]:
        steps, r = self.standard.steps, self.event_fraction
        size = self.standard.size_constant(4, 4) / (r[branch.k] * branch.x**2)
        errors = 2 / np.sqrt(r[0] * size), 2 / np.sqrt(r[1] * size)

        @cache
        def below(first: float, second: float) -> Array:
            return branch.both_below((first, second), errors, self.standard.z_alpha)

        success = [branch.probability - below(t, t) for t in steps]
        without_first = [below(0, math.inf) - below(min(0, t), t) for t in steps]
        return {"size": branch.probability * size, **at_least(success), **at_least(without_first, "U")}

    def success(self, mean: Mapping[str, Array]) -> tuple[dict[str, Array], Sequence[Array]]:
        overall, without_first = categories(mean), categories(mean, "U")
        first_significant = tidy(1 - given(sum(without_first), sum(overall)))
        with_first = [p - q for p, q in zip(overall, without_first, strict=True)]
        return self.columns(overall, first_significant), [*with_first, *without_first]

    def columns(self, overall: Sequence[Array], first_significant: Array) -> dict[str, Array]:
        columns = {"sProg": sum(overall), "sProg2": overall[1], "sProg3": overall[2], "OS": first_significant}
        return columns | by_effect(overall)


@dataclass(frozen=True)
class BothEndpoints:
    """Two normal endpoints. The weaker sizes phase III, and unless `relaxed` grades it too."""

    standard: Standard
    relaxed: bool
    ranks = (Rank.WORST,)

    def outcomes(self, branch: Branch) -> dict[str, Array]:
        steps = self.standard.steps
        size = self.standard.size_constant(4, 4) / branch.x**2
        error = 2 / np.sqrt(size)

        @cache
        def above(first: float, second: float) -> Array:
            return branch.both_above((first, second), (error, error), self.standard.z_alpha)

        if self.relaxed:
            success = [above(t, steps[0]) + above(steps[0], t) - above(t, t) for t in steps]
        else:
            success = [above(t, t) for t in steps]
        return {"size": branch.probability * size, **at_least(success)}

    def success(self, mean: Mapping[str, Array]) -> tuple[dict[str, Array], Sequence[Array]]:
        rewarded = categories(mean)
        return {"sProg": sum(rewarded), **at_least(rewarded, "sProg")}, rewarded
