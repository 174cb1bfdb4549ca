"""The tables as they stood on a given day."""

from dataclasses import replace
from datetime import date

import pandas as pd

from sap.derive.tables import Rows, Tables
from sap.plan.model import Plan
from sap.plan.tables import SUBJECTS


def cut_off(plan: Plan, tables: Tables, day: date) -> Tables:
    """Leaves out later subjects and rows, and blanks later dates with the values that they date.

    Times given as a column are censored when the endpoint is derived.
    """
    cutoff = pd.Timestamp(day)
    subjects = tables.rows[SUBJECTS]
    randomised = subjects.subject[~_after(subjects.values[plan.tables[SUBJECTS].date], cutoff)]
    rows, decisions, warnings = {}, [], []
    for name, table in tables.only(randomised, plan).rows.items():
        entry = plan.tables[name]
        if entry.date:
            table = table.where(~_after(table.values[entry.date], cutoff))
            if undated := int(table.values[entry.date].isna().sum()):
                warnings.append(
                    f"{entry.file}: {undated:,} rows have no {entry.date}; the cut-off kept them."
                )
        rows[name] = _as_known(plan, name, table, cutoff).in_order()
        if count := len(tables.rows[name].subject) - len(table.subject):
            decision = f"rows left out by the cut-off of {day.isoformat()}"
            decisions.append({"table": name, "file": entry.file, "decision": decision, "count": count})
    return replace(
        tables,
        rows=rows,
        cutoff=cutoff,
        decisions=(*tables.decisions, *decisions),
        warnings=(*tables.warnings, *warnings),
    )


def _after(dates: pd.Series, cutoff: pd.Timestamp) -> pd.Series:
    return dates.dt.normalize() > cutoff


def _as_known(plan: Plan, name: str, table: Rows, cutoff: pd.Timestamp) -> Rows:
    known = {}
    for column, entry in plan.scope.read_from(name).items():
        values = table.values[column]
        if entry.type == "date":
            last_seen = plan.scope.read_place(column, name) == (plan.follow_up.last_seen, None)
            clipped = entry.after_cutoff == "cutoff" if entry.after_cutoff else last_seen
            values = values.mask(_after(values, cutoff), cutoff if clipped else pd.NaT)
        if entry.known_on:
            values = values.where(table.values[entry.known_on].dt.normalize() <= cutoff)
        known[column] = values
    return Rows(table.subject, pd.DataFrame(known, index=table.values.index))
