"""Sample size, events and power of a two-arm trial with a time-to-event outcome."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from design import checks
from design.errors import DesignError
from design.sequential.accrual import Course, checked_accrual
from design.sequential.arguments import error_rates
from design.sequential.boundaries import Boundaries
from design.sequential.bounds import bound_results
from design.sequential.normal_test import NormalTest, arm_sizes, checked_allocation, checked_size, round_up
from design.sequential.rule import Rule, checked_rule

METHODS = ("lachin_foulkes", "schoenfeld")


@dataclass(frozen=True)
class SurvivalModel:
    """The assumptions of a design, from which its curves are drawn."""

    course: Course
    null_hazard_ratio: float
    duration: float
    method: str
    alpha: float

    def test(self) -> NormalTest:
        course, ratio = self.course, self.course.allocation_ratio
        effect = abs(math.log(course.hazard_ratio / self.null_hazard_ratio))
        if self.method == "schoenfeld":
            sd = (1 + ratio) / math.sqrt(ratio * course.events(self.duration))
            return NormalTest(effect, sd, sd, self.alpha)
        # The null hazards have the same average as those of the alternative.
        scale = (1 + ratio * course.hazard_ratio) / (1 + ratio * self.null_hazard_ratio)
        null = replace(
            course, control_hazard=course.control_hazard * scale, hazard_ratio=self.null_hazard_ratio
        )
        null_sd, alternative_sd = (
            math.sqrt(sum(1 / events for events in assumed.events_by_arm(self.duration)))
            for assumed in (null, course)
        )
        return NormalTest(effect, null_sd, alternative_sd, self.alpha)

    def hazard_ratio_at(self, z: float, events: float) -> float:
        """The estimate that gives about this Z. A far bound at a very early look gives 0 or ∞."""
        ratio = self.course.allocation_ratio
        towards_alternative = math.copysign(1, self.course.hazard_ratio - self.null_hazard_ratio)
        exponent = towards_alternative * z * (1 + ratio) / math.sqrt(ratio * events)
        return self.null_hazard_ratio * math.exp(exponent) if exponent < 700 else math.inf


@dataclass(frozen=True, kw_only=True)
class SurvivalDesign:
    """Sizes and events are totals over both arms. Lists have one entry a look.

    A result that was not asked for is None. All but `expected_events` and `achieved_power` describe the
    design of the required size.
    """

    fixed_sample_size: float
    fixed_events: float
    required_sample_size: float
    required_events: float
    required_sample_size_rounded: int
    required_events_rounded: int
    expected_events: float | None = None
    achieved_power: float | None = None
    drift: float | None = None
    inflation_factor: float | None = None
    information_fractions: list[float] | None = None
    look_times: list[float] | None = None
    look_sample_sizes: list[float] | None = None
    look_events: list[float] | None = None
    efficacy_z: list[float] | None = None
    efficacy_p: list[float] | None = None
    efficacy_hazard_ratio: list[float] | None = None
    efficacy_crossing_null: list[float] | None = None
    efficacy_crossing_alternative: list[float] | None = None
    futility_z: list[float] | None = None
    futility_p: list[float] | None = None
    futility_hazard_ratio: list[float] | None = None
    futility_crossing_null: list[float] | None = None
    futility_crossing_alternative: list[float] | None = None
    _model: SurvivalModel = field(repr=False, compare=False)
    _rule: Rule | None = field(repr=False, compare=False)


def survival_design(
    *,
    control_event_risk: float,
    risk_time: float,
    hazard_ratio: float,
    accrual_durations: Sequence[float],
    study_duration: float,
    alpha: float,
    power: float,
    null_hazard_ratio: float = 1,
    dropout_risk: float = 0,
    accrual_weights: Sequence[float] | None = None,
    method: str = "lachin_foulkes",
    allocation_ratio: float = 1,
    sample_size: float | None = None,
    information_fractions: Sequence[float] | None = None,
    efficacy_spending: str | None = None,
    efficacy_parameter: float | None = None,
    futility_spending: str | None = None,
    futility_parameter: float | None = None,
    binding_futility: bool = False,
) -> SurvivalDesign:
    """Size a trial with exponential times to event and dropout. All times are in one unit.

    Args:
        control_event_risk: The probability of the event by `risk_time` in the control arm.
        risk_time: The time at which that risk holds.
        hazard_ratio: Experimental over control, under the alternative.
        accrual_durations: The lengths of consecutive accrual periods.
        study_duration: From first entry to final analysis.
        alpha: One-sided, so two-sided 5% is 0.025.
        power: The target.
        null_hazard_ratio: The margin, for non-inferiority.
        dropout_risk: The probability of dropping out in one unit of time, in either arm.
        accrual_weights: The relative rate of accrual in each period; equal by default.
        method: lachin_foulkes or schoenfeld.
        allocation_ratio: Experimental patients for each control.
        sample_size: A total for which `expected_events` and `achieved_power` are wanted.
        information_fractions: With the arguments after it, as in `sequential_bounds`; None for one analysis.
    """
    alpha, power = error_rates(alpha, power)
    risk = checks.number("control_event_risk", control_event_risk, at_least=1e-9, below=1)
    course = Course(
        checked_accrual(accrual_durations, accrual_weights),
        -math.log1p(-risk) / checks.number("risk_time", risk_time, above=0),
        checks.number("hazard_ratio", hazard_ratio, at_least=0.001, at_most=1000),
        -math.log1p(-checks.number("dropout_risk", dropout_risk, at_least=0, below=1)),
        checked_allocation(allocation_ratio),
    )
    model = _checked_model(course, null_hazard_ratio, study_duration, method, alpha)
    given_size = checked_size(sample_size)
    rule = _optional_rule(
        information_fractions,
        alpha,
        power,
        efficacy_spending=efficacy_spending,
        efficacy_parameter=efficacy_parameter,
        futility_spending=futility_spending,
        futility_parameter=futility_parameter,
        binding_futility=binding_futility,
    )
    return _size(model, rule, power, given_size)


def _checked_model(
    course: Course, null_hazard_ratio: object, study_duration: object, method: object, alpha: float
) -> SurvivalModel:
    margin = checks.number("null_hazard_ratio", null_hazard_ratio, at_least=0.001, at_most=1000)
    if math.isclose(margin, course.hazard_ratio):
        raise DesignError(
            "hazard_ratio",
            f"must differ from null_hazard_ratio ({margin:g}); for non-inferiority, set that to the margin",
        )
    duration = checks.number("study_duration", study_duration, above=0)
    accrual_time = sum(course.accrual.durations)
    if duration < accrual_time * (1 - 1e-12):
        raise DesignError(
            "study_duration",
            f"runs from first entry, so it must be at least the accrual time, {accrual_time:g}, "
            f"not {duration:g}",
        )
    if min(course.events_by_arm(duration)) < 1e-12:
        raise DesignError("control_event_risk", "gives next to no events: check that all times share a unit")
    return SurvivalModel(course, margin, duration, checks.choice("method", method, METHODS), alpha)


def _optional_rule(fractions: object, alpha: float, power: float, **spending: object) -> Rule | None:
    if fractions is not None:
        return checked_rule(information_fractions=fractions, alpha=alpha, power=power, **spending)
    for name, value in spending.items():
        if value is not None and value is not False:
            raise DesignError(name, "has no meaning without information_fractions, which lists the looks")
    return None


def _size(model: SurvivalModel, rule: Rule | None, power: float, given_size: float | None) -> SurvivalDesign:
    test, events_per_patient = model.test(), model.course.events(model.duration)
    size = fixed_size = test.size(power)
    results: dict[str, Any] = {}
    if rule:
        drift, boundaries = rule.solve()
        results = bound_results(rule, boundaries, drift)
        size *= results["inflation_factor"]
        results |= _look_results(model, boundaries, size)
    if given_size:
        results["expected_events"] = given_size * events_per_patient
        results["achieved_power"] = (
            boundaries.power(drift * math.sqrt(given_size / size)) if rule else test.power(given_size)
        )
    return SurvivalDesign(
        fixed_sample_size=fixed_size,
        fixed_events=fixed_size * events_per_patient,
        required_sample_size=size,
        required_events=size * events_per_patient,
        required_sample_size_rounded=sum(arm_sizes(size, model.course.allocation_ratio)),
        required_events_rounded=round_up(size * events_per_patient),
        **results,
        _model=model,
        _rule=rule,
    )


def _look_results(model: SurvivalModel, boundaries: Boundaries, size: float) -> dict[str, list[float]]:
    course = model.course
    per_patient = [fraction * course.events(model.duration) for fraction in boundaries.information]
    times = [*map(course.time_of, per_patient[:-1]), model.duration]
    events = [size * share for share in per_patient]
    results = {
        "look_times": times,
        "look_sample_sizes": [size * course.enrolled(time) for time in times],
        "look_events": events,
    }
    for side, bounds in (("efficacy", boundaries.efficacy), ("futility", boundaries.futility)):
        if bounds is not None:
            results[f"{side}_hazard_ratio"] = list(map(model.hazard_ratio_at, bounds, events))
    return results
