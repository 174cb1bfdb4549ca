"""How long patients were followed, and when they were lost."""

import pandas as pd

from sap.analyses.curves import draw_curve, record_incidence, time_ticks
from sap.analyses.groups import Groups, percent, unless_withheld
from sap.analyses.recorder import Recorder
from sap.derive.data import AnalysisData
from sap.derive.time_to_event import COMPETING, EVENT, from_dates
from sap.plan.flow import TimeFollowed
from sap.plan.time_to_event import Dates
from sap.stats.curves import at_risk, kaplan_meier


def record_follow_up(data: AnalysisData, entry: TimeFollowed, groups: Groups, out: Recorder) -> None:
    rows = out.at(analysis="follow_up")
    with unless_withheld(rows):
        _reverse_kaplan_meier(data, from_dates(data, Dates(event=(entry.death,))), groups, rows)
    if entry.loss:
        rows = out.at(analysis="loss_incidence")
        with unless_withheld(rows):
            _loss(data, from_dates(data, Dates(event=entry.loss, competing=(entry.death,))), groups, rows)


def _ticks(data: AnalysisData, outcome: pd.DataFrame) -> list[float]:
    return time_ticks(outcome["time"].dropna().to_numpy(), data.plan.time_unit)


def _reverse_kaplan_meier(data: AnalysisData, survival: pd.DataFrame, groups: Groups, out: Recorder) -> None:
    methods, ticks = data.plan.methods, _ticks(data, survival)
    for subjects, rows in groups.each(out):
        everyone = survival.loc[subjects]
        deaths = int((everyone["status"] == EVENT).sum())
        rows.at(analysis="flow", variable="died").add(n=deaths, percent=percent(deaths, len(subjects)))
        timed = everyone.dropna(subset="time")
        time, died = timed["time"].to_numpy(), (timed["status"] == EVENT).to_numpy()
        rows.add(no_time=len(everyone) - len(timed))
        for tick in ticks:
            rows.at(time=tick).add(at_risk=at_risk(time, tick), died=died.sum() - at_risk(time[died], tick))
        rows = rows.at(method=f"Reverse Kaplan-Meier, deaths censored, {methods.survival_ci} interval")
        with rows.attempt("median", "lower", "upper"):
            curve = kaplan_meier(time, ~died, interval=methods.survival_ci, level=methods.confidence)
            draw_curve(rows, curve)
            median = curve.median()
            rows.add(median=median.value, lower=median.lower, upper=median.upper, why="Not reached")


def _loss(data: AnalysisData, outcome: pd.DataFrame, groups: Groups, out: Recorder) -> None:
    ticks = _ticks(data, outcome)
    for subjects, rows in groups.each(out):
        timed = outcome.loc[subjects].dropna(subset="time")
        time, status = timed["time"].to_numpy(), timed["status"].to_numpy()
        rows.add(events=(status == EVENT).sum(), competing=(status == COMPETING).sum())
        rows.add(no_time=len(subjects) - len(timed))
        for tick in ticks:
            rows.at(time=tick).add(at_risk=at_risk(time, tick))
        record_incidence(time, status, ticks[1:], data.plan.methods.confidence, rows)
