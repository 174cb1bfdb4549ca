"""The state of follow-up for the main endpoint, and when its planned event count will be reached."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sap.analyses.groups import randomised_groups
from sap.analyses.interim import calendar
from sap.analyses.interim.accrual import recent_accrual
from sap.analyses.recorder import Recorder
from sap.derive.data import AnalysisData
from sap.derive.time_to_event import CENSORED, COMPETING, EVENT
from sap.plan.tables import DAYS_IN
from sap.stats.curves import kaplan_meier

OVERDUE_DAYS = 365
STATES = ("events", "competing", "ended", "overdue", "followed")
LEVEL = 0.9
DRAWS = 4000
HORIZON_YEARS = 50
METHOD = "Simulation from gamma posteriors of constant pooled rates of events, losses and accrual"

_DAYS_AHEAD = np.append(0, np.geomspace(1, HORIZON_YEARS * DAYS_IN["years"], 160))
_PRIOR_COUNT = 0.5  # Jeffreys's, for a Poisson rate


def _states(data: AnalysisData, endpoint: str) -> pd.Series:
    outcome = data.outcome(endpoint)
    unseen = (pd.Timestamp(calendar.last_day(data)) - calendar.outcome_dates(data, endpoint)).dt.days
    conditions = [
        outcome["status"] == EVENT,
        outcome["status"] == COMPETING,
        outcome["cause"].isin(data.plan.events),
        ~(unseen <= OVERDUE_DAYS),
    ]
    return pd.Series(np.select(conditions, STATES[:-1], STATES[-1]), index=outcome.index)


def follow_up(data: AnalysisData, endpoint: str, out: Recorder) -> None:
    states, outcome = _states(data, endpoint), data.outcome(endpoint)
    for arm, subjects in randomised_groups(data).subjects.items():
        rows = out.at(analysis="state_of_follow_up", endpoint=endpoint, arm=arm)
        known = outcome.loc[subjects].dropna(subset="time")
        rows.add(n=len(subjects), time_observed=known["time"].sum())
        rows.add(notes=(), why="", **{state: (states[subjects] == state).sum() for state in STATES})
        rows = rows.at(method="Median follow-up by the reverse Kaplan-Meier method")
        with rows.attempt("median"):
            curve = kaplan_meier(known["time"].to_numpy(), (known["status"] == CENSORED).to_numpy())
            rows.add(median=curve.median().value, why="Not reached")


@dataclass(frozen=True)
class Outlook:
    """The trial today. Each rate is a gamma distribution, given as a count and the days that it arose in."""

    at_risk: int
    to_enrol: int
    events: tuple[float, float]
    losses: tuple[float, float]
    accrual: tuple[float, float]

    def further_events(self, days: NDArray[np.float64], rng: np.random.Generator) -> NDArray[np.int64]:
        """The events between now and each of the days, which start with 0: one column for each draw."""
        event, loss, entry = (
            rng.gamma(count, 1 / exposure, DRAWS)
            for count, exposure in (self.events, self.losses, self.accrual)
        )
        leaving = event + loss
        at_risk, to_enrol = np.full(DRAWS, self.at_risk), np.full(DRAWS, self.to_enrol)
        counts = np.zeros((len(days), DRAWS), dtype=np.int64)
        for index, step in enumerate(np.diff(days), 1):
            entering = np.minimum(rng.poisson(entry * step), to_enrol)
            left = rng.binomial(at_risk, -np.expm1(-leaving * step))
            left += rng.binomial(entering, -np.expm1(-leaving * step / 2))
            counts[index] = counts[index - 1] + rng.binomial(left, event / leaving)
            at_risk, to_enrol = at_risk + entering - left, to_enrol - entering
        return counts

    def days_until(
        self, needed: int, rng: np.random.Generator
    ) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
        """For each draw, the wait for so many more events, or infinity; and the counts behind it."""
        counts = self.further_events(_DAYS_AHEAD, rng)
        step, draws = np.maximum((counts >= needed).argmax(axis=0), 1), np.arange(DRAWS)
        before, after = counts[step - 1, draws], counts[step, draws]
        # Within a step, its events are spread evenly.
        wait = _DAYS_AHEAD[step - 1] + np.diff(_DAYS_AHEAD)[step - 1] * (needed - before) / (
            after - before + 1
        )
        return np.where(counts[-1] >= needed, wait, np.inf), counts


def _outlook(data: AnalysisData, endpoint: str) -> Outlook:
    design, unit = data.plan.design, DAYS_IN[data.plan.time_unit]
    assert design is not None
    counts = _states(data, endpoint).value_counts().reindex(STATES, fill_value=0)
    exposure = max(float(data.outcome(endpoint)["time"].sum()) * unit, 1.0)
    prior = _PRIOR_COUNT, 0.0
    if found := design.survival:
        # The design's rate counts as one event, so that a forecast exists before the first.
        course = found.answer._model.course
        average = (1 + course.allocation_ratio * course.hazard_ratio) / (1 + course.allocation_ratio)
        prior = 1.0, unit / (course.control_hazard * average)
    recent, days = recent_accrual(data, calendar.last_day(data))
    return Outlook(
        at_risk=int(counts["followed"]),
        to_enrol=max((design.patients or 0) - len(data.subjects), 0),
        events=(counts["events"] + prior[0], exposure + prior[1]),
        losses=(counts[["competing", "ended", "overdue"]].sum() + _PRIOR_COUNT, exposure),
        accrual=(recent + _PRIOR_COUNT, days),
    )


def forecast(data: AnalysisData, out: Recorder) -> None:
    plan, design = data.plan, data.plan.design
    assert design is not None
    endpoint, target, unit = str(design.endpoint), design.events or 0, DAYS_IN[plan.time_unit]
    dates, elapsed = calendar.event_dates(data), calendar.time_since_start(data, calendar.last_day(data))
    rows = out.at(analysis="forecast", endpoint=endpoint)
    rows.add(events=len(dates), planned_events=target, percent=100 * len(dates) / target)
    rows = rows.at(method=METHOD)
    rng = np.random.default_rng([plan.seed, *b"forecast"])
    waits, counts = _outlook(data, endpoint).days_until(max(target - len(dates), 1), rng)
    times = elapsed + waits / unit
    quantiles = {"median": 0.5, "lower": (1 - LEVEL) / 2, "upper": (1 + LEVEL) / 2}
    for name, share in quantiles.items():
        time = float(np.quantile(times, share, method="inverted_cdf"))
        day = calendar.day_at(data, time) if np.isfinite(time) else None
        values = {f"time_{name}": time if day else None, f"date_{name}": calendar.day_number(day)}
        rows.add(why=f"Not within {HORIZON_YEARS} years", notes=(), **values)
    ends = [design.survival.arguments["study_duration"] if design.survival else None, design.longest_duration]
    for end in dict.fromkeys(float(end) for end in ends if end and end > elapsed):
        rows.at(time=end).add(percent_chance=100 * (times <= end).mean())
    fan = {name: len(dates) + np.quantile(counts, share, axis=1) for name, share in quantiles.items()}
    rows.series("fan", time=elapsed + _DAYS_AHEAD / unit, **fan)
    past = [calendar.time_since_start(data, day.date()) for day in dates]
    rows.series("observed", time=[0, *past, elapsed], events=[*range(len(past) + 1), len(past)])
