"""Accrual against the plan, overall and by site, and how long the patients have been in the trial."""

from datetime import date

import numpy as np
import pandas as pd

from sap.analyses.baseline import summarise
from sap.analyses.groups import randomised_groups
from sap.analyses.interim import calendar
from sap.analyses.recorder import Recorder
from sap.derive.data import AnalysisData
from sap.plan.tables import DAYS_IN

RECENT_DAYS = 365
NO_SITE = "Not recorded"
_POINTS = 101  # of the planned curve


def recent_accrual(data: AnalysisData, today: date) -> tuple[int, int]:
    """The patients of the last year, or since the start if that is less, and the days in question."""
    days_ago = (pd.Timestamp(today) - calendar.randomised_on(data)).dt.days
    return int((days_ago < RECENT_DAYS).sum()), min(RECENT_DAYS, int(days_ago.max()) + 1)


def _planned_share(data: AnalysisData, time: float) -> float | None:
    found = data.plan.design.survival if data.plan.design else None
    return found.answer._model.course.enrolled(time) if found else None


def analyse(data: AnalysisData, out: Recorder) -> None:
    plan, today = data.plan, calendar.last_day(data)
    dates, elapsed = calendar.randomised_on(data), calendar.time_since_start(data, today)
    unit = pd.Timedelta(days=DAYS_IN[plan.time_unit])
    rows = out.at(analysis="accrual")
    for arm, subjects in randomised_groups(data).subjects.items():
        rows.at(arm=arm).add(patients=len(subjects))
        in_trial = (pd.Timestamp(today) - dates.reindex(subjects)) / unit
        summarise(in_trial, out.at(analysis="time_in_trial", arm=arm), plan.methods.quantiles)
    recent, days = recent_accrual(data, today)
    rows.add(first=calendar.day_number(calendar.first_day(data)), elapsed=elapsed)
    rows.add(recent_per_month=recent / days * DAYS_IN["months"])
    counts = dates.value_counts().sort_index().cumsum()
    times = (counts.index - dates.iloc[0]) / unit
    rows.series("observed", time=[*times, elapsed], patients=[*counts, len(dates)])
    target = plan.design.patients if plan.design else None
    _against_target(len(dates), target, _planned_share(data, elapsed), rows)
    if target and plan.design and (found := plan.design.survival):
        grid = np.linspace(0, max(elapsed, sum(found.arguments["accrual_durations"])), _POINTS)
        rows.series("planned", time=grid, patients=[target * (_planned_share(data, t) or 0) for t in grid])


def by_site(data: AnalysisData, out: Recorder) -> None:
    monitoring = data.plan.monitoring
    assert monitoring is not None
    share = _planned_share(data, calendar.time_since_start(data, calendar.last_day(data)))
    sites = data.variable(str(monitoring.site))
    if sites.isna().any():
        sites = sites.cat.add_categories([NO_SITE] * (NO_SITE not in sites.cat.categories)).fillna(NO_SITE)
    for arm, subjects in randomised_groups(data).subjects.items():
        for site, count in sites.loc[subjects].value_counts(sort=False).items():
            rows = out.at(analysis="accrual", variable=monitoring.site, level=site, arm=arm)
            rows.add(patients=count)
            if not arm:
                _against_target(count, monitoring.site_targets.get(site), share, rows)


def _against_target(count: int, target: int | None, share: float | None, rows: Recorder) -> None:
    if target is None:
        return
    rows.add(target=target)
    if share is not None:
        planned = target * share
        rows = rows.at(method="Planned numbers follow the design's accrual, from the first randomisation")
        rows.add(
            planned=planned, percent_of_planned=100 * count / planned if planned else None, why="None planned"
        )
