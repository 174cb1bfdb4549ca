"""Derived variables: bands, cases, and summaries of a subject's rows."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from sap.derive.evaluate import SAME_NUMBER, as_category
from sap.plan.scope import VISIT
from sap.plan.variables import Variable

if TYPE_CHECKING:
    from sap.derive.data import AnalysisData


def derive(data: "AnalysisData", name: str, entry: Variable, table: str | None) -> pd.Series:
    if entry.source:
        values = data.variable(entry.source, table)
        bands = np.searchsorted(entry.breaks, values - SAME_NUMBER, side="left")
        return _category(np.where(values.isna(), -1, bands), entry.levels, values.index)
    if entry.formula:
        return data.evaluate(entry.formula, table)
    if entry.cases:
        return _first_case(data, entry, table)
    return _summary(data, name, entry, str(entry.of))


def _category(codes: np.ndarray, levels: tuple[str, ...], index: pd.Index) -> pd.Series:
    return pd.Series(pd.Categorical.from_codes(codes, levels), index=index)


def _first_case(data: "AnalysisData", entry: Variable, table: str | None) -> pd.Series:
    """A case that cannot be decided leaves the value missing, since it might have been the one."""
    levels, index = entry.case_levels, data.index(table)
    codes = np.full(len(index), levels.index(entry.otherwise) if entry.otherwise else -1)
    for level, condition in reversed(entry.cases.items()):
        holds = data.condition(condition, table)
        codes[holds.isna()] = -1
        codes[holds.fillna(False).to_numpy(dtype=bool)] = levels.index(level)
    return _category(codes, levels, index)


def _summary(data: "AnalysisData", name: str, entry: Variable, table: str) -> pd.Series:
    """A row that may or may not count, or that lacks its value, leaves the summary missing."""
    subjects, subject = data.subjects, data.subject_of(table)
    wanted = data.condition(entry.where or "true", table)
    if entry.visit:
        wanted &= data.variable(VISIT, table) == entry.visit
    counts = wanted.fillna(False).astype(bool)
    doubtful = subjects.isin(subject[wanted.isna()])
    rows = subject[counts].value_counts().reindex(subjects, fill_value=0)
    if entry.take == "any":
        return as_category(
            pd.arrays.BooleanArray((rows > 0).to_numpy(), doubtful & (rows == 0).to_numpy()), subjects
        )
    if entry.take == "count":
        return rows.astype(float).mask(doubtful)

    values, owner = data.evaluate(str(entry.value), table)[counts], subject[counts]
    if entry.take in ("first", "last"):
        dates = data.variable(str(data.plan.tables[table].date), table)[counts]
        doubtful |= subjects.isin(owner[dates.isna()])
        chosen = dates == dates.groupby(owner).transform("min" if entry.take == "first" else "max")
        values, owner = values[chosen], owner[chosen]
        clash = values.groupby(owner).transform("nunique", dropna=False) > 1
        problem = f"variables.{name} takes the {entry.take} row, but rows of that day disagree"
        data.refuse(clash, problem, "Correct the rows, or narrow `where`.", table)
    doubtful |= subjects.isin(owner[values.isna()])
    how = entry.take if entry.take in ("min", "max", "sum", "mean") else "first"
    if levels := data.plan.scope.shape(name).levels:
        codes = values.cat.codes.groupby(owner).agg(how).reindex(subjects, fill_value=-1)
        summary = _category(codes.to_numpy(), levels, subjects)
    else:
        summary = values.groupby(owner).agg(how).reindex(subjects)
    if entry.default:
        is_level = data.plan.scope.shape(name).kind == "category"
        summary = summary.where(rows > 0, entry.default if is_level else data.evaluate(entry.default))
    return summary.mask(doubtful)
