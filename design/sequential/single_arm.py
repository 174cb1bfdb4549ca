"""The exact one-stage binomial design."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from scipy.special import betainc, ndtri

from design import checks
from design.errors import DesignError
from design.sequential.arguments import error_rates
from design.sequential.walk import Array

_LARGEST_SIZE = 250_000
_TIE = 1e-12  # relative: a tail that equals alpha exactly must not fail by rounding error


@dataclass(frozen=True)
class ExactTest:
    null: float
    alternative: float
    alpha: float

    @property
    def upwards(self) -> bool:
        return self.alternative > self.null

    def critical_counts(self, sizes: NDArray[np.int64]) -> NDArray[np.int64]:
        needed = self._needed(sizes)
        return needed if self.upwards else sizes - needed

    def rejection(self, sizes: NDArray[np.int64], proportion: float) -> Array:
        """The probability of rejecting the null at each size, if this is the true proportion."""
        return _at_least(self._needed(sizes), sizes, self._oriented(proportion))

    def _oriented(self, proportion: float) -> float:
        """A test for a fall is a test for a rise in the patients without the outcome."""
        return proportion if self.upwards else 1 - proportion

    def _needed(self, sizes: NDArray[np.int64]) -> NDArray[np.int64]:
        """The smallest oriented count whose upper tail is within alpha, stepped to from a normal guess."""
        null, level, z = self._oriented(self.null), self.alpha * (1 + _TIE), -ndtri(self.alpha)
        guess = sizes * null + z * np.sqrt(sizes * null * (1 - null)) + (z**2 - 1) * (1 - 2 * null) / 6
        counts = np.clip(np.ceil(guess + 0.5).astype(np.int64), 1, sizes + 1)
        moving = np.arange(len(sizes))
        while len(moving):
            too_low = _at_least(counts[moving], sizes[moving], null) > level
            too_high = _at_least(counts[moving] - 1, sizes[moving], null) <= level
            counts[moving] += too_low.astype(np.int64) - too_high
            moving = moving[too_low != too_high]
        return counts


def _at_least(counts: NDArray[np.int64], sizes: NDArray[np.int64], proportion: float) -> Array:
    inside = np.clip(counts, 1, sizes)
    tails = betainc(inside, sizes - inside + 1, proportion)
    return np.where(counts < 1, 1.0, np.where(counts > sizes, 0.0, tails))


@dataclass(frozen=True, kw_only=True)
class SingleArmDesign:
    """The last three results are for the given size, or else for the required one."""

    required_sample_size: int  # the smallest that has the power
    stable_sample_size: int  # power zigzags with size, but from here on stays above the target
    critical_count: int  # reject at this count or beyond it, in the direction of the alternative
    achieved_alpha: float
    achieved_power: float
    _test: ExactTest = field(repr=False, compare=False)


def single_arm_design(
    *,
    null_proportion: float,
    alternative_proportion: float,
    alpha: float,
    power: float,
    sample_size: int | None = None,
) -> SingleArmDesign:
    """Size an exact binomial test of one proportion, pointing from the null towards the alternative.

    If no count can reject, `critical_count` is n + 1 for a rise and −1 for a fall. Stability is checked
    up to twice the required size plus 50.

    Args:
        null_proportion: The proportion to be excluded.
        alternative_proportion: The assumed true proportion.
        alpha: One-sided.
        power: The target.
        sample_size: A size for which the rule and its error rates are wanted.
    """
    null = checks.probability("null_proportion", null_proportion)
    alternative = checks.probability("alternative_proportion", alternative_proportion)
    if math.isclose(null, alternative):
        raise DesignError("alternative_proportion", f"must differ from null_proportion ({null:g})")
    alpha, power = error_rates(alpha, power)
    if sample_size is not None:
        sample_size = checks.whole("sample_size", sample_size, at_least=1, at_most=1e9)
    test = ExactTest(null, alternative, alpha)
    required, stable = _sizes(test, power)
    size = np.array([sample_size or required])
    return SingleArmDesign(
        required_sample_size=required,
        stable_sample_size=stable,
        critical_count=int(test.critical_counts(size)[0]),
        achieved_alpha=float(test.rejection(size, null)[0]),
        achieved_power=float(test.rejection(size, alternative)[0]),
        _test=test,
    )


def _sizes(test: ExactTest, power: float) -> tuple[int, int]:
    """The required and the stable size."""
    enough = np.zeros(1, dtype=bool)  # indexed by size

    def extend(largest: int) -> NDArray[np.bool_]:
        powers = test.rejection(np.arange(len(enough), largest + 1), test.alternative)
        return np.append(enough, powers >= power * (1 - _TIE))

    while not enough.any():
        if len(enough) > _LARGEST_SIZE:
            raise DesignError(
                "alternative_proportion",
                f"is so close to null_proportion that more than {_LARGEST_SIZE:,} patients are needed",
            )
        enough = extend(min(2 * len(enough) + 50, _LARGEST_SIZE))
    required = int(enough.argmax())
    horizon = 2 * required + 50
    return required, int(np.flatnonzero(~extend(horizon)[: horizon + 1])[-1]) + 1
