"""Scores described over the visits."""

from typing import TYPE_CHECKING, Literal

from pydantic import Field

from sap.plan.base import Many, Name, Section
from sap.plan.instruments import INSTRUMENTS
from sap.plan.outcomes import instrument_scale
from sap.plan.populations import ITT

if TYPE_CHECKING:
    from sap.plan.checker import Checker, Key
    from sap.plan.model import Plan


def is_scheduled(checker: "Checker", key: "Key", table: str) -> bool:
    """Whether it names a table of visits; if not, the fault is reported."""
    if not checker.table(key, table):
        return False
    if not checker.plan.tables[table].schedule:
        checker.fail(key, f"names {table!r}, which has no schedule", f"Set tables.{table}.schedule.")
    return checker.plan.tables[table].schedule in checker.plan.visits


class QualityOfLife(Section):
    """Scores of one table, by visit and arm: a table and a figure, without tests."""

    label: str | None = None
    """The name shown in reports. Default: that of the table or of its instrument."""
    table: Name
    """A table with a `schedule`."""
    scores: Many[Name] = ()
    """Numbers among its columns. Default: every score of its `instrument`."""
    better: dict[Name, Literal["higher", "lower"]] = {}
    """The good direction of each score that is not the instrument's."""
    population: Name = ITT
    """Who is described."""
    decimals: int = Field(1, ge=0, le=8)
    """The decimals shown."""
    of: Name | None = None
    """An endpoint in whose chapter it is reported. Default: a chapter on quality of life."""

    def columns(self, plan: "Plan") -> tuple[str, ...]:
        instrument = plan.tables[self.table].instrument
        return self.scores or (tuple(INSTRUMENTS[instrument].scales) if instrument else ())

    def direction(self, plan: "Plan", score: str) -> str | None:
        if scale := instrument_scale(plan, self.table, score):
            return "higher" if scale.best > scale.worst else "lower"
        return self.better.get(score)

    def check(self, checker: "Checker") -> None:
        plan = checker.plan
        checker.known("population", self.population, plan.population_names, "population")
        chapters = [name for name, endpoint in plan.endpoints.items() if not endpoint.of]
        checker.known("of", self.of, chapters, "endpoint with a chapter")
        if not is_scheduled(checker, "table", self.table):
            return
        if not self.columns(plan):
            checker.fail((), "has no scores to describe", "List them under `scores`.")
        for index, score in enumerate(self.scores):
            checker.variable(("scores", index), score, "number", table=self.table)
        for score in self.better:
            if instrument_scale(plan, self.table, score):
                checker.fail(("better", score), "is set by the instrument", "Remove it.")
            else:
                checker.known(("better", score), score, self.columns(plan), "score")
