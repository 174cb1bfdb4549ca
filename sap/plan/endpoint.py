"""What endpoints of every type share."""

from typing import TYPE_CHECKING, Literal

from pydantic import Field

from sap.plan.base import Many, Name, Section
from sap.plan.populations import ITT

if TYPE_CHECKING:
    from sap.plan.checker import Checker


class Estimand(Section):
    """The question that the endpoint answers, in the attributes of ICH E9(R1). Printed as written."""

    population: str | None = None
    """The patients that the question is about."""
    treatment: str | None = None
    """The treatments compared."""
    variable: str | None = None
    """What is measured on each patient."""
    intercurrent_events: dict[Name, str] = {}
    """Each intercurrent event, and the strategy for it."""
    summary: str | None = None
    """The population-level summary."""


class Endpoint(Section):
    label: str | None = None
    """The name shown in reports."""
    description: str | None = None
    """The definition in words."""
    role: Literal["primary", "secondary", "sensitivity"] | None = None
    """Primary endpoints open the report. If none is marked, the first is primary."""
    of: Name | None = None
    """Another endpoint, in whose chapter this one is reported."""
    chapter: str | None = None
    """The title of its chapter, where others are reported in it too. Default: its label."""
    estimand: Estimand | None = None
    """The estimand, for the report."""
    populations: Many[Name] = Field((ITT,), min_length=1)
    """The populations analysed. The first is the main one; the others repeat its main comparison."""
    adjust: Many[Name] = ()
    """Covariates of the adjusted model, which uses complete cases."""

    def check(self, checker: "Checker") -> None:
        endpoints = checker.plan.endpoints
        checker.each_known("populations", self.populations, checker.plan.population_names, "population")
        checker.variables("adjust", self.adjust, "number", "category", "flag")
        if self.of and self.chapter:
            checker.fail("chapter", "does not go with `of`", "Remove one of the two.")
        if self.of and checker.known("of", self.of, endpoints, "endpoint") and endpoints[self.of].of:
            checker.fail(
                "of", "must name an endpoint with a chapter of its own", "Name one that has no `of`."
            )
