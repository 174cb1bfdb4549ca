"""Each arm's course over time: counts, Kaplan-Meier, cumulative incidence and restricted means."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import chain

import numpy as np

from sap.analyses.recorder import INTERVAL, Recorder
from sap.analyses.samples import Sample, samples
from sap.derive.data import AnalysisData
from sap.derive.time_to_event import CENSORED, COMPETING, EVENT
from sap.stats.curves import Curve, StepCurve, at_risk, kaplan_meier
from sap.stats.estimate import Estimate, wald
from sap.stats.incidence import cumulative_incidence

NO_LIMITS = "No interval exists while the estimate is 0% or 100%"
AALEN_JOHANSEN = "Aalen-Johansen estimate, Aalen's variance, log-log interval"


def analyse(data: AnalysisData, out: Recorder) -> None:
    for everyone, rows in samples(data, out):
        ticks = time_ticks(everyone.time, data.plan.time_unit)
        for arm in data.plan.arms.names:
            _describe_arm(everyone.of_arm(arm), rows.at(arm=arm), ticks)
        for arm in data.plan.arms.experimental if everyone.endpoint.compare else ():
            _differences(everyone.of_arm(data.plan.arms.control), everyone.of_arm(arm), rows.at(arm=arm))


def time_ticks(times: np.ndarray, unit: str) -> list[float]:
    """Round times, from zero to the end of follow-up, at which to count those at risk."""
    longest = float(times.max(initial=0))
    calendar = {"years": (0.1, 0.25, 0.5, 1), "months": (0.5, 1, 3, 6, 12, 24), "days": (1,)}[unit]
    decimal = (first * 10.0**power for power in range(308) for first in (1, 2, 5))
    steps = chain(calendar, (step for step in decimal if step > calendar[-1]))
    # Yearly counts are the custom for as long as they fit.
    step = next(step for step in steps if longest / step < (16 if (step, unit) == (1, "years") else 11))
    return [round(i * step, 9) for i in range(math.floor(longest / step) + 1)]


def draw_curve(rows: Recorder, curve: StepCurve) -> None:
    rows.series("curve", time=curve.time, estimate=curve.estimate, lower=curve.lower, upper=curve.upper)
    steps = np.searchsorted(curve.time, curve.censor_times, side="right") - 1
    rows.series("censored", time=curve.censor_times, estimate=curve.estimate[steps])


def survival_curve(group: Sample) -> Curve:
    methods = group.data.plan.methods
    return kaplan_meier(group.time, group.event, interval=methods.survival_ci, level=methods.confidence)


def _describe_arm(group: Sample, rows: Recorder, ticks: Sequence[float]) -> None:
    endpoint, methods = group.endpoint, group.data.plan.methods
    censored, events, competing = np.bincount(group.status, minlength=3)
    rows.at(analysis="events").add(n=len(group), events=events, competing=competing, censored=censored)
    for tick in ticks:
        rows.at(analysis="at_risk", time=tick).add(n=at_risk(group.time, tick))

    censoring = ", competing events censored" if endpoint.has_competing else ""
    _kaplan_meier(
        group,
        rows.at(analysis="kaplan_meier", method=f"Kaplan-Meier{censoring}, {methods.survival_ci} interval"),
    )
    if endpoint.has_competing:
        record_incidence(
            group.time,
            group.status,
            endpoint.landmarks,
            methods.confidence,
            rows.at(analysis="cumulative_incidence"),
        )
    if horizon := endpoint.rmst_horizon:
        mean = rows.at(analysis="rmst", time=horizon, method=f"Area under the Kaplan-Meier curve{censoring}")
        mean.estimate("rmst", partial(_restricted_mean, group, horizon), ("se", *INTERVAL))
    for cause in endpoint.definition.event if endpoint.components else ():
        status = np.select(
            [group.rows["cause"] == cause, group.status != CENSORED], [EVENT, COMPETING], CENSORED
        )
        component = rows.at(analysis="component_incidence", level=cause)
        component.add(events=int((status == EVENT).sum()))
        record_incidence(group.time, status, endpoint.landmarks, methods.confidence, component)


def _kaplan_meier(group: Sample, rows: Recorder) -> None:
    with rows.attempt("median", "median_lower", "median_upper"):
        curve = survival_curve(group)
        draw_curve(rows, curve)
        median = curve.median()
        rows.add(median=median.value, median_lower=median.lower, median_upper=median.upper, why="Not reached")
    for landmark in group.endpoint.landmarks:
        point = rows.at(time=landmark)
        point.add(at_risk=at_risk(group.time, landmark))
        point.estimate("survival", partial(_survival_at, group, landmark), INTERVAL, why=NO_LIMITS)
        with point.attempt("risk"):
            point.add(risk=1 - _survival_at(group, landmark).value)


def _survival_at(group: Sample, time: float) -> Estimate:
    return survival_curve(group).at(time)


def _restricted_mean(group: Sample, horizon: float) -> Estimate:
    return survival_curve(group).restricted_mean(horizon)


def record_incidence(
    time: np.ndarray, status: np.ndarray, landmarks: Sequence[float], level: float, rows: Recorder
) -> None:
    """The cumulative incidence of status 1: its curve, and its value at each landmark."""
    rows = rows.at(method=AALEN_JOHANSEN)

    def incidence_at(landmark: float) -> Estimate:
        return cumulative_incidence(time, status, level=level).at(landmark)

    if len(time):
        draw_curve(rows, cumulative_incidence(time, status, level=level))
    for landmark in landmarks:
        rows.at(time=landmark).estimate(
            "incidence", partial(incidence_at, landmark), ("se", *INTERVAL), why=NO_LIMITS
        )


def _differences(control: Sample, treated: Sample, rows: Recorder) -> None:
    endpoint, level = control.endpoint, control.data.plan.methods.confidence

    def risk_difference(landmark: float) -> Estimate:
        return _difference(_risk(control, landmark), _risk(treated, landmark), level)

    risks = "cumulative incidences" if endpoint.has_competing else "Kaplan-Meier risks"
    for landmark in endpoint.landmarks:
        point = rows.at(
            analysis="risk_difference", time=landmark, method=f"Difference of {risks}, Wald interval"
        )
        point.estimate("difference", partial(risk_difference, landmark), INTERVAL, why=NO_LIMITS)
    if horizon := endpoint.rmst_horizon:
        means = rows.at(
            analysis="rmst_difference", time=horizon, method="Difference of restricted means, Wald interval"
        )
        means.estimate(
            "difference",
            lambda: _difference(
                _restricted_mean(control, horizon), _restricted_mean(treated, horizon), level
            ),
            why="No interval, as neither arm has an event before the horizon",
        )


def _risk(group: Sample, time: float) -> Estimate:
    if group.endpoint.has_competing:
        return cumulative_incidence(group.time, group.status).at(time)
    survival = _survival_at(group, time)
    return Estimate(1 - survival.value, survival.se)


def _difference(control: Estimate, treated: Estimate, level: float) -> Estimate:
    difference, se = treated.value - control.value, math.hypot(control.se, treated.se)
    if not se > 0:
        return Estimate(difference)
    flat = ("One arm has no event by then and adds no variance, so the interval is too narrow",)
    return wald(difference, se, level, flat if min(control.se, treated.se) == 0 else ())
