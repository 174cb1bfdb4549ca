"""The flow of patients through the trial."""

from typing import TYPE_CHECKING

from sap.plan.base import Formula, Many, Name, Section
from sap.plan.populations import ITT
from sap.plan.tables import SUBJECTS

if TYPE_CHECKING:
    from sap.plan.checker import Checker
    from sap.plan.model import Plan


class Screening(Section):
    """A log of everyone assessed. It must hold every subject."""

    table: Name
    """The log: a table with `linked: false` and `one_row_per: subject`."""
    eligible: Formula
    """The rows of those found eligible."""
    randomised: Formula | None = None
    """The rows that the log marks as randomised, to be checked against `subjects`."""
    why_ineligible: Name | None = None
    """The column of reasons for ineligibility."""
    why_not_randomised: Name | None = None
    """The column of reasons for not randomising someone eligible."""

    def check(self, checker: "Checker") -> None:
        if not checker.known("table", self.table, checker.plan.tables.keys() - {SUBJECTS}, "screening log"):
            return
        table = checker.plan.tables[self.table]
        if table.linked or not table.has_one_row_each:
            remedy = f"Set `linked: false` and `one_row_per: subject` in tables.{self.table}."
            checker.fail("table", "needs one row for each person assessed, randomised or not", remedy)
        for key in ("eligible", "randomised"):
            checker.expression(key, getattr(self, key), "flag", table=self.table)
        for key in ("why_ineligible", "why_not_randomised"):
            checker.variable(key, getattr(self, key), "category", "text", table=self.table)


class Counted(Section):
    """Randomised patients who are counted, with their reasons."""

    where: Formula | None = None
    """Who is counted. Default: those who have a `reason`."""
    reason: Name | None = None
    """A variable that gives the reason: a category or text."""

    def check(self, checker: "Checker") -> None:
        if not (self.where or self.reason):
            checker.fail((), "needs `where` or `reason`", "Say who is counted.")
        checker.expression("where", self.where, "flag")
        checker.variable("reason", self.reason, "category", "text")


class TimeFollowed(Section):
    """The reverse Kaplan-Meier curve of follow-up, and the cumulative incidence of loss."""

    death: Name
    """The event of death. It censors the time followed, and competes with loss."""
    loss: Many[Name] = ()
    """The events of loss or withdrawal, the first of which counts."""

    def check(self, checker: "Checker") -> None:
        plan = checker.plan
        checker.known("death", self.death, plan.events, "event")
        checker.each_known("loss", self.loss, plan.events, "event")
        checker.disjoint(death=[self.death], loss=self.loss)
        if not (plan.origin and plan.follow_up.last_seen):
            remedy = "Set follow_up.last_seen, and tables.subjects.date or follow_up.origin."
            checker.fail((), "needs the dates on which follow-up starts and ends", remedy)


class Flow(Section):
    """The CONSORT diagram and its tables, by randomised arm. Every part is optional."""

    screening: Screening | None = None
    """Those assessed for eligibility."""
    ineligible: Counted | None = None
    """Those randomised and then found ineligible."""
    not_received: Counted | None = None
    """Those who did not receive the treatment allocated. All others are counted as having received it."""
    discontinued: Counted | None = None
    """Those who discontinued treatment."""
    lost: Counted | None = None
    """Those lost to follow-up."""
    withdrawal: Name | None = None
    """A category for the level of withdrawal of consent, missing for those who did not withdraw."""
    follow_up: TimeFollowed | None = None
    """Deaths, the length of follow-up and the timing of losses."""
    endpoint: Name | None = None
    """The endpoint whose populations end the diagram. Default: the first primary endpoint."""

    @property
    def counted(self) -> dict[str, Counted]:
        found = {key: getattr(self, key) for key in ("ineligible", "not_received", "discontinued", "lost")}
        found["withdrawal"] = self.withdrawal and Counted(reason=self.withdrawal)
        return {key: entry for key, entry in found.items() if entry}

    def analysed_endpoint(self, plan: "Plan") -> str | None:
        return self.endpoint or next((name for name in plan.endpoints if plan.role(name) == "primary"), None)

    def populations(self, plan: "Plan") -> tuple[str, ...]:
        endpoint = self.analysed_endpoint(plan)
        return plan.endpoints[endpoint].populations if endpoint else (ITT,)

    def check(self, checker: "Checker") -> None:
        checker.variable("withdrawal", self.withdrawal, "category")
        checker.known("endpoint", self.endpoint, checker.plan.endpoints, "endpoint")
