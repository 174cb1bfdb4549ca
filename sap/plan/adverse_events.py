"""A table of adverse events by term and grade."""

import math
from typing import TYPE_CHECKING

from pydantic import Field

from sap.plan.base import Formula, Name, Section
from sap.plan.populations import ITT

if TYPE_CHECKING:
    from sap.plan.checker import Checker
    from sap.plan.model import Plan


class AdverseEvents(Section):
    """Patients with adverse events, by term and worst grade. The arms are described, not tested."""

    label: str | None = None
    """The name shown in reports."""
    table: Name
    """A table with one row for each event."""
    where: Formula | None = None
    """The rows that count. Default: all."""
    population: Name = ITT
    """The patients counted, who are also the denominators."""
    term: Name
    """The column that names each event: text or a category."""
    organ_class: Name | None = None
    """The column that groups the terms: text or a category."""
    grade: Name | None = None
    """A number, or a category of severity whose `levels` run from mildest to worst."""
    min_percent: float = Field(0, ge=0, le=100)
    """A term is listed if at least this percentage of some arm had it. results.csv keeps every term."""
    plot: bool = True
    """Draws each arm's risk of the commonest terms beside the risk difference."""
    of: Name | None = None
    """An endpoint in whose chapter it is reported. Default: a chapter on adverse events."""

    def check(self, checker: "Checker") -> None:
        checker.known("population", self.population, checker.plan.population_names, "population")
        chapters = [name for name, endpoint in checker.plan.endpoints.items() if not endpoint.of]
        checker.known("of", self.of, chapters, "endpoint with a chapter")
        if checker.table("table", self.table):
            checker.expression("where", self.where, "flag", table=self.table)
            checker.variable("term", self.term, "text", "category", table=self.table)
            checker.variable("organ_class", self.organ_class, "text", "category", table=self.table)
            checker.variable("grade", self.grade, "number", "category", table=self.table)

    def declared_grades(self, plan: "Plan") -> tuple[str, ...]:
        """A category's levels, or the whole numbers from `min` to `max`, mildest first."""
        if not self.grade:
            return ()
        entry = plan.scope.definitions[plan.scope.locate(self.grade, self.table)]
        low, high = getattr(entry, "min", None), getattr(entry, "max", None)
        if low is not None and high is not None and high - low <= 10:
            return tuple(str(grade) for grade in range(math.ceil(low), math.floor(high) + 1))
        return plan.scope.shape(self.grade, self.table).levels
