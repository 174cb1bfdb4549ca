"""Figures that the protocol states, and whether the calculation bears them out."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema

from data_schema.problems import suggestion
from sap.plan.base import Name, Section, Untyped
from sap.plan.calculation import Calculation, calculate, checked

if TYPE_CHECKING:
    from sap.plan.checker import Checker
    from sap.plan.model import Plan

_FIGURE = re.compile(
    r"(?:(?P<side>at least|at most) +)?"
    r"(?P<whole>[-−]?(?:[1-9]\d{0,2}(?:,\d{3}){1,4}|\d{1,15}))(?:\.(?P<decimals>\d{1,15}))? ?(?P<percent>%)?"
)
_ROUND_OFF = 1e-6  # of a unit in the last digit


@dataclass(frozen=True)
class Stated:
    """A figure as the protocol writes it. Its digits say how exactly it is meant."""

    text: str
    value: float
    decimals: int
    scale: int  # 100 for a percentage
    side: str  # "at least", "at most" or empty

    @classmethod
    def read(cls, text: str) -> "Stated":
        parts = _FIGURE.fullmatch(text.strip())
        if parts is None:
            raise ValueError(f"is {str(text)!r}, but must be a figure such as 1.96, 80% or `at least 80%`")
        decimals, scale = parts["decimals"] or "", 100 if parts["percent"] else 1
        value = float(f"{parts['whole'].replace(',', '').replace('−', '-')}.{decimals}") / scale
        return cls(text.strip().replace("-", "−"), value, len(decimals), scale, parts["side"] or "")

    def agrees_with(self, found: float) -> bool:
        """Whether `found` gives this figure when rounded or cut off or, for a count, rounded up."""
        if math.isnan(found):
            return False
        excess = (found - self.value) * self.scale * 10**self.decimals
        if self.side and (excess > 0) == (self.side == "at least"):
            return True
        outwards = excess * math.copysign(1, self.value)
        is_count = self.scale == 1 and not self.decimals and self.value > 1
        return (-1 + _ROUND_OFF if is_count else -0.5 - _ROUND_OFF) <= outwards < 1 - _ROUND_OFF


def _readable(text: str) -> str:
    Stated.read(text)
    return text


_ONE = {"type": ["string", "number", "null"]}
Figures = Annotated[
    tuple[Annotated[str, AfterValidator(_readable)] | None, ...],
    BeforeValidator(lambda value: value if isinstance(value, list | tuple) else [value]),
    WithJsonSchema({"anyOf": [_ONE, {"type": "array", "items": _ONE}]}),
]


@dataclass(frozen=True)
class Comparison:
    """One claimed figure beside the recomputed one."""

    figure: str
    position: int | None  # from 1, in a result with an entry for each look or row
    stated: Stated
    found: float

    @property
    def name(self) -> str:
        return self.figure if self.position is None else f"{self.figure}[{self.position}]"

    @property
    def agrees(self) -> bool:
        return self.stated.agrees_with(self.found)


class Claim(Section):
    """A calculation in the protocol, with the figures that the protocol gives for it."""

    label: str | None = None
    """The name shown in reports."""
    description: str | None = None
    """Where the figures stand, and what was assumed to recompute them."""
    calculator: Name | None = None
    """Any function of the `design` package. Default: the calculator and the arguments of `design`."""
    arguments: dict[Name, Untyped] = {}
    """The calculator's arguments. Without `calculator` they amend those of `design`, and null removes one."""
    figures: dict[Name, Figures] = Field(min_length=1)
    """Results by name, as written: `2100`, `1.96`, `77%` or `at least 80%`. The digits set the precision.
    A result with an entry for each look takes a list, with null where nothing is claimed."""

    def request(self, plan: "Plan") -> tuple[str, dict[str, Any]]:
        """The calculator and all of its arguments."""
        if self.calculator or plan.design is None:
            return str(self.calculator), self.arguments
        return plan.design.calculator, plan.design.arguments | self.arguments

    def comparisons(self, plan: "Plan") -> Iterator[Comparison]:
        results = calculate(*self.request(plan), plan.seed).figures
        for figure, texts in self.figures.items():
            result = results[figure]
            values = result if isinstance(result, list) else [result]
            for position, (text, found) in enumerate(zip(texts, values, strict=True), 1):
                if text is not None:
                    yield Comparison(figure, position if len(values) > 1 else None, Stated.read(text), found)

    def check(self, checker: "Checker") -> None:
        if not self.calculator:
            if not (checker.plan.design and checker.plan.design.arguments):
                checker.fail((), "has no `calculator`, and there is no design to amend", "Name one.")
                return
            if any(fault.path[:2] == ("design", "arguments") for fault in checker.faults):
                return
        if found := checked(checker, *self.request(checker.plan)):
            self._check_figures(checker, found)

    def _check_figures(self, checker: "Checker", found: Calculation) -> None:
        for figure, texts in self.figures.items():
            key, result = ("figures", figure), found.figures.get(figure)
            if result is None:
                checker.fail(key, "is not a result of this calculation", suggestion(figure, found.figures))
            elif len(texts) != (count := len(result) if isinstance(result, list) else 1):
                remedy = "Write null where nothing is claimed." if count > len(texts) else ""
                checker.fail(key, f"must give {count} figure{'s' * (count > 1)}, not {len(texts)}", remedy)
