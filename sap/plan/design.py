"""The design that the trial was sized by."""

import math
from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field

from sap.plan.base import Many, Name, Positive, Section, Untyped
from sap.plan.calculation import SURVIVAL, Calculation, calculate, checked
from sap.plan.time_to_event import TimeToEvent

if TYPE_CHECKING:
    from sap.plan.checker import Checker
    from sap.plan.model import Plan

_RULE = (
    *("information_fractions", "alpha", "power", "efficacy_spending", "efficacy_parameter"),
    *("futility_spending", "futility_parameter", "binding_futility"),
)
_SAME_MARGIN = 0.01  # relative; a protocol rounds its margin


class Design(Section):
    """How the trial was sized, and the stopping bounds that its looks are judged by."""

    description: str | None = None
    """The design and the randomisation in words."""
    strata: Many[Name] = ()
    """The variables that the randomisation was stratified by."""
    endpoint: Name | None = None
    """The endpoint that the trial was sized for. Needed with `events`."""
    patients: int | None = Field(None, ge=1)
    """The number of patients to be randomised."""
    events: int | None = Field(None, ge=1)
    """The number of events at the final analysis: full information."""
    longest_duration: Positive | None = None
    """How long after the first randomisation follow-up may go on while events are short, in `time_unit`."""
    calculator: Literal["survival_design", "sequential_bounds", "proportions_design"] = "survival_design"
    """The design calculator."""
    arguments: dict[Name, Untyped] = {}
    """The calculator's arguments, with times in `time_unit`. `information_fractions` makes the design
    group-sequential. For `survival_design`, `null_event_risk` may state the margin as a risk."""

    @property
    def calculation(self) -> Calculation | None:
        return calculate(self.calculator, self.arguments) if self.arguments else None

    @property
    def survival(self) -> Calculation | None:
        """The calculation, if it models accrual and events over time."""
        return self.calculation if self.calculator == SURVIVAL else None

    @property
    def rule(self) -> dict[str, Any] | None:
        """The arguments of `sequential_bounds`, if the design has stopping bounds."""
        if not self.arguments.get("information_fractions"):
            return None
        return {key: self.arguments.get(key) for key in _RULE} | {
            "binding_futility": bool(self.arguments.get("binding_futility"))
        }

    @property
    def direction(self) -> int:
        """1 if the trial sets out to show a hazard ratio below the null one, and −1 if above."""
        found = self.survival
        return -1 if found and found.arguments["hazard_ratio"] > found.arguments["null_hazard_ratio"] else 1

    def null_hazard_ratio(self, plan: "Plan") -> float:
        """What Z is measured from: the margin as the analysis states it."""
        return plan.endpoints_of(TimeToEvent)[str(self.endpoint)].margin or 1.0

    def check(self, checker: "Checker") -> None:
        plan = checker.plan
        checker.variables("strata", self.strata, "category", "flag")
        found = checked(checker, self.calculator, self.arguments) if self.arguments else None
        for key in self.arguments.keys() & {"observed_events", "planned_events", "interim_look", "interim_z"}:
            checker.fail(("arguments", key), "is not part of a design", "Record looks under monitoring.")
        if self.rule and not self.events:
            checker.fail((), "has stopping bounds but no `events`", "Give the count at the final analysis.")
        if self.events and not self.endpoint:
            checker.fail((), "has `events` but no `endpoint`", "Name the endpoint whose events are counted.")
        if (self.longest_duration or (found and self.survival)) and "time_unit" not in plan.model_fields_set:
            checker.fail((), "has durations, but the plan has no time_unit", "Add `time_unit: years`.")
        if not self.endpoint or not checker.known("endpoint", self.endpoint, plan.endpoints, "endpoint"):
            return
        endpoint = plan.endpoints[self.endpoint]
        if not isinstance(endpoint, TimeToEvent):
            if self.events:
                checker.fail("events", "needs a time-to-event endpoint", "Remove it, or name another.")
        elif self.rule and not endpoint.compare:
            checker.fail("endpoint", "has compare: false, so no bound can apply to it", "Name another.")
        elif found:
            self._check_against_analysis(checker, found)

    def _check_against_analysis(self, checker: "Checker", found: Calculation) -> None:
        plan = checker.plan
        analysed = self.null_hazard_ratio(plan)
        designed = found.arguments.get("null_hazard_ratio", analysed)
        if not math.isclose(designed, analysed, rel_tol=_SAME_MARGIN):
            problem = (
                f"test a hazard ratio of {designed:.4g}, but endpoints.{self.endpoint} tests {analysed:g}"
            )
            checker.warn("arguments", problem, "The analysis and Z follow the endpoint's `margin`.")
        if not self.rule:
            return
        alpha = (1 - plan.methods.confidence) / 2
        if not math.isclose(found.arguments["alpha"], alpha):
            problem = f"is one-sided, and differs from the {alpha:.4g} that methods.confidence implies"
            checker.warn(("arguments", "alpha"), problem, "The bounds and the intervals will disagree.")
        if len(plan.arms.names) > 2:
            problem = "give bounds for one comparison, so they are not applied to more than two arms"
            checker.warn("arguments", problem, "Looks describe the arms without a test.")
