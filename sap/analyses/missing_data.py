"""Missing data: their extent and pattern, and each endpoint's analysis under other assumptions about them."""

from dataclasses import replace
from typing import Any

import numpy as np

from sap.analyses import binary, continuous
from sap.analyses.imputed_outcomes import imputer, multiple_imputation
from sap.analyses.missing_patterns import patterns, triggered
from sap.analyses.outcomes import Cases, cases_of
from sap.analyses.recorder import Recorder
from sap.analyses.tipping_point import tipping_point
from sap.derive.data import AnalysisData
from sap.derive.missing import IMPUTABLE, KNOWN, STATUSES, outcome_status
from sap.plan.missing_data import COMPLETE_CASES, EXTREMES, REPEATED
from sap.plan.outcomes import Binary, Continuous, Outcome


def analyse(data: AnalysisData, out: Recorder) -> None:
    section = data.plan.missing_data
    if section is None:
        return
    wanted = not section.trigger or triggered(data, section.trigger, out) or section.trigger.force
    for table, scores in section.patterns.items():
        patterns(data, table, scores, out)
    for name, entry in section.endpoints.items():
        population = data.plan.endpoints[name].populations[0]
        everyone, rows = (
            cases_of(data, name, Outcome, population),
            out.at(endpoint=name, population=population),
        )
        status = outcome_status(data, name).loc[everyone.rows.index]
        for arm in data.plan.arms.names:
            counts = status[everyone.rows["arm"] == arm].value_counts()
            for each in STATUSES:
                rows.at(analysis="missing_status", arm=arm, level=each).add(n=counts.get(each, 0))
        if not wanted:
            continue
        known = everyone.rows.assign(value=everyone.rows["value"].where(status == KNOWN))
        everyone = replace(everyone, rows=known, prefix=REPEATED)
        _repeat(everyone, rows.at(level=COMPLETE_CASES))
        if "extremes" in entry.analyses:
            _extremes(everyone, (status == IMPUTABLE).to_numpy(), rows)
        eligible = everyone.where(status.isin([KNOWN, IMPUTABLE]))
        imputed = imputer(eligible, name, entry.auxiliary, section.imputations)
        if "multiple_imputation" in entry.analyses:
            multiple_imputation(eligible, imputed, section.imputations, rows)
        for pair, at_arm in eligible.pairs(rows) if "tipping_point" in entry.analyses else ():
            tipping_point(pair, imputed, at_arm)


def _repeat(everyone: Cases[Any], rows: Recorder) -> None:
    (binary if isinstance(everyone.endpoint, Binary) else continuous).main_analysis(everyone, rows)


def _extremes(everyone: Cases[Outcome], imputable: np.ndarray, out: Recorder) -> None:
    endpoint = everyone.endpoint
    ends = (endpoint.range if isinstance(endpoint, Continuous) else None) or (0, 1)
    value = dict(
        zip(("worst", "best") if endpoint.better == "higher" else ("best", "worst"), ends, strict=True)
    )
    for scenario, (experimental, control) in EXTREMES.items():
        filling = np.where(everyone.treated, value[experimental], value[control])
        filled = everyone.rows.assign(value=np.where(imputable, filling, everyone.values))
        _repeat(replace(everyone, rows=filled), out.at(level=scenario))
