"""Time-to-event endpoints."""

from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from data_schema.cells import code_key
from sap.plan.base import Level, Many, Name, Positive, Section
from sap.plan.diagnostics import Diagnostics
from sap.plan.endpoint import Endpoint

if TYPE_CHECKING:
    from sap.plan.checker import Checker

TimeUnit = Literal["days", "months", "years"]


class Time(Section):
    """A column of times to the event or to censoring."""

    column: Name
    """The column."""
    unit: TimeUnit
    """Its unit. A year is 365.25 days, and a month a twelfth of that."""


class Status(Section):
    """A column that says how each time ended. Every code in the data must be declared."""

    column: Name
    """The column."""
    event: Many[Level] = Field(min_length=1)
    """The codes of the event."""
    competing: Many[Level] = ()
    """The codes of competing events."""
    censored: Many[Level] = ()
    """The codes of censoring."""

    @property
    def codes(self) -> tuple[str, ...]:
        return (*self.event, *self.competing, *self.censored)

    def check(self, checker: "Checker") -> None:
        # The reader takes Dead for dead and 1.0 for 1, so those cannot mean different things.
        checker.disjoint(code_key, event=self.event, competing=self.competing, censored=self.censored)


class Dates(Section):
    """An endpoint derived from `events`: whichever of those named here comes first decides it."""

    event: Many[Name] = Field(min_length=1)
    """The events that count; several make a composite."""
    competing: Many[Name] = ()
    """Competing events."""
    censor: Many[Name] = ()
    """Events that censor, besides `follow_up.censor`. They yield to any other event on the same day."""
    same_day: Many[Name] = ()
    """Events that take priority on the same day, ahead of the order of `events`."""

    def check(self, checker: "Checker") -> None:
        plan = checker.plan
        for key in ("event", "competing", "censor"):
            checker.each_known(key, getattr(self, key), plan.events, "event")
        checker.each_known("same_day", self.same_day, self.event + self.competing, "event of this endpoint")
        checker.disjoint(event=self.event, competing=self.competing, censor=self.censor)
        if not plan.origin:
            checker.fail((), "has no date to count from", "Set tables.subjects.date or follow_up.origin.")
        if not plan.follow_up.last_seen:
            checker.fail((), "has no date to censor at", "Set follow_up.last_seen.")


class TimeToEvent(Endpoint):
    """Given by `time` and `status`, or derived by `dates`."""

    type: Literal["time_to_event"] = "time_to_event"
    """The default type."""
    table: Name | None = None
    """The table that holds `time` and `status`, one row for each subject. Default: `subjects`."""
    time: Time | None = None
    """The column of times."""
    status: Status | None = None
    """The column of outcomes."""
    dates: Dates | None = None
    """The events that decide the endpoint."""
    margin: Positive | None = None
    """Non-inferior when the upper confidence limit of the unadjusted hazard ratio is below this."""
    landmarks: Many[Annotated[float, Field(ge=0)]] = ()
    """Times at which to estimate the curves and their difference."""
    rmst_horizon: Positive | None = None
    """The horizon of the restricted mean survival time."""
    strata: Many[Name] = ()
    """Categories that stratify the Cox models and the log-rank test."""
    subgroups: Many[Name] = ()
    """Categories within whose levels the hazard ratio is estimated, each with an interaction test."""
    components: bool = False
    """Also gives the cumulative incidence of each of the events of a composite, as the first to occur."""
    compare: bool = True
    """False gives counts and curves alone, with no test or model."""
    diagnostics: Diagnostics | None = None
    """Checks and validation of the Cox models."""

    @property
    def definition(self) -> Status | Dates:
        found = self.status or self.dates
        assert found is not None
        return found

    @property
    def has_competing(self) -> bool:
        return bool(self.definition.competing)

    def check(self, checker: "Checker") -> None:
        super().check(checker)
        if self.dates and (self.time or self.status or self.table):
            checker.fail(
                "dates", "does not go with time, status or table", "Keep one way to define the endpoint."
            )
        if not self.dates and not (self.time and self.status):
            checker.fail((), "needs both `time` and `status`, or else `dates`", "Add what is missing.")
        if self.table and checker.table("table", self.table, one_row=True):
            dated = self.table != "subjects" and checker.plan.tables[self.table].date
            if dated:
                remedy = f"Remove tables.{self.table}.date: a cut-off censors the times instead."
                checker.fail("table", "is dated, so a cut-off would drop subjects", remedy)
        for key, part in (("time", self.time), ("status", self.status)):
            checker.not_the_id(key, part.column if part else None, self.table)
        checker.variables("strata", self.strata, "category", "flag")
        checker.variables("subgroups", self.subgroups, "category", "flag")
        if (self.landmarks or self.rmst_horizon) and "time_unit" not in checker.plan.model_fields_set:
            checker.fail(
                (), "has landmarks or a horizon, but the plan has no time_unit", "Add `time_unit: years`."
            )
        if self.margin and self.margin < 1:
            remedy = "The hazard ratio is experimental over control, so a margin is usually above 1."
            checker.warn("margin", "is below 1, which demands more than superiority", remedy)
        for key in ("margin", "adjust", "strata", "subgroups", "diagnostics"):
            if getattr(self, key) and not self.compare:
                checker.fail(key, "does not go with compare: false", "Remove one of the two.")
