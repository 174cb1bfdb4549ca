"""Adherence, completeness of assessments, deviations, further tables and baseline balance."""

from collections.abc import Sequence
from functools import partial

import pandas as pd

from sap.analyses.baseline import summarise
from sap.analyses.groups import Groups, percent, population_groups, unless_withheld
from sap.analyses.recorder import Recorder
from sap.derive.assessments import assessments
from sap.derive.data import AnalysisData
from sap.derive.evaluate import as_category
from sap.plan.conduct import Tabulation
from sap.plan.populations import ITT
from sap.stats.balance import standardised_difference, standardised_difference_of_counts
from sap.stats.contingency import fisher_exact, pearson_chi_square, smallest_expected
from sap.stats.estimate import NotEstimable, Test


def analyse(data: AnalysisData, out: Recorder) -> None:
    if (conduct := data.plan.conduct) is None:
        return
    if conduct.imbalance and not data.tables.blind:
        _imbalance(data, out.at(analysis="imbalance", population=ITT))
    groups = population_groups(data, conduct.population)
    if conduct.adherence:
        _describe(data, conduct.adherence, groups, out.at(analysis="adherence"))
    if conduct.assessments:
        groups.record_sizes(out.at(analysis="completeness"))
    for table in conduct.assessments:
        rows = out.at(analysis="completeness", population=groups.population, variable=table)
        with unless_withheld(rows):
            _completeness(data, table, conduct.expected_until, groups, rows)
    if conduct.deviations:
        rows = out.at(analysis="deviations", population=groups.population)
        _describe(data, conduct.deviations, groups, rows)
        with unless_withheld(rows):
            _any_deviation(data, conduct.deviations, groups, rows)
    for name, entry in conduct.tables.items():
        rows = out.at(analysis="tabulation", endpoint=name)
        with unless_withheld(rows):
            _tabulate(data, entry, population_groups(data, entry.population or conduct.population), rows)


def _describe(data: AnalysisData, names: Sequence[str], groups: Groups, out: Recorder) -> None:
    groups.record_sizes(out)
    for name in names:
        with unless_withheld(out.at(population=groups.population, variable=name)):
            values = data.variable(name)
            for subjects, rows in groups.each(out.at(variable=name)):
                summarise(values.loc[subjects], rows, data.plan.methods.quantiles)


def _tabulate(data: AnalysisData, entry: Tabulation, groups: Groups, out: Recorder) -> None:
    holds = data.condition(entry.where or "true")
    chosen = holds.index[holds.fillna(False).astype(bool)]
    narrowed = {arm: subjects[subjects.isin(chosen)] for arm, subjects in groups.subjects.items()}
    _describe(data, entry.variables, Groups(groups.population, narrowed), out)
    out.at(population=groups.population).add(undecided=holds.loc[groups.subjects[""]].isna().sum())


def _completeness(
    data: AnalysisData, table: str, until: Sequence[str], groups: Groups, out: Recorder
) -> None:
    found = assessments(data, table, until)
    for subjects, rows in groups.each(out):
        expected, received, ended = (
            frame.loc[subjects] for frame in (found.expected, found.received, found.ended)
        )
        for visit in expected:
            due, missing = expected[visit].sum(), (expected[visit] & ~received[visit]).sum()
            cell = rows.at(level=visit)
            cell.add(expected=due, received=due - missing, missing=missing)
            cell.add(percent_missing=percent(missing, due), why="None was expected")
            cell.add(ended=ended[visit].sum(), not_due=len(subjects) - due - ended[visit].sum())
        rows.add(unexpected=(received & ~expected).to_numpy().sum())


def _any_deviation(data: AnalysisData, names: Sequence[str], groups: Groups, out: Recorder) -> None:
    flags = data.frame(names)
    some, none = (flags == "Yes").any(axis=1), (flags == "No").all(axis=1)
    deviated = as_category(some.astype("boolean").where(some | none), data.subjects)
    counts = {}
    for subjects, rows in groups.each(out):
        summarise(deviated.loc[subjects], rows, data.plan.methods.quantiles)
        counts[rows.key.arm] = deviated.loc[subjects].value_counts(sort=False).tolist()
    arms, yates = data.plan.arms, data.plan.methods.continuity_correction
    method = f"Pearson's chi-square test {'with' if yates else 'without'} Yates's continuity correction"
    for arm in () if data.tables.blind else arms.experimental:
        table = [counts[arms.control], counts[arm]]
        rows = out.at(analysis="deviation_chi_square", arm=arm, method=method)
        if rows.test(partial(_chi_square, table, yates)) and smallest_expected(table) < 5:
            rows.at(analysis="deviation_fisher", method="Fisher's exact test").add(p=fisher_exact(table).p)


def _chi_square(table: list[list[int]], yates: bool) -> Test:
    if not all(map(sum, table)):
        raise NotEstimable("an arm has no patients")
    if not all(map(sum, zip(*table, strict=True))):
        raise NotEstimable("no patient has a deviation, or every patient has")
    return pearson_chi_square(table, yates=yates)


def _imbalance(data: AnalysisData, out: Recorder) -> None:
    subjects, arms = population_groups(data, ITT).subjects, data.plan.arms
    for arm in arms.experimental:
        for name in data.plan.baseline:
            rows = out.at(arm=arm, variable=name)
            with unless_withheld(rows), rows.attempt("standardised_difference"):
                values = data.variable(name)
                difference = _difference(values.loc[subjects[arm]], values.loc[subjects[arms.control]])
                rows.add(standardised_difference=difference)


def _difference(first: pd.Series, second: pd.Series) -> float:
    if first.dtype != "category":
        return standardised_difference(first, second)
    return standardised_difference_of_counts(first.value_counts(sort=False), second.value_counts(sort=False))
