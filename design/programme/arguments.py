"""A call's arguments, checked as they are read."""

import math
import re
import warnings
from collections.abc import Collection, Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from design import checks
from design.errors import DesignError, DesignWarning
from design.programme.economics import Economics
from design.programme.endpoints import Scale
from design.programme.grid import MOST_POINTS, Axis
from design.programme.strategies import Standard

LARGEST_SIZE = 1_000_000
LARGEST_EFFECT = 20.0  # on the working scale: a ratio of 2e-9, or 20 standard deviations
_INFINITY = re.compile(r"[-+]?\.?inf(inity)?", re.IGNORECASE | re.ASCII)  # as R, YAML and JSON spell it


class Arguments:
    """Remembers in `read` the numbers that the call really uses, and in `cautions` what to warn of."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        self.given = given
        self.read: dict[str, float] = {}
        self.cautions: list[str] = []

    def number(self, name: str, needed: str = "", **limits: float) -> float:
        """`needed` says when an argument that may be left out is required."""
        if needed and self.given[name] is None:
            raise DesignError(name, f"is required {needed}")
        self.read[name] = checks.number(name, self.given[name], **limits)
        return self.read[name]

    def probability(self, name: str, needed: str = "") -> float:
        return self.number(name, needed, above=0, below=1)

    def fraction(self, name: str) -> float:
        return self.number(name, above=0, at_most=1)

    def bound(self, name: str, absent: float, needed: str = "", **limits: float) -> float:
        """A number, or the infinity that stands for no bound. Files of arguments hold that as text."""
        value = self.given[name]
        if isinstance(value, str) and _INFINITY.fullmatch(value):
            value = float(value.replace(".", ""))
        if (value is None and not needed) or (isinstance(value, Real) and value == absent):
            self.read[name] = absent
            return absent
        return self.number(name, needed, **limits)

    def flag(self, name: str) -> bool:
        return checks.flag(name, self.given[name])

    def code(self, name: str, options: Collection[int]) -> int:
        """One of a few whole numbers. True equals 1 in Python, but is not taken for it."""
        value = self.given[name]
        return checks.choice(name, str(value) if isinstance(value, bool | np.bool_) else value, options)

    def effect(self, name: str, scale: Scale, needed: str = "") -> float:
        """An effect as users state it, on the scale where larger is better."""
        limits = {"above": 0} if scale.is_ratio else {}
        effect = float(scale.effect(self.number(name, needed, **limits)))
        if abs(effect) > LARGEST_EFFECT:
            raise DesignError(name, f"is too extreme to be a {scale.measure}: {self.given[name]!r}")
        return effect

    def standard(self, scale: Scale) -> Standard:
        alpha = self.number("alpha", above=0, below=0.5)
        beta = self.number("beta", above=0, at_most=0.5)
        names = ("steps1", "stepm1", "stepl1")
        if "steps1" not in self.given:
            self.read |= zip(names, (1, 0.95, 0.85) if scale.is_ratio else (0, 0.5, 0.8), strict=True)
            return Standard(alpha, beta, tuple(float(scale.effect(self.read[name])) for name in names))
        steps = tuple(self.effect(name, scale) for name in names)
        for i in (1, 2):
            if steps[i] < steps[i - 1]:
                side = "at most" if scale.is_ratio else "at least"
                raise DesignError(
                    names[i],
                    f"must be {side} {names[i - 1]} = {self.read[names[i - 1]]:g}, since it marks a larger "
                    f"benefit, not {self.read[names[i]]:g}",
                )
        return Standard(alpha, beta, steps)

    def economics(self, gains: Collection[str] = ("b1", "b2", "b3")) -> Economics:
        c02, c03, c2, c3 = (self.number(name, at_least=0) for name in ("c02", "c03", "c2", "c3"))
        limits = {
            "K": self.bound("K", math.inf, at_least=0),
            "N": self.bound("N", math.inf, at_least=0),
            "S": self.bound("S", -math.inf, at_least=0, at_most=1),
        }
        chosen = {name: value for name, value in limits.items() if math.isfinite(value)}
        return Economics(c02, c03, c2, c3, tuple(self.number(name) for name in gains), chosen)

    def sizes(self, stem: str, *, paired: bool = False) -> Axis:
        """The grid of phase II sizes. If `paired`, odd numbers are made even, so that the arms are equal."""
        names = _grid_names(stem)
        least = (2, 2, 1) if paired else (1, 1, 1)
        given = [
            checks.whole(name, self.given[name], at_least=floor, at_most=LARGEST_SIZE)
            for name, floor in zip(names, least, strict=True)
        ]
        self.read |= zip(names, given, strict=True)
        low, high, step = given
        if paired and low <= high:
            low, high, step = low - low % 2, high + high % 2, step + step % 2
        return Axis(stem, stem, _points(stem, low, high, step, MOST_POINTS["size"]))

    def thresholds(self, scale: Scale, *, beneficial: bool = False) -> Axis:
        """The grid of go thresholds. If `beneficial`, each must ask for some benefit."""
        stem = scale.column.lower()
        low, high, _ = _grid_names(stem)
        self.effect(low, scale)
        self.effect(high, scale)
        axis = self.axis(stem, scale.column)
        if beneficial and scale.effect(axis.values).min() <= 1e-6:
            name, side = (high, "below 1") if scale.is_ratio else (low, "above 0")
            raise DesignError(
                name,
                f"must be {side}, not {self.given[name]!r}: phase III would be planned on effects near zero, "
                "and its average size would be infinite",
            )
        return axis

    def axis(self, stem: str, column: str, needed: str = "", **limits: float) -> Axis:
        low, high, step = _grid_names(stem)
        ends = self.number(low, needed, **limits), self.number(high, needed, **limits)
        values = _points(stem, *ends, self.number(step, needed, above=0), MOST_POINTS["other"])
        return Axis(stem, column, values, ceiling=limits.get("at_most", math.inf))


def warn(cautions: Iterable[str]) -> None:
    """For the function that a public one calls: the warning points at the user's line."""
    for caution in cautions:
        warnings.warn(caution, DesignWarning, stacklevel=4)


def _grid_names(stem: str) -> tuple[str, str, str]:
    return f"{stem}min", f"{stem}max", f"step{stem}"


def _points(stem: str, low: float, high: float, step: float, most: int) -> Any:
    low_name, high_name, step_name = _grid_names(stem)
    if low > high:
        raise DesignError(low_name, f"is {low:g}, above {high_name} = {high:g}, so the grid is empty")
    steps = (high - low) / step + 1e-10
    if steps >= most:
        raise DesignError(
            step_name,
            f"gives {steps + 1:.3g} points from {low_name} to {high_name}, and at most {most:,} are "
            "searched; take larger steps or a narrower range",
        )
    return np.round(low + step * np.arange(math.floor(steps) + 1.0), 12)
