"""From spending functions to bounds, and to the drift that gives a design its power."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from scipy.optimize import brentq
from scipy.special import ndtri, ndtri_exp

from design import checks
from design.errors import DesignError, DesignWarning
from design.sequential.arguments import error_rates, increasing
from design.sequential.boundaries import Boundaries
from design.sequential.spending import Spending, checked_spending
from design.sequential.walk import Walk

_SMALLEST_FINAL_BETA = 1e-10  # with less, the last interim's bounds meet to within rounding error


@dataclass(frozen=True)
class Rule:
    """A planned group-sequential test. Information is counted in fractions of the planned total."""

    fractions: list[float]
    efficacy: Spending
    futility: Spending | None
    binding: bool
    beta: float

    @property
    def fixed_drift(self) -> float:
        """The drift that a single analysis needs."""
        return float(-ndtri(self.efficacy.total) - ndtri(self.beta))

    def solve(self) -> tuple[float, Boundaries]:
        """The drift at which the planned design has its power, and the bounds there."""
        log_final_beta = (
            self.futility.log_spends(self.fractions)[-1] if self.futility else math.log(self.beta)
        )
        if self.futility and log_final_beta < math.log(_SMALLEST_FINAL_BETA):
            raise DesignError(
                "futility_spending",
                "leaves no type II error for the final look, which no trial would then reach: "
                "spend more slowly, or drop the last interim look",
            )
        fixed_efficacy = self._efficacy_unless_binding(self.fractions)

        @cache
        def attempt(drift: float) -> tuple[Boundaries, float]:
            return self._bounds(self.fractions, drift, fixed_efficacy)

        def excess_misses(drift: float) -> float:
            # Interim looks spend their beta by construction. Probits make the last one's nearly linear.
            return float(ndtri(min(max(attempt(drift)[1], 1e-300), 1 - 1e-16)) - ndtri_exp(log_final_beta))

        # No sequential test is more powerful than the single analysis.
        low, high = self.fixed_drift * 0.999, self.fixed_drift * 1.1
        while excess_misses(high) > 0:
            low, high = high, high * 1.25
        drift = brentq(excess_misses, low, high, xtol=1e-13, maxiter=200)
        boundaries = attempt(drift)[0]
        if -math.inf in boundaries.efficacy:
            raise DesignError(
                "futility_spending",
                "stops so many trials early that alpha cannot be spent: "
                "spend more slowly, or make the bound non-binding",
            )
        return drift, boundaries

    def at(self, information: Sequence[float], drift: float) -> Boundaries:
        """The bounds for the looks really held. The last one spends all that is left."""
        found, _ = self._bounds(information, drift, self._efficacy_unless_binding(information))
        efficacy, futility = list(found.efficacy), found.futility and list(found.futility)
        if futility and -math.inf in efficacy:
            # Any bound keeps alpha here, so take one that cannot turn a poor result into a success.
            first = efficacy.index(-math.inf)
            spends = self.efficacy.log_spends(spending_times(information))
            efficacy[first:] = [-float(ndtri_exp(spend)) for spend in spends[first:]]
            found, _ = self._bounds(information, drift, efficacy)
            warnings.warn(
                f"The binding futility bound lets too few trials reach look {first + 1} to spend the alpha "
                "that is left. From that look on, the nominal level is the alpha allotted to the look, "
                "which is conservative.",
                DesignWarning,
                stacklevel=3,
            )
        return found

    def _efficacy_unless_binding(self, information: Sequence[float]) -> list[float] | None:
        """The efficacy bounds, where they depend on neither the futility bounds nor the drift."""
        if self.binding:
            return None
        null, bounds = Walk.start(0.0), []
        for index, spend in enumerate(self.efficacy.log_spends(spending_times(information))):
            bounds.append(null.upper_bound(information[index], spend))
            if index + 1 < len(information):
                null = null.past(information[index], -math.inf, bounds[-1], information[index + 1])
        return bounds

    def _bounds(
        self, information: Sequence[float], drift: float, fixed_efficacy: list[float] | None
    ) -> tuple[Boundaries, float]:
        """The bounds at this drift, and the probability of reaching the last look and failing there."""
        alphas = self.efficacy.log_spends(spending_times(information))
        betas = self.futility.log_spends(spending_times(information)) if self.futility else None
        null, alternative = Walk.start(0.0), Walk.start(drift)
        efficacy, futility = [], []
        for index, time in enumerate(information):
            upper = fixed_efficacy[index] if fixed_efficacy else null.upper_bound(time, alphas[index])
            efficacy.append(upper)
            if index + 1 == len(information):
                break
            lower = min(alternative.lower_bound(time, betas[index]), upper) if betas else -math.inf
            futility.append(lower)
            alternative = alternative.past(time, lower, upper, information[index + 1])
            if not fixed_efficacy:
                null = null.past(time, lower, upper, information[index + 1])
        found = Boundaries(list(information), efficacy, [*futility, upper] if betas else None)
        return found, alternative.below(time, upper)


def spending_times(information: Sequence[float]) -> list[float]:
    return [*information[:-1], 1.0]


def checked_rule(
    *,
    information_fractions: object,
    alpha: object,
    power: object,
    efficacy_spending: object = None,
    efficacy_parameter: object = None,
    futility_spending: object = None,
    futility_parameter: object = None,
    binding_futility: object = False,
) -> Rule:
    fractions = increasing("information_fractions", information_fractions, at_most=1 + 1e-9)
    if not math.isclose(fractions[-1], 1):
        raise DesignError("information_fractions", f"must end with 1, the final look, not {fractions[-1]!r}")
    one_sided, target = error_rates(alpha, power)
    efficacy = checked_spending("efficacy", efficacy_spending, efficacy_parameter, one_sided)
    if efficacy is None:
        raise DesignError("efficacy_spending", "is needed: name a spending function, such as obrien_fleming")
    futility = checked_spending("futility", futility_spending, futility_parameter, 1 - target)
    binding = checks.flag("binding_futility", binding_futility)
    if binding and futility is None:
        raise DesignError("binding_futility", "has no meaning without futility_spending")
    return Rule([*fractions[:-1], 1.0], efficacy, futility, binding, 1 - target)
