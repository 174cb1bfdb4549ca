"""The trial's calendar: when looks fall due, and which were held."""

from collections.abc import Iterator
from contextlib import suppress
from copy import copy
from datetime import date, timedelta

import numpy as np
import pandas as pd

from sap.derive.assessments import end_of_data
from sap.derive.data import AnalysisData, Withheld
from sap.derive.time_to_event import EVENT
from sap.plan.monitoring import Look, Trigger
from sap.plan.tables import DAYS_IN, SUBJECTS

_LONGEST_WAIT = 365_000  # days; keeps any trigger within the calendar


def day_number(day: date | None) -> int | None:
    """A date as a result: 20240331."""
    return None if day is None else day.year * 10_000 + day.month * 100 + day.day


def randomised_on(data: AnalysisData) -> pd.Series:
    """By subject, in order of date and then of id."""
    return (
        data.variable(str(data.plan.tables[SUBJECTS].date)).dt.normalize().dropna().sort_values(kind="stable")
    )


def first_day(data: AnalysisData) -> date:
    return randomised_on(data).iloc[0].date()


def time_since_start(data: AnalysisData, day: date) -> float:
    return (day - first_day(data)).days / DAYS_IN[data.plan.time_unit]


def day_at(data: AnalysisData, time: float) -> date:
    """So long after the first randomisation, to the nearest day."""
    return first_day(data) + timedelta(
        days=int(min(time * DAYS_IN[data.plan.time_unit] + 0.5, _LONGEST_WAIT))
    )


def outcome_dates(data: AnalysisData, endpoint: str) -> pd.Series:
    """The day on which each subject had the event or was censored."""
    plan = data.plan
    days = data.outcome(endpoint)["time"] * DAYS_IN[plan.time_unit] - plan.follow_up.add_day
    return data.variable(str(plan.origin)).dt.normalize() + np.ceil(days - 1e-6) * pd.Timedelta(days=1)


def event_dates(data: AnalysisData) -> pd.Series:
    """Of the design's endpoint, among all those randomised, in order."""
    endpoint = str(data.plan.design and data.plan.design.endpoint)
    return outcome_dates(data, endpoint)[data.outcome(endpoint)["status"] == EVENT].dropna().sort_values()


def latest_record(data: AnalysisData) -> date:
    """The last day of which these data know anything."""
    plan, regardless = data.plan, copy(data)
    regardless.cutoff = None
    found = [end_of_data(regardless)]
    if plan.design and plan.design.events:
        with suppress(Withheld):
            found.append(outcome_dates(data, str(plan.design.endpoint)).max())
    return pd.Series(found).max().date()


def last_day(data: AnalysisData) -> date:
    """The cut-off, or without one the day on which the data end."""
    return latest_record(data) if data.cutoff is None else data.cutoff.date()


def due_on(data: AnalysisData, trigger: Trigger) -> date | None:
    """The cut-off that the trigger sets; None while the patients or events that it waits for are lacking."""
    met = [trigger.date] if trigger.date else []
    met += [day_at(data, trigger.time)] if trigger.time else []
    for count, dates_of in ((trigger.patients, randomised_on), (trigger.events, event_dates)):
        if count and len(dates := dates_of(data)) >= count:
            met.append(dates.iloc[count - 1].date())
    return min(min(met), date(9000, 1, 1)) + timedelta(days=trigger.wait_days) if met else None


def cutoff_of(data: AnalysisData, look: Look) -> date | None:
    """The recorded cut-off, or else the trigger's."""
    if look.held and look.held.cutoff:
        return look.held.cutoff
    return due_on(data, look.trigger) if look.trigger else None


def other_looks(data: AnalysisData, current: str | None) -> dict[str, Look]:
    looks = data.plan.monitoring.looks if data.plan.monitoring else {}
    return {name: look for name, look in looks.items() if name != current}


def unrecorded_looks(data: AnalysisData, today: date, current: str | None = None) -> Iterator[str]:
    """A warning for each look that fell due before today and is not recorded as held."""
    for name, look in other_looks(data, current).items():
        with suppress(Withheld):
            due = None if look.held else cutoff_of(data, look)
            if due and due < today:
                stake = " The bounds here assume that it was not held." * look.is_test(data.plan)
                yield (
                    f"Look {name} fell due on {due}, but the plan does not record it.{stake} "
                    f"If it took place, set monitoring.looks.{name}.held."
                )
