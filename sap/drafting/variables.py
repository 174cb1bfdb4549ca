"""The variables of a draft."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import data_schema
from data_schema import InputError, Source, Table
from sap.drafting.columns import Column
from sap.drafting.draft import Draft

MOST_VARIABLES = 60
_MOST_NAMED = 30
_SENTINELS = {-9999, -999, -99, -9, 999, 9999}


def named(names: Iterable[str]) -> str:
    listed = list(names)
    more = len(listed) - _MOST_NAMED
    return ", ".join(listed[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def declare(draft: Draft, column: Column) -> str:
    """Adds the column to the variables, and returns its name there."""
    name = draft.free_name("variables", column.name)
    entry: dict[str, Any] = {"label": column.label} if column.label else {}
    if name != column.name:
        entry = {"label": column.label or column.name, "column": column.name}
    entry["type"] = column.kind
    if column.kind == "category":
        entry["levels"] = column.levels
        entry |= {"labels": labels} if (labels := column.labels()) else {}
    elif column.kind == "number" and (codes := _missing_codes(column)):
        entry["missing"] = codes
        draft.assume(("variables", name), f"In {column.name}, {' or '.join(codes)} means a missing value.")
    if not column.complete or "missing" in entry:
        entry["required"] = False
    draft.section("variables")[name] = entry
    return name


def _missing_codes(column: Column) -> list[str]:
    """Customary codes that lie well outside the other values."""
    others = [number for number in column.numbers if number not in _SENTINELS]
    if not others or others[0] < 0:
        return []
    return [f"{code:.0f}" for code in column.numbers if code in _SENTINELS and not 0 < code < 3 * others[-1]]


def draft_baseline(draft: Draft, columns: Iterable[Column], folder: Path | None) -> None:
    """Describes the numbers and categories. With data in `folder`, those with faults are set aside."""
    columns = list(columns)
    usable = [c for c in columns if c.kind == "number" or (c.kind == "category" and c.levels)][
        :MOST_VARIABLES
    ]
    faults = _faults(draft, usable, folder) if folder else {}
    for name, fault in faults.items():
        draft.note(("variables",), f"{name} is left out until this is mended: {fault}")
    draft.content["baseline"] = [declare(draft, column) for column in usable if column.name not in faults]
    chosen = {column.name for column in usable}
    if others := [column.name for column in columns if column.name not in chosen]:
        draft.comment(("variables",), f"Not used: {named(others)}.")


def _faults(draft: Draft, columns: list[Column], folder: Path) -> dict[str, str]:
    """The first fault that the reader finds in each column."""
    specs = tuple(
        data_schema.Column(column.name, "number", required=False, missing=tuple(_missing_codes(column)))
        if column.kind == "number"
        else data_schema.Column(column.name, "category", required=False, levels=tuple(column.levels))
        for column in columns
    )
    entry = draft.section("tables")["subjects"]
    if not (entry["id"] and specs):
        return {}
    try:
        data_schema.load_tables([Table("subjects", Source(**entry), specs)], folder)
    except InputError as error:
        names = {column.name for column in columns}
        return {
            str(fault.column): f"{f'row {fault.row}: ' if fault.row else ''}{fault.problem}. {fault.remedy}"
            for fault in reversed(error.problems)
            if fault.column in names
        }
    return {}
