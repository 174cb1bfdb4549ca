"""The analysis data as flat tables, for inspection and for reprogramming."""

import pandas as pd

from sap.derive.data import AnalysisData
from sap.derive.missing import outcome_status
from sap.derive.outcomes import outcome_values
from sap.plan.expression import names, parse
from sap.plan.model import Plan
from sap.plan.outcomes import Continuous, Outcome
from sap.plan.scope import ARM
from sap.plan.tables import SUBJECTS
from sap.plan.time_to_event import TimeToEvent


def datasets(data: AnalysisData) -> dict[str, pd.DataFrame]:
    """`subjects`, `populations`, `time_to_event`, `outcomes` and the other tables, subject first."""
    plan = data.plan
    sets = {SUBJECTS: _table(data, None), "populations": _populations(data)}
    outcomes = [data.outcome(name).assign(endpoint=name) for name in plan.endpoints_of(TimeToEvent)]
    if outcomes:
        columns = ["endpoint", "time", "status", "cause", "date", "source"]
        stacked = pd.concat(outcome.reindex(columns=columns).astype(object) for outcome in outcomes)
        sets["time_to_event"] = stacked.reset_index()
    written = {
        name: entry
        for name, entry in plan.endpoints_of(Outcome).items()
        if data.dummy_arms is None or not reveals_arm(plan, entry)
    }
    if written:
        sets["outcomes"] = pd.concat(_outcomes(data, *item) for item in written.items()).reset_index()
    homes = {home for _, home in plan.scope.definitions if home}
    return sets | {f"table-{table}": _table(data, table) for table in plan.tables if table in homes}


def reveals_arm(plan: Plan, endpoint: Outcome) -> bool:
    """Under dummy arms, values that might give away the true arm are not written."""
    used = {*names(parse(endpoint.outcome)), *names(parse(endpoint.where or "true")), *endpoint.covariates}
    return any((name, None) in plan.scope.revealing for name in used)


def _outcomes(data: AnalysisData, name: str, endpoint: Outcome) -> pd.DataFrame:
    """A binary or continuous endpoint, with 1 for yes. Those under `missing_data` have a status."""
    frame = outcome_values(data, name).assign(endpoint=name, baseline=float("nan"))
    if isinstance(endpoint, Continuous) and endpoint.baseline:
        frame["baseline"] = data.variable(endpoint.baseline)
    studied = data.plan.missing_data and name in data.plan.missing_data.endpoints
    frame["status"] = outcome_status(data, name) if studied else ""
    return frame[["endpoint", "value", "baseline", "applies", "status"]].astype({"applies": int})


def _table(data: AnalysisData, table: str | None) -> pd.DataFrame:
    scope = data.plan.scope
    # Under dummy arms, the true allocation must not be written beside the outcomes.
    hidden = scope.revealing if data.dummy_arms is not None else ()
    columns = [
        name
        for name, home in scope.definitions
        if home == table and (name, home) not in hidden and not name.startswith("endpoints.")
    ]
    frame = data.frame(sorted(columns, key=lambda name: name != ARM), table)
    frame.insert(0, "subject", data.subject_of(table) if table else data.subjects, allow_duplicates=True)
    return frame.reset_index(drop=True)


def _populations(data: AnalysisData) -> pd.DataFrame:
    """A row for each subject and population: the arm analysed in, or else the reason for exclusion."""
    parts = [
        pd.DataFrame(
            {"population": name, "arm": data.arm(name), "excluded": data.population(name).excluded},
            index=data.subjects,
        ).astype(object)
        for name in data.plan.population_names
    ]
    return pd.concat(parts).reset_index()
