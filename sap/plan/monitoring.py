"""The interim looks: when each is due, what it may show, and whether it was held."""

from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, Literal, get_args

from pydantic import BeforeValidator, Field

from sap.plan.base import Day, Formula, Level, Many, Name, Positive, Probability, Section
from sap.plan.populations import ITT
from sap.plan.yaml_file import typed

if TYPE_CHECKING:
    from sap.plan.checker import Checker
    from sap.plan.model import Plan

Topic = Literal["accrual", "baseline", "conduct", "safety", "outcomes"]


class Trigger(Section):
    """When a look is due: at whichever of the conditions given is met first."""

    patients: int | None = Field(None, ge=1)
    """When so many patients have been randomised."""
    events: int | None = Field(None, ge=1)
    """When so many events of the design's endpoint have occurred among all those randomised."""
    time: Positive | None = None
    """So long after the first randomisation, in `time_unit`."""
    date: Day | None = None
    """On this date."""
    wait_days: int = Field(0, ge=0, le=36500)
    """Days from then to the cut-off, so that the last patient can be treated and assessed."""

    def check(self, checker: "Checker") -> None:
        plan = checker.plan
        if not (self.patients or self.events or self.time or self.date):
            checker.fail((), "needs one of patients, events, time and date", "Add it.")
        if self.time and "time_unit" not in plan.model_fields_set:
            checker.fail("time", "has no unit, as the plan has no time_unit", "Add `time_unit: years`.")
        if self.events and not (plan.design and plan.design.events):
            checker.fail("events", "has no endpoint to count", "Set design.endpoint and design.events.")
        elif self.events and plan.design and self.events >= (plan.design.events or 0):
            checker.fail("events", "is not below design.events", "That look is the final analysis.")


class Threshold(Section):
    """A proportion in each arm, judged by its exact one-sided confidence limits."""

    label: str | None = None
    """The name shown in reports."""
    outcome: Formula
    """The condition that is counted."""
    population: Name = ITT
    """The population, which gives the denominators and the arms."""
    patients: int | None = Field(None, ge=1)
    """Counts only the first so many randomised, however late the cut-off."""
    limit: Probability
    """The unacceptable proportion. It is excluded when the upper confidence limit is below it."""
    target: Probability | None = None
    """The expected proportion. It is exceeded when the lower confidence limit is above it."""
    references: dict[Name, Probability] = {}
    """Other proportions to draw for comparison, by name, such as published rates."""
    alpha: float = Field(0.05, gt=0, lt=0.5)
    """The one-sided error of each limit."""

    def check(self, checker: "Checker") -> None:
        checker.expression("outcome", self.outcome, "flag")
        checker.known("population", self.population, checker.plan.population_names, "population")
        if self.target and self.target > self.limit:
            checker.fail("target", "is above limit", "Swap them.")


class Held(Section):
    """The record of a look that took place. What is left out is recomputed from the data."""

    cutoff: Day | None = None
    """The cut-off that was used. Default: the trigger's date."""
    events: int | None = Field(None, ge=0)
    """The events that the committee saw. Record them: later data cleaning can change the count."""
    z: float | None = Field(None, ge=-100, le=100)
    """The Z that the committee saw."""
    overruled: bool = False
    """Whether the trial went on past the futility bound. Also assumed if Z is at or below that bound."""
    stopped: bool = False
    """Whether the trial ended at this look, whose bound then decides."""

    def check(self, checker: "Checker") -> None:
        if self.overruled and self.stopped:
            checker.fail("overruled", "does not go with stopped", "Keep what happened.")


def _true_or_record(value: Any) -> Any:
    flag = typed(value) if isinstance(value, str) else value
    if isinstance(flag, str):
        raise ValueError("must be true, or a record such as {cutoff: 2024-03-31}")
    return {} if flag is True else None if flag is False else value


class Look(Section):
    """One meeting of the data monitoring committee."""

    label: str | None = None
    """What the look is for, in a few words."""
    trigger: Trigger | None = None
    """When it is due. Without one it is held on request, at the cut-off given."""
    shows: Many[Topic] = get_args(Topic)
    """What its reports may show. Without `outcomes`, neither side shows an event count or a death."""
    test: bool | None = None
    """Whether Z is compared with the design's bounds. Default: true if it shows outcomes and they exist."""
    thresholds: dict[Name, Threshold] = {}
    """Proportions to judge within each arm, in the closed report."""
    held: Annotated[
        Held | None, BeforeValidator(_true_or_record, json_schema_input_type=Held | bool | None)
    ] = None
    """Set once the look has taken place: `true`, or its record. Later bounds depend on it."""

    def is_test(self, plan: "Plan") -> bool:
        """Whether the look spends error."""
        has_bounds = bool(plan.design and plan.design.rule) and len(plan.arms.names) == 2
        return has_bounds and "outcomes" in self.shows and self.test is not False

    def check(self, checker: "Checker") -> None:
        is_test = self.is_test(checker.plan)
        if self.test and not is_test:
            remedy = "It needs outcomes under `shows`, two arms, and a design with information_fractions."
            checker.fail("test", "cannot be true here", remedy)
        if self.trigger and self.trigger.events and "outcomes" not in self.shows:
            remedy = "Choose another trigger, or let it show outcomes."
            checker.fail(
                ("trigger", "events"), "would reveal the event count of a look without outcomes", remedy
            )
        if self.held and not (self.held.cutoff or self.trigger):
            checker.fail("held", "has no date, as the look has no trigger", "Give its `cutoff`.")
        for key in ("events", "z", "overruled") if self.held and not is_test else ():
            if getattr(self.held, key) not in (None, False):
                checker.fail(("held", key), "does not go with a look that has no test", "Remove it.")


class Monitoring(Section):
    """The interim looks, and how their reports are laid out."""

    description: str | None = None
    """The committee's remit in words, for the reports."""
    site: Name | None = None
    """The variable that gives each patient's site, for the accrual table."""
    site_targets: dict[Level, Annotated[int, Field(ge=0)]] = {}
    """The patients that each site is to randomise in all."""
    coded: bool = False
    """Whether closed reports call the arms A and B, with the key in a separate file."""
    looks: dict[Level, Look] = Field(min_length=1)
    """The looks in order of time, under the names that `--look` takes: 1, 2 and so on."""

    def check(self, checker: "Checker") -> None:
        plan = checker.plan
        if keys := plan.cutoff_obstacles():
            checker.fail((), "cannot apply a cut-off to undated rows", f"Set {', '.join(keys)}.")
        if self.site_targets and not self.site:
            checker.fail("site_targets", "needs `site`", "Name the variable.")
        if shape := checker.variable("site", self.site, "category"):
            for site in self.site_targets:
                checker.known(("site_targets", site), site, shape.levels, "level")
        if not any(getattr(entry, "reveals_arm", False) for entry in plan.scope.definitions.values()):
            remedy = "Set `reveals_arm: true` on doses, treatment dates and the like, if the data have any."
            checker.warn((), "has looks, but nothing besides the arm is kept out of open reports", remedy)
        self._check_records(checker)
        tests = sum(look.is_test(plan) and look.trigger is not None for look in self.looks.values())
        rule = plan.design.rule if plan.design and len(plan.arms.names) == 2 else None
        fractions = rule["information_fractions"] if rule else None
        if isinstance(fractions, list) and tests != len(fractions) - 1:
            problem = f"plan {tests} tests, but the design has {len(fractions) - 1} before the final analysis"
            checker.warn("looks", problem, "Bounds follow the looks held, but the power may differ.")

    def _check_records(self, checker: "Checker") -> None:
        held = {name: look.held for name, look in self.looks.items() if look.held}
        for (earlier, record), (name, _) in pairwise(held.items()):
            if record.stopped:
                checker.fail(("looks", name, "held"), f"follows the stop at look {earlier}", "Correct one.")
        for key in ("cutoff", "events"):
            values = {
                name: value for name, record in held.items() if (value := getattr(record, key)) is not None
            }
            for (earlier, first), (name, second) in pairwise(values.items()):
                if second < first:
                    remedy = "List the looks in order of time."
                    checker.fail(("looks", name, "held", key), f"is below that of look {earlier}", remedy)
