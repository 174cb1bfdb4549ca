"""The baseline table. Arms are described, not tested."""

import pandas as pd

from sap.analyses.recorder import Recorder
from sap.derive.data import AnalysisData
from sap.plan.populations import ITT
from sap.stats.summaries import describe


def analyse(data: AnalysisData, out: Recorder) -> None:
    arms = data.arm(ITT)
    groups = {arm: arms.index[arms == arm] for arm in data.plan.arms.names} | {"": arms.index}
    for arm, subjects in groups.items():
        for name in data.plan.baseline:
            rows = out.at(analysis="baseline", population=ITT, arm=arm, variable=name)
            summarise(data.variable(name).loc[subjects], rows, data.plan.methods.quantiles)


def summarise(values: pd.Series, rows: Recorder, quantiles: int) -> None:
    """Counts and percentages of a category; the mean, quartiles and range of a number."""
    if values.dtype != "category":
        summary = describe(values.to_numpy(), quantiles=quantiles)
        rows.at(method=f"Quartiles of type {quantiles}").add(why="Too few values", notes=(), **summary)
        return
    known = int(values.notna().sum())
    rows = rows.at(method="Percentages of non-missing values")
    rows.add(missing=len(values) - known)
    for level, count in values.value_counts(sort=False).items():
        rows.at(level=level).add(n=count, percent=100 * count / known if known else None, why="No values")
