"""The counts of the CONSORT diagram. Each splits the one before it, so they add up."""

import pandas as pd

from sap.analyses.follow_up import record_follow_up
from sap.analyses.groups import Groups, percent, randomised_groups, unless_withheld
from sap.analyses.recorder import Recorder
from sap.derive.data import AnalysisData
from sap.derive.outcomes import outcome_values
from sap.derive.screening import check_screening
from sap.plan.flow import Counted, Screening
from sap.plan.outcomes import Outcome

NOT_APPLICABLE, NO_OUTCOME = "Outcome does not apply", "Outcome missing"
_NO_PATIENTS = "No patients"


def analyse(data: AnalysisData, out: Recorder) -> None:
    if (flow := data.plan.flow) is None:
        return
    groups = randomised_groups(data)
    if flow.screening:
        rows = out.at(analysis="screening")
        with unless_withheld(rows):
            _screening(data, flow.screening, rows)
    groups.record_sizes(out.at(analysis="flow"))
    for name, entry in flow.counted.items():
        rows = out.at(analysis="flow", variable=name)
        with unless_withheld(rows):
            _counted(data, entry, groups, rows)
    for population in flow.populations(data.plan):
        rows = out.at(analysis="flow", variable="excluded", population=population)
        with unless_withheld(rows):
            left_out = _left_out(data, population, flow.analysed_endpoint(data.plan))
            _count(left_out.notna(), Groups(population, groups.subjects), rows)
            _reasons(left_out, left_out.notna(), Groups(population, groups.subjects), rows)
    if flow.follow_up:
        record_follow_up(data, flow.follow_up, groups, out)


def _count(holds: pd.Series, groups: Groups, out: Recorder) -> None:
    """`n` for whom it holds, `others` for whom it does not, and `unknown`."""
    for subjects, rows in groups.each(out):
        own, size = holds.loc[subjects].astype("boolean"), len(subjects)
        n, others = int(own.sum()), int((~own).sum())
        rows.add(n=n, percent=percent(n, size), others=others, unknown=size - n - others, why=_NO_PATIENTS)


def _reasons(reasons: pd.Series, holds: pd.Series, groups: Groups, out: Recorder) -> None:
    """A row for each reason, and without a level for those who have none."""
    reasons = reasons[holds.fillna(False).astype(bool)].astype("category")
    for subjects, rows in groups.each(out.at(analysis=f"{out.key.analysis}_reasons")):
        own = reasons[reasons.index.isin(subjects)]
        for level, n in [*own.value_counts(sort=False).items(), ("", own.isna().sum())]:
            rows.at(level=level).add(n=n, percent=percent(n, len(subjects)), why=_NO_PATIENTS)


def _reasons_from(
    data: AnalysisData, name: str | None, table: str | None, holds: pd.Series, groups: Groups, out: Recorder
) -> None:
    if name:
        with unless_withheld(out.at(analysis=f"{out.key.analysis}_reasons")):
            _reasons(data.variable(name, table), holds, groups, out)


def _counted(data: AnalysisData, entry: Counted, groups: Groups, out: Recorder) -> None:
    holds = data.condition(entry.where) if entry.where else data.variable(str(entry.reason)).notna()
    _count(holds, groups, out)
    _reasons_from(data, entry.reason, None, holds, groups, out)


def _left_out(data: AnalysisData, population: str, endpoint: str | None) -> pd.Series:
    """Each subject's reason for being outside the analysis, or missing."""
    reasons = data.population(population).excluded.reindex(data.subjects)
    if endpoint is None or endpoint not in data.plan.endpoints_of(Outcome):
        return reasons
    outcome = outcome_values(data, endpoint)
    further = {NOT_APPLICABLE: ~outcome["applies"]} if data.plan.endpoints_of(Outcome)[endpoint].where else {}
    for reason, holds in (further | {NO_OUTCOME: outcome["value"].isna()}).items():
        reasons = reasons.cat.set_categories(list(dict.fromkeys([*reasons.cat.categories, reason])))
        reasons = reasons.mask(reasons.isna() & holds, reason)
    return reasons


def _screening(data: AnalysisData, entry: Screening, out: Recorder) -> None:
    check_screening(data)
    randomised = data.subject_of(entry.table).isin(data.subjects)
    found = data.condition(entry.eligible, entry.table)
    eligible = found.fillna(False).astype(bool)
    counts = {
        "randomised": (randomised, None),
        "not_randomised": (~randomised, None),
        "ineligible": (~randomised & ~eligible & found.notna(), entry.why_ineligible),
        "eligibility_unknown": (~randomised & found.isna(), None),
        "eligible": (eligible, None),
        "eligible_not_randomised": (eligible & ~randomised, entry.why_not_randomised),
        "eligible_randomised": (eligible & randomised, None),
        "randomised_not_eligible": (~eligible & randomised, entry.why_ineligible),
    }
    out.at(variable="assessed").add(n=len(found))
    for name, (holds, reason) in counts.items():
        rows = out.at(variable=name)
        rows.add(n=holds.sum(), percent=percent(holds.sum(), len(holds)), why=_NO_PATIENTS)
        _reasons_from(data, reason, entry.table, holds, Groups("", {"": holds.index}), rows)
