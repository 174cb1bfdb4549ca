"""The plan's tables, read and validated, under the plan's names and in one fixed order."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

import data_schema
from data_schema import Column, DataError, InputError, Problem, Table
from sap.plan.model import Plan
from sap.plan.scope import ARM
from sap.plan.tables import SUBJECTS
from sap.plan.variables import Variable

DataSource: TypeAlias = Path | Mapping[str, pd.DataFrame]


@dataclass(frozen=True)
class Rows:
    """One table. Both parts are indexed by the row's number in its file."""

    subject: pd.Series
    values: pd.DataFrame

    def where(self, keep: Any) -> "Rows":
        return Rows(self.subject[keep], self.values[keep])

    def in_order(self) -> "Rows":
        """By subject, then by content, so that no result depends on the order of the file."""
        codes, ids = pd.factorize(self.subject)
        rank = np.argsort(sorted(range(len(ids)), key=lambda i: (len(ids[i]), ids[i])))
        keys = [rank[codes]]
        if len(ids) < len(codes):
            keys += [pd.factorize(values, sort=True)[0] for _, values in self.values.items()]
        order = np.lexsort(keys[::-1])
        return Rows(self.subject.iloc[order], self.values.iloc[order])


@dataclass(frozen=True)
class Tables:
    rows: Mapping[str, Rows]
    files: Mapping[str, str] = field(default_factory=dict)  # each file's SHA-256
    decisions: tuple[Mapping[str, Any], ...] = ()  # whatever was decided, normalised or left out
    warnings: tuple[str, ...] = ()
    cutoff: pd.Timestamp | None = None
    blind: bool = False

    def only(self, subjects: Any, plan: Plan) -> "Tables":
        """These subjects alone, in every table that is linked to subjects."""
        rows = {
            name: table.where(table.subject.isin(subjects)) if plan.tables[name].linked else table
            for name, table in self.rows.items()
        }
        return replace(self, rows=rows)

    def blinded(self, plan: Plan) -> "Tables":
        """Without the arm or any column that reveals it."""
        rows = {}
        for name, table in self.rows.items():
            hidden = [
                column
                for column in table.values
                if plan.scope.read_place(column, name) in plan.scope.revealing
            ]
            rows[name] = Rows(table.subject, table.values.drop(columns=hidden)).in_order()
        return replace(self, rows=rows, blind=True)


def read_tables(plan: Plan, data: DataSource) -> Tables:
    """Raises InputError with every fault of every table."""
    wanted = {name: _columns(plan, name) for name in plan.tables}
    layers = {name: _layers(columns) for name, columns in wanted.items()}
    values: dict[str, dict[str, pd.Series]] = {name: {} for name in plan.tables}
    readings = []
    failures: list[DataError] = []
    for depth in range(max(map(len, layers.values()))):
        # The first layer is read again beside the later ones, as dates are checked against it.
        current = {name: each[0] | each[min(depth, len(each) - 1)] for name, each in layers.items()}
        try:
            loaded = data_schema.load_tables([_table(plan, *table) for table in current.items()], data)
        except DataError as error:
            failures.append(error)
            continue
        readings.append(loaded)
        for name, columns in wanted.items():
            for key, column in columns.items():
                if key not in values[name] and _same_reading(column, current[name][column.name]):
                    values[name][key] = _typed(loaded.tables[name][column.name], column)
    if failures:
        raise DataError.together(failures)
    if any(loaded.files != readings[0].files for loaded in readings):
        raise InputError([Problem("the data changed while they were being read", "Run the command again.")])
    rows = {}
    for name, frame in readings[0].tables.items():
        ordered = {key: values[name][key] for key in wanted[name]}
        rows[name] = Rows(frame[plan.tables[name].id], pd.DataFrame(ordered, index=frame.index)).in_order()
    if absent := _absent_subjects(plan, rows):
        raise InputError(absent)
    decisions = {repr(decision): decision for loaded in readings for decision in loaded.decisions}
    return Tables(rows, readings[0].files, tuple(decisions.values()))


def _columns(plan: Plan, table: str) -> dict[str, Column]:
    own = plan.scope.read_from(table)
    dates = plan.scope.read_from(SUBJECTS) | own

    def in_file(names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(dates[name].column or name for name in names)

    return {
        name: Column(
            name=entry.column or name,
            kind=entry.type or "text",
            required=entry.required,
            levels=entry.levels,
            minimum=entry.min,
            maximum=entry.max,
            missing=entry.missing,
            date_format=entry.date_format,
            partial_dates=entry.partial_dates,
            declared_at=_declared_at(plan, name, entry, table),
            not_before=in_file(entry.not_before),
            not_after=in_file(entry.not_after),
        )
        for name, entry in own.items()
    }


def _declared_at(plan: Plan, name: str, entry: Variable, table: str) -> str:
    if plan.variables.get(name) is entry:
        return f"variables.{name}"
    if plan.tables[table].columns.get(name) is entry:
        return f"tables.{table}.columns.{name}"
    if name == ARM or name.startswith("endpoints."):
        return "arms" if name == ARM else name
    return f"tables.{table}.{'date' if name == plan.tables[table].date else 'instrument'}"


def _same_reading(first: Column, second: Column) -> bool:
    alike = replace(first, declared_at=second.declared_at, levels=second.levels)
    return alike == second and set(first.levels) == set(second.levels)


def _layers(columns: Mapping[str, Column]) -> list[dict[str, Column]]:
    """A column that the plan declares in two ways, as a number and a category say, is read once for each."""
    layers: list[dict[str, Column]] = [{}]
    for column in columns.values():
        if not any(_same_reading(layer.setdefault(column.name, column), column) for layer in layers):
            layers.append({column.name: column})
    return layers


def _table(plan: Plan, name: str, columns: Mapping[str, Column]) -> Table:
    entry, read = plan.tables[name], plan.scope.read_from(name)
    key = tuple(read[column].column or column for column in entry.one_row_per if column != "subject")
    return Table(
        name,
        entry,
        tuple(columns.values()),
        unique=() if name == SUBJECTS else key if entry.one_row_per else None,
        subjects=SUBJECTS if entry.linked and name != SUBJECTS else None,
    )


def _typed(values: pd.Series, column: Column) -> pd.Series:
    return values.astype(pd.CategoricalDtype(column.levels)) if column.kind == "category" else values


def _absent_subjects(plan: Plan, rows: Mapping[str, Rows]) -> list[Problem]:
    required = {entry.table: name for name, entry in plan.variables.items() if entry.table and entry.required}
    everyone = rows[SUBJECTS].subject
    return [
        Problem(
            f"has no row, but variables.{name} is required",
            "Add the row, or set `required: false` on the variables of this table.",
            file=plan.tables[table].file,
            subject=subject,
        )
        for table, name in required.items()
        for subject in everyone[~everyone.isin(rows[table].subject)]
    ]
