"""Size and power of a single test whose statistic is approximately normal."""

import math
from dataclasses import dataclass

from scipy.special import ndtr, ndtri

from design import checks
from design.errors import DesignError


@dataclass(frozen=True)
class NormalTest:
    """The standard deviations are those of the effect's estimate times √n."""

    effect: float
    null_sd: float
    alternative_sd: float
    alpha: float

    def size(self, power: float) -> float:
        distance = float(ndtri(power) * self.alternative_sd - ndtri(self.alpha) * self.null_sd)
        if distance <= 0:
            raise DesignError("power", f"is so low ({power:g}) that a trial of any size has it: raise it")
        return (distance / self.effect) ** 2

    def power(self, size: float) -> float:
        margin = self.effect * math.sqrt(size) + ndtri(self.alpha) * self.null_sd
        return float(ndtr(margin / self.alternative_sd))


def round_up(value: float) -> int:
    """The next whole number, not counting rounding error as a fraction."""
    return math.ceil(value * (1 - 1e-13))


def arm_sizes(size: float, allocation_ratio: float) -> tuple[int, int]:
    """Control and experimental, each rounded up."""
    control = size / (1 + allocation_ratio)
    return round_up(control), round_up(control * allocation_ratio)


def checked_allocation(allocation_ratio: object) -> float:
    return checks.number("allocation_ratio", allocation_ratio, at_least=0.001, at_most=1000)


def checked_size(sample_size: object) -> float | None:
    return None if sample_size is None else checks.number("sample_size", sample_size, at_least=1)
