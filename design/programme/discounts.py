"""Bias adjustment: phase III is planned on t = λ·y − h instead of the phase II estimate y."""

from dataclasses import dataclass

import numpy as np

from design.programme.gaussian import upper_quantile
from design.programme.quadrature import Array


@dataclass(frozen=True)
class Discount:
    """Its parameter is the retention factor λ or, if `additive`, the level of a lower confidence bound."""

    method: str
    additive: bool
    decides_on_discounted: bool

    def terms(self, parameter: Array, variance: float, size: Array) -> tuple[Array, Array]:
        """λ and h after a phase II whose estimate has variance `variance`/`size`."""
        if self.additive:
            return np.ones_like(parameter), upper_quantile(parameter) * np.sqrt(variance / size)
        return parameter, np.zeros_like(parameter * size)

    def threshold(self, kappa: Array, retention: Array, shift: Array) -> Array:
        """τ, such that the programme goes on when t ≥ τ."""
        if self.decides_on_discounted:
            return kappa
        return kappa - shift if self.additive else retention * kappa


MULTIPLICATIVE = Discount("multipl.", additive=False, decides_on_discounted=False)
ADDITIVE = Discount("add.", additive=True, decides_on_discounted=False)
METHODS = {
    "multiplicative": (MULTIPLICATIVE,),
    "additive": (ADDITIVE,),
    "both": (MULTIPLICATIVE, ADDITIVE),
    "all": (
        MULTIPLICATIVE,
        ADDITIVE,
        Discount("multipl2.", additive=False, decides_on_discounted=True),
        Discount("add2.", additive=True, decides_on_discounted=True),
    ),
}
