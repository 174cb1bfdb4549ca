"""Two-arm phase III: how one trial is graded, and how the grades of several make a success.

Of one trial, s, m and g are the probabilities of a significant result with a small, medium or
great (large) effect, q is their sum, and o is that of one that only points the right way.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

from design.programme.gaussian import cdf, upper_quantile
from design.programme.quadrature import Array


@dataclass(frozen=True)
class Standard:
    """What phase III is held to: its two error rates, and the least small, medium and large effects."""

    alpha: float
    beta: float
    steps: tuple[float, ...]

    @cached_property
    def z_alpha(self) -> float:
        return float(upper_quantile(self.alpha))

    @cached_property
    def z_beta(self) -> float:
        return float(upper_quantile(self.beta))

    def size_constant(self, null_variance: Array, variance: Array, critical: float | None = None) -> Array:
        """C, such that a trial of size C/t² has the planned power at the effect t."""
        z = self.z_alpha if critical is None else critical
        return (z * null_variance**0.5 + self.z_beta * variance**0.5) ** 2


@dataclass(frozen=True)
class Trial:
    """A phase III trial whose estimate is N(effect, error²), graded by its lower confidence bound."""

    size: Array
    effect: Array
    error: Array
    standard: Standard

    def exceeds(self, bound: Array) -> Array:
        return cdf((self.effect - bound) / self.error - self.standard.z_alpha)

    @cached_property
    def grades(self) -> tuple[Array, Array, Array, Array]:
        """q, s, m and g."""
        q, at_least_medium, g = (self.exceeds(step) for step in self.standard.steps)
        return q, q - at_least_medium, at_least_medium - g, g

    @cached_property
    def only_points(self) -> Array:
        """o."""
        return cdf(self.effect / self.error) - self.grades[0]


class Success(NamedTuple):
    """The probability of success, and its small and large parts. The rest is medium."""

    total: Array
    small: Array
    large: Array

    def columns(self, suffix: str = "") -> dict[str, Array]:
        medium = self.total - self.small - self.large
        return {f"sProg1{suffix}": self.small, f"sProg2{suffix}": medium, f"sProg3{suffix}": self.large}


Rule: TypeAlias = Callable[[Trial], Success]


def one_of_one(trial: Trial) -> Success:
    q, s, _, g = trial.grades
    return Success(q, s, g)


def one_of_two(trial: Trial) -> Success:
    (q, s, m, g), o = trial.grades, trial.only_points
    return Success(q * (q + 2 * o), s * (s + 2 * o), g * (g + 2 * (o + s + m)))


def two_of_two(trial: Trial) -> Success:
    q, s, m, g = trial.grades
    return Success(q**2, s * (s + 2 * m), g**2)


def two_of_three(trial: Trial) -> Success:
    (q, s, m, g), o = trial.grades, trial.only_points
    return Success(q**2 * (q + 3 * o), s**2 * (s + 3 * (m + o)) + 3 * s * m * o, g**2 * (g + 3 * (o + s + m)))


def three_of_three(trial: Trial) -> Success:
    q, s, m, g = trial.grades
    return Success(q**2 * q, s**2 * (s + 3 * m), g**2 * (g + 3 * (s + m)))


def three_of_four(trial: Trial) -> Success:
    (q, s, m, g), o = trial.grades, trial.only_points
    return Success(
        q**2 * q * (q + 4 * o), s**2 * (s * (s + 4 * (m + o)) + 4 * m * o), g**2 * g * (g + 4 * (o + s + m))
    )


def with_third(first: Trial, third: Trial) -> Success:
    """Of the first two, one is significant and one only points the right way. The third is significant."""
    (q, s, m, g), (q3, s3, m3, g3) = first.grades, third.grades
    either = 2 * first.only_points
    return Success(either * q * q3, either * (s * s3 + s * m3 + m * s3), either * g * g3)


@dataclass(frozen=True)
class Strategy:
    """So many independent trials of full size and, if `third_effect` is set, one more when needed."""

    trials: int = 1
    rule: Rule = one_of_one
    third_effect: float | None = None  # that the third trial is powered for
    third_rule: Callable[[Trial, Trial], Success] = with_third

    def outcomes(self, planned_on: Callable[[Array], Trial], effect: Array) -> dict[str, Array]:
        """The size of each trial and the probabilities of success, when phase III is planned on `effect`."""
        trial = planned_on(effect)
        outcomes = {"size": trial.size, **self.rule(trial).columns()}
        if self.third_effect is not None:
            third = planned_on(self.third_effect)
            needed = 2 * trial.only_points * trial.grades[0]
            outcomes |= {"pgo3": needed, "third_size": needed * third.size}
            outcomes |= self.third_rule(trial, third).columns("3")
        return outcomes


TWO_PLUS_ONE = 23
# By the number of significant trials needed, then the strategy. A single trial is held to α to that power.
STRATEGIES = {
    1: {1: Strategy(), 2: Strategy(2, one_of_two)},
    2: {
        1: Strategy(),
        2: Strategy(2, two_of_two),
        3: Strategy(3, two_of_three),
        TWO_PLUS_ONE: Strategy(2, two_of_two),
    },
    3: {1: Strategy(), 3: Strategy(3, three_of_three), 4: Strategy(4, three_of_four)},
}
