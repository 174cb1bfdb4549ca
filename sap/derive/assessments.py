"""Which scheduled assessments were expected of each subject, and which were received."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

import pandas as pd

from sap.derive.data import AnalysisData, Withheld
from sap.derive.visits import visit_targets
from sap.plan.instruments import INSTRUMENTS
from sap.plan.scope import VISIT
from sap.plan.tables import SUBJECTS


@dataclass(frozen=True)
class Assessments:
    """Each frame has a row for each subject and a column for each visit, true or false."""

    expected: pd.DataFrame  # the window has closed, with the subject still under observation
    received: pd.DataFrame  # a row stands for the visit, expected or not
    ended: pd.DataFrame  # not expected: observation ended by the last day of the window, or with no window


def assessments(data: AnalysisData, table: str, until: Iterable[str] = ()) -> Assessments:
    """The visits of a table's schedule.

    Observation ends at the first of the events `until`, such as death, and those of `follow_up.censor`.
    A visit is not expected while the date that it counts from is missing.
    """
    schedule = str(data.plan.tables[table].schedule)
    targets = visit_targets(data, schedule)
    stops = [data.event(name)["date"] for name in (*until, *data.plan.follow_up.censor)]
    horizon, visit_of_row, subject = end_of_data(data), _visits_made(data, table), data.subject_of(table)
    expected, received, ended = (pd.DataFrame(False, data.subjects, targets.columns) for _ in range(3))
    for name, visit in data.plan.visits[schedule].items():
        closes = targets[name].dt.normalize() + pd.Timedelta(days=visit.window[1] // 1)
        for stop in stops:
            ended[name] |= stop.notna() & ~(stop.dt.normalize() > closes)
        expected[name] = (closes <= horizon) & ~ended[name]
        received[name] = data.subjects.isin(subject[visit_of_row == name])
    return Assessments(expected, received, ended)


def end_of_data(data: AnalysisData) -> pd.Timestamp:
    """The cut-off, or else the latest date of any row or last contact."""
    if data.cutoff is not None:
        return data.cutoff
    plan, latest = data.plan, []
    places = [(table.date, None if name == SUBJECTS else name) for name, table in plan.tables.items()]
    for name, table in [*places, (plan.follow_up.last_seen, None)]:
        with suppress(Withheld):
            latest += [data.variable(name, table).max()] if name else []
    return pd.Series(latest, dtype="datetime64[ns]").max()


def _visits_made(data: AnalysisData, table: str) -> pd.Series:
    """A questionnaire with no answer at all is no assessment."""
    visits, instrument = data.variable(VISIT, table), data.plan.tables[table].instrument
    if not instrument:
        return visits
    return visits.where(data.frame(INSTRUMENTS[instrument].items, table).notna().any(axis=1))
