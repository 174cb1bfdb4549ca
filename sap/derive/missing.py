"""Why a value is absent: the subject had died, it was not yet due, or it is missing and may be imputed."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from sap.derive.assessments import end_of_data
from sap.derive.data import AnalysisData
from sap.derive.outcomes import decided, declared_unknown, outcome_values
from sap.derive.visits import visit_targets
from sap.plan.expression import names, parse
from sap.plan.missing_data import MissingData, Sensitivity
from sap.plan.outcomes import Outcome
from sap.plan.scope import VISIT, Place, Scope
from sap.plan.variables import Variable

KNOWN, IMPUTABLE, DIED, NOT_DUE, NOT_APPLICABLE = STATUSES = (
    "known",
    "imputable",
    "died",
    "not_due",
    "not_applicable",
)


def dead_and_due(data: AnalysisData, table: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """By subject and visit: dead by the last day of the window; and alive with the window closed.

    Withdrawal excuses no visit here, since it is what makes data go missing. A visit with no date to count
    from is due unless a cut-off may be what hides that date.
    """
    schedule = str(data.plan.tables[table].schedule)
    targets, horizon = visit_targets(data, schedule), end_of_data(data)
    never_dated = pd.Series(data.cutoff is None, data.subjects)
    for event in data.plan.follow_up.censor:
        never_dated |= data.event(event)["date"].notna()
    dead, due = {}, {}
    for name, visit in data.plan.visits[schedule].items():
        closes = targets[name].dt.normalize() + pd.Timedelta(days=visit.window[1] // 1)
        dead[name] = _dead_by(data, closes)
        due[name] = ((closes <= horizon) | (closes.isna() & never_dated)) & ~dead[name]
    return pd.DataFrame(dead), pd.DataFrame(due)


def _dead_by(data: AnalysisData, dates: pd.Series | None = None) -> pd.Series:
    """Where either date is unknown, any death counts."""
    death = (data.plan.missing_data or MissingData()).death or "false"
    if data.plan.scope.expression_shape(death).kind == "flag":
        return decided(data, death, "missing_data.death")
    died = data.evaluate(death).dt.normalize()
    return died.notna() if dates is None else died.notna() & ~(died > dates)


def outcome_status(data: AnalysisData, name: str) -> pd.Series:
    """One of STATUSES for each subject. An outcome that is read at visits is due at the last of them."""
    plan = data.plan
    endpoint, values = plan.endpoints_of(Outcome)[name], outcome_values(data, name)
    entry = (plan.missing_data or MissingData()).endpoints.get(name, Sensitivity())
    known = values["value"].notna()
    known &= ~declared_unknown(data, name, entry.unknown or "false", known)

    places = [plan.scope.locate(each) for each in names(parse(endpoint.outcome))]
    visits = {visit for place in places for visit in _visits_read(plan.scope, place)}
    dead = pd.Series(False, data.subjects) if visits else _dead_by(data)
    due = pd.Series(True, data.subjects)
    for table, visit in visits:
        dead_at, due_at = dead_and_due(data, table)
        dead, due = dead | dead_at[visit], due & due_at[visit]
    status = pd.Series(IMPUTABLE, data.subjects)
    for holds, reason in (
        (~due, NOT_DUE),
        (dead, DIED),
        (known, KNOWN),
        (~values["applies"], NOT_APPLICABLE),
    ):
        status[holds] = reason
    return status


def _visits_read(scope: Scope, place: Place) -> Iterator[tuple[str, str]]:
    entry = scope.definitions[place]
    if isinstance(entry, Variable) and entry.of and entry.visit:
        yield entry.of, entry.visit
    elif place[1] is None:
        for used in scope.uses(place):
            yield from _visits_read(scope, used)


def scores_by_visit(data: AnalysisData, table: str, column: str) -> pd.DataFrame:
    """A number from the row that stands for each visit (columns), for each subject."""
    visit, subject = data.variable(VISIT, table), data.subject_of(table)
    values = data.variable(column, table).to_numpy()
    scores = np.full((len(data.subjects), len(visit.cat.categories)), np.nan)
    made = visit.notna().to_numpy()
    scores[data.subjects.get_indexer(subject[made]), visit.cat.codes[made]] = values[made]
    return pd.DataFrame(scores, data.subjects, visit.cat.categories)
