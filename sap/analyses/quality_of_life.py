"""Scores by visit and arm. They are described, not tested."""

import math

import numpy as np

from sap.analyses.recorder import Recorder
from sap.derive.data import AnalysisData
from sap.derive.missing import scores_by_visit
from sap.stats.student import student
from sap.stats.summaries import describe


def analyse(data: AnalysisData, out: Recorder) -> None:
    plan = data.plan
    for name, entry in plan.quality_of_life.items():
        arms = data.arm(entry.population)
        members = {arm: data.subjects.isin(arms.index[arms == arm]) for arm in plan.arms.names}
        rows = out.at(analysis="quality_of_life", endpoint=name, population=entry.population)
        for score in entry.columns(plan):
            for visit, values in scores_by_visit(data, entry.table, score).items():
                for arm, chosen in members.items():
                    at = rows.at(arm=arm, variable=score, level=visit)
                    _describe(values.to_numpy()[chosen], at, plan.methods.confidence)


def _describe(values: np.ndarray, rows: Recorder, level: float) -> None:
    summary = describe(values)
    n, sd = summary["n"], summary["sd"]
    reach = student(0, 1, n - 1, level).upper * sd / math.sqrt(n) if n > 1 else math.nan
    shown = {name: summary[name] for name in ("n", "missing", "mean", "sd", "min", "max")}
    rows.add(why="Too few values", notes=(), **shown)
    rows.at(method="t interval").add(
        why="Too few values", lower=summary["mean"] - reach, upper=summary["mean"] + reach
    )
