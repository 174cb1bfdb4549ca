"""Dated events and follow-up, from which time-to-event endpoints are derived."""

from typing import TYPE_CHECKING

from sap.plan.base import Formula, Many, Name, Section

if TYPE_CHECKING:
    from sap.plan.checker import Checker


class Event(Section):
    """Something that happens on a date. On the same day, the event listed first takes priority."""

    label: str | None = None
    """The name shown in reports."""
    table: Name | None = None
    """A table of dated rows; each subject's earliest matching row counts."""
    date: Name | None = None
    """The date: a variable, missing for those without the event, or else a column of `table`."""
    where: Formula | None = None
    """The rows, or without `table` the subjects, that count."""

    def check(self, checker: "Checker") -> None:
        if self.table and not checker.table("table", self.table):
            return
        if not (self.date or (self.table and checker.plan.tables[self.table].date)):
            checker.fail((), "has no date", "Give `date`, or a `table` that has one.")
        checker.variable("date", self.date, "date", table=self.table)
        checker.expression("where", self.where, "flag", table=self.table)


class FollowUp(Section):
    """When time starts and observation ends."""

    origin: Name | None = None
    """The date that times count from. Default: the date of `subjects`."""
    add_day: bool = False
    """Whether the day of origin is day 1, as in ADaM, and not day 0."""
    last_seen: Name | None = None
    """The date at which a subject without an event is censored."""
    censor: Many[Name] = ()
    """Events that end observation for every endpoint, such as withdrawal of consent."""

    def check(self, checker: "Checker") -> None:
        checker.variable("origin", self.origin, "date")
        checker.variable("last_seen", self.last_seen, "date")
        checker.each_known("censor", self.censor, checker.plan.events, "event")
