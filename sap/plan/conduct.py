"""Adherence, deviations and completeness of assessments."""

from typing import TYPE_CHECKING

from pydantic import Field

from sap.plan.base import Formula, Many, Name, Positive, Section
from sap.plan.populations import ITT

if TYPE_CHECKING:
    from sap.plan.checker import Checker


class Tabulation(Section):
    """A table of variables by arm, without tests."""

    label: str | None = None
    """The table's title."""
    variables: Many[Name] = Field(min_length=1)
    """Numbers, categories or conditions."""
    population: Name | None = None
    """Who is counted. Default: the population of `conduct`."""
    where: Formula | None = None
    """Narrows the population, to those who died for instance."""

    def check(self, checker: "Checker") -> None:
        checker.variables("variables", self.variables, "number", "category", "flag")
        checker.known("population", self.population, checker.plan.population_names, "population")
        checker.expression("where", self.where, "flag")


class Imbalance(Section):
    """Standardised differences between the arms in the variables of `baseline`. No test is made."""

    above: Positive = 0.1
    """A larger standardised difference is pointed out."""
    remark: str | None = None
    """The statistician's remark on imbalances of clinical importance, printed as written."""

    def check(self, checker: "Checker") -> None:
        if not checker.plan.baseline:
            checker.fail((), "has no variables to compare", "List them under `baseline`.")


class Conduct(Section):
    """Adherence, deviations and completeness of assessments. Every part is optional."""

    population: Name = ITT
    """Who is counted."""
    adherence: Many[Name] = ()
    """Variables that describe the treatment taken, such as whether it was completed."""
    assessments: Many[Name] = ()
    """Tables with a `schedule`, whose missing assessments are counted at each visit."""
    expected_until: Many[Name] = ()
    """Events, such as death, after which no assessment is expected. Those of `follow_up.censor` count too."""
    deviations: Many[Name] = ()
    """Variables that are conditions, one for each kind of deviation. Having any is tested between arms."""
    tables: dict[Name, Tabulation] = {}
    """Further tables by arm."""
    imbalance: Imbalance | None = None
    """Points out baseline imbalance."""

    def check(self, checker: "Checker") -> None:
        plan = checker.plan
        checker.known("population", self.population, plan.population_names, "population")
        checker.variables("adherence", self.adherence, "number", "category", "flag")
        checker.variables("deviations", self.deviations, "flag")
        checker.each_known("expected_until", self.expected_until, plan.events, "event")
        for index, name in enumerate(self.assessments):
            if checker.table(("assessments", index), name) and not plan.tables[name].schedule:
                problem = f"names {name!r}, which has no schedule"
                checker.fail(("assessments", index), problem, f"Set tables.{name}.schedule.")
        if self.assessments and "expected_until" not in self.model_fields_set:
            checker.warn(
                "assessments",
                "would be expected even after death",
                "Name the event under `expected_until`, or write `expected_until: []`.",
            )
