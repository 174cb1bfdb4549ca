"""Each subject's time and status for a time-to-event endpoint."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from sap.plan.scope import endpoint_column
from sap.plan.tables import DAYS_IN, SUBJECTS
from sap.plan.time_to_event import Dates, Status, Time, TimeToEvent

if TYPE_CHECKING:
    from sap.derive.data import AnalysisData

CENSORED, EVENT, COMPETING = 0, 1, 2
LAST_SEEN, CUTOFF = "last seen", "cut-off"


def first_occurrence(data: "AnalysisData", name: str) -> pd.DataFrame:
    """For each subject, the `date` of an event under `events`, or missing, and its `source`."""
    entry = data.plan.events[name]
    table = entry.table
    column = entry.date or str(data.plan.tables[str(table)].date)
    dates, counts = data.variable(column, table), data.condition(entry.where or "true", table)
    # A table's row is an occurrence, dated or not, unless the date is a column that only occurrences fill.
    possible = dates.notna() if entry.date and not entry.where else pd.Series(True, index=dates.index)
    remedy = "Supply the value, or say what missing means with holds()."
    undecided = counts.isna() & (dates.notna() if entry.date else possible)
    data.refuse(undecided, f"a missing value leaves it open whether this is events.{name}", remedy, table)
    counts = counts.fillna(False).astype(bool) & possible
    if data.cutoff is not None and entry.date:
        counts &= dates <= data.cutoff  # the cut-off has blanked later dates
    data.refuse(counts & dates.isna(), f"events.{name} has no date", "Supply the date.", table, column)
    if table is None:
        return pd.DataFrame({"date": dates.where(counts), "source": column})
    rows = pd.DataFrame({"subject": data.subject_of(table), "date": dates})[counts]
    first = rows.sort_values("date", kind="stable").drop_duplicates("subject")
    first["source"] = [f"{data.plan.tables[table].file}, row {row}" for row in first.index]
    return first.set_index("subject").reindex(data.subjects)


def outcome(data: "AnalysisData", name: str, endpoint: TimeToEvent) -> pd.DataFrame:
    """`time` in the plan's unit, `status` and its `cause`; from dates also the `date` and its `source`.

    The time is missing where the data do not give one.
    """
    if endpoint.time and endpoint.status:
        return _from_columns(data, name, endpoint.time, endpoint.status)
    assert endpoint.dates is not None
    return from_dates(data, endpoint.dates)


def _status(cause: pd.Series, definition: Status | Dates) -> np.ndarray:
    return np.select(
        [cause.isin(definition.event), cause.isin(definition.competing)], [EVENT, COMPETING], CENSORED
    )


def _days_since_origin(data: "AnalysisData", dates: pd.Series | pd.Timestamp) -> pd.Series:
    elapsed = dates - data.variable(str(data.plan.origin))
    return elapsed / pd.Timedelta(days=1) + data.plan.follow_up.add_day


def _from_columns(data: "AnalysisData", name: str, column: Time, status: Status) -> pd.DataFrame:
    time = data.variable(endpoint_column(name, "time"))
    cause = data.variable(endpoint_column(name, "status")).astype(object)
    unit = data.plan.time_unit
    if column.unit != unit:
        time = time * DAYS_IN[column.unit] / DAYS_IN[unit]
    if data.cutoff is not None:
        # An origin after the cut-off has been blanked, and leaves no follow-up.
        limit = _days_since_origin(data, data.cutoff).fillna(0) / DAYS_IN[unit]
        later = time > limit * (1 + 1e-12)
        time, cause = time.mask(later, limit), cause.mask(later, CUTOFF)
    return pd.DataFrame({"time": time, "status": _status(cause, status), "cause": cause})


def from_dates(data: "AnalysisData", definition: Dates) -> pd.DataFrame:
    """The outcome of any set of the plan's events, whether or not it is an endpoint."""
    plan = data.plan
    last_seen = str(plan.follow_up.last_seen)
    deciding = [*definition.event, *definition.competing]
    by_priority = dict.fromkeys(
        [*definition.same_day, *(event for event in plan.events if event in deciding)]
    )
    censoring = [event for event in (*definition.censor, *plan.follow_up.censor) if event not in deciding]

    first = _earliest(data, {event: data.event(event) for event in by_priority})
    stop = _earliest(data, {event: data.event(event) for event in censoring})
    seen = pd.DataFrame({"date": data.variable(last_seen), "source": last_seen, "cause": LAST_SEEN})
    if data.cutoff is not None:
        seen.loc[seen["date"] >= data.cutoff, ["date", "cause"]] = [data.cutoff, CUTOFF]
    # An event after the last contact still counts, as it proves the follow-up; one after a stop does not.
    ending = seen.mask(stop["date"].notna() & ~(seen["date"] < stop["date"]), stop, axis=0)
    result = ending.mask(first["date"].notna() & ~(stop["date"] < first["date"]), first, axis=0)

    days = _days_since_origin(data, result["date"])
    early = days < plan.follow_up.add_day
    for cause in result["cause"][early].unique():
        what = f"events.{cause}" if cause in plan.events else last_seen
        data.refuse(
            early & (result["cause"] == cause), f"{what} is before {plan.origin}", "Correct the dates."
        )
    times = {"time": days / DAYS_IN[plan.time_unit], "status": _status(result["cause"], definition)}
    return pd.DataFrame(times).join(result[["cause", "date", "source"]])


def _earliest(data: "AnalysisData", events: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """On the same day, the one given first."""
    date = np.full(len(data.subjects), np.datetime64("NaT"), dtype="datetime64[ns]")
    source, cause = np.full((2, len(date)), None, dtype=object)
    for name, event in events.items():
        dates = event["date"].to_numpy(dtype="datetime64[ns]")
        sooner = ~np.isnat(dates) & ~(date <= dates)
        date[sooner], source[sooner], cause[sooner] = dates[sooner], event["source"].to_numpy()[sooner], name
    return pd.DataFrame({"date": date, "source": source, "cause": cause}, index=data.subjects)


def in_population(data: "AnalysisData", name: str, population: str) -> pd.DataFrame:
    """The outcome of the population's members, each of whom must have one."""
    endpoint = data.plan.endpoints_of(TimeToEvent)[name]
    members = data.outcome(name).loc[data.population(population).members]
    if endpoint.dates:
        lacking = f"{data.plan.origin} or {data.plan.follow_up.last_seen} is missing"
    else:
        lacking = f"{data.plan.tables[endpoint.table or SUBJECTS].file} has no row for the subject"
    remedy = "Supply it, or analyse a population that leaves the subject out."
    data.refuse(members["time"].isna(), f"endpoints.{name} has no time, as {lacking}", remedy)
    return members
