"""The two sides of a look, each analysed from its own copy of the data."""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass
from typing import TypeVar

from sap.analyses import adverse_events, conduct
from sap.analyses.baseline import summarise
from sap.analyses.groups import randomised_groups
from sap.analyses.interim import accrual, by_arm, calendar, forecast
from sap.analyses.interim.coding import coded_plan, masked
from sap.analyses.interim.contents import Contents, main_endpoint
from sap.analyses.interim.restricted import Coded, Restricted, outcome_places
from sap.analyses.recorder import Recorder
from sap.derive.data import AnalysisData
from sap.derive.tables import Tables
from sap.plan.model import Plan
from sap.plan.monitoring import Look
from sap.plan.scope import Place
from sap.results import Results

Data = TypeVar("Data", bound=AnalysisData)

_STALE_DAYS = 60


@dataclass(frozen=True)
class Side:
    plan: Plan  # only what this side shows
    results: Results
    warnings: list[str]
    withheld_for_outcomes: list[str]
    withheld_for_arms: list[str]


def look_named(plan: Plan, name: str) -> Look:
    assert plan.monitoring is not None
    return plan.monitoring.looks[name]


def hidden_outcomes(plan: Plan, name: str) -> frozenset[Place]:
    return frozenset() if "outcomes" in look_named(plan, name).shows else outcome_places(plan)


def open_side(plan: Plan, tables: Tables, name: str) -> Side:
    """`tables` are cut off already. Nothing here can reach the arms, as their columns are dropped first."""
    data = Restricted(plan, tables.blinded(plan), hidden_outcomes(plan, name))
    contents, out = Contents(data, data, outcome_names=_names(data.hidden)), Recorder()
    shown = contents.plan_for(name)
    _describe(_under(shown, data), _under(shown, data), name, out)
    if plan.design and plan.design.events and plan.design.endpoint in shown.endpoints:
        forecast.forecast(data, out)
    out.warnings.extend(_cautions(data, name))
    return Side(shown, out.results(), out.warnings, contents.for_outcomes, contents.for_arms)


def closed_side(plan: Plan, tables: Tables, name: str, codes: Mapping[str, str] | None) -> Side:
    true = described = counted = Restricted(plan, tables, hidden_outcomes(plan, name))
    if codes:
        renamed = coded_plan(plan, codes)
        described, counted = (
            Coded(renamed, true, codes, hidden) for hidden in (plan.scope.revealing, frozenset())
        )
    contents = Contents(described, counted, plan.arms if codes else None, outcome_names=_names(true.hidden))
    shown, out = contents.plan_for(name), Recorder()
    described, counted = _under(shown, described), _under(shown, counted)
    if look_named(plan, name).is_test(plan):
        by_arm.stopping_rule(true, name, codes, out)
    for key, entry in look_named(plan, name).thresholds.items():
        if key in look_named(shown, name).thresholds:
            by_arm.threshold(counted, key, entry, out)
        else:
            out.warnings.append(
                f"{entry.label or key} is not judged, as it needs what this report withholds."
            )
    _describe(described, counted, name, out)
    by_arm.endpoints(counted, out)
    texts = [*out.warnings, *_cautions(true, name)], contents.for_outcomes, contents.for_arms
    warnings, for_outcomes, for_arms = (
        list(dict.fromkeys(masked(text, plan.arms) if codes else text for text in each)) for each in texts
    )
    return Side(shown, out.results(), warnings, for_outcomes, for_arms)


def _names(places: frozenset[Place]) -> frozenset[str]:
    return frozenset(name for name, _ in places)


def _under(plan: Plan, data: Data) -> Data:
    """The same data for a plan that asks less of them."""
    narrowed = copy(data)
    narrowed.plan = plan
    return narrowed


def _describe(described: AnalysisData, counted: AnalysisData, name: str, out: Recorder) -> None:
    """What both sides show: pooled on one, and by arm on the other."""
    plan, everyone = described.plan, randomised_groups(described)
    everyone.record_sizes(out.at(analysis="randomised"))
    if "accrual" in look_named(plan, name).shows:
        accrual.analyse(described, out)
    if plan.monitoring and plan.monitoring.site:
        accrual.by_site(described, out)
    for variable in plan.baseline:
        for arm, subjects in everyone.subjects.items():
            rows = out.at(analysis="baseline", arm=arm, variable=variable)
            summarise(described.variable(variable).loc[subjects], rows, plan.methods.quantiles)
    conduct.analyse(described, out)
    adverse_events.analyse(counted, out)
    if endpoint := main_endpoint(plan):
        forecast.follow_up(counted, endpoint, out)


def _cautions(data: Restricted, name: str) -> list[str]:
    today = calendar.last_day(data)
    cautions = list(calendar.unrecorded_looks(data, today, name))
    if (today - (latest := calendar.latest_record(data))).days > _STALE_DAYS:
        cautions.append(
            f"Nothing that this report reads is dated between {latest} and the cut-off of {today}. "
            "Check that the data are up to date."
        )
    for table, entry in data.plan.tables.items():
        dates = data.tables.rows[table].values.get(entry.date)
        if dates is not None and (undated := int(dates.isna().sum())):
            cautions.append(f"{entry.file}: {undated:,} rows have no {entry.date}; the cut-off kept them.")
    return cautions
