"""A draft from a REDCap dictionary, with its export if there is one. Identifier fields are never seen."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from data_schema import Peek, peek
from data_schema.redcap_dictionary import RedcapField
from data_schema.redcap_export import EVENT, INSTRUMENT
from sap.drafting.columns import Column, columns_of
from sap.drafting.draft import Draft
from sap.drafting.table import draft_analysis
from sap.drafting.variables import named

EXPORT = "export.csv"
_GROUP, _INSTANCE = "redcap_data_access_group", "redcap_repeat_instance"
_MISSING_CODES = ("NI", "INV", "UNK", "NASK", "ASKU", "NAVU", "MSK", "NP")  # among those that REDCap offers


def draft_redcap(dictionary: Path, export: Path | None) -> Draft:
    seen = (
        peek(export.name, export.parent, dictionary.name)
        if export
        else peek(dictionary.name, dictionary.parent)
    )
    record, *fields = seen.dictionary.values()
    entry: dict[str, Any] = {
        "file": export.name if export else EXPORT,
        "id": record.name,
        "redcap": {"dictionary": dictionary.name},
    }
    content = {"title": f"Draft analysis of {(export or dictionary).name}", "tables": {"subjects": entry}}
    draft = Draft(content, [dictionary, *filter(None, [export])])
    columns = [column for field in fields if not field.identifier for column in _columns(field)]
    if export:
        columns = _with_values(draft, columns, seen, record.name)
    else:
        text = f"save the raw export beside the plan as {EXPORT}, or give its name here."
        draft.leave_open(("tables", "subjects", "file"), text)
    draft_analysis(draft, columns, export.parent if export else None)
    return draft


def _columns(field: RedcapField) -> Iterator[Column]:
    if field.type == "checkbox":
        for code, choice in field.choices.items():
            label = f"{field.label}: {choice}"
            yield Column(
                field.checkbox_column(code), label, choices={"0": "No", "1": "Yes"}, declared="category"
            )
    elif field.choices:
        yield Column(field.name, field.label, choices=field.choices, declared="category")
    elif field.type in ("calc", "slider") or field.validation.startswith(("number", "integer", "float")):
        yield Column(field.name, field.label, declared="number")
    elif field.type != "descriptive":
        yield Column(
            field.name, field.label, declared="date" if field.validation.startswith("date") else "text"
        )


def _with_values(draft: Draft, columns: list[Column], seen: Peek, record: str) -> list[Column]:
    """The columns that have one value for each record, with what the export holds in them."""
    table = seen.table
    choices = {code for column in columns for code in column.choices}
    typed = table[[column.name for column in columns if column.declared != "text" and column.name in table]]
    values = set(pd.unique(typed.to_numpy().ravel()))
    missing = tuple(code for code in _MISSING_CODES if code in values and code not in choices)
    if missing:
        draft.section("tables")["subjects"]["missing"] = list(missing)
        draft.assume(("tables", "subjects", "missing"), f"{' or '.join(missing)} means a missing value.")
    blank = pd.Series("", index=table.index)
    visit = table.get(EVENT, blank).map(lambda event: re.sub(r"_arm_\w+$", "", event))
    repeats = (table.get(INSTRUMENT, blank) != "") | (table.get(_INSTANCE, blank) != "")
    records = table[record].nunique() if record in table else len(table)
    found = columns_of(seen, missing)
    single, repeated = [], []
    for column in [Column(_GROUP, "Data access group"), *columns]:
        if column.name not in found or not found[column.name].counts:
            continue
        answered = table[column.name] != ""
        if column.name != _GROUP and (repeats[answered].any() or visit[answered].nunique() > 1):
            repeated.append(column.name)
            continue
        column.counts = found[column.name].counts
        # A checkbox on a form that was never opened exports zeros, which the reader takes as missing.
        column.complete = (
            column.counts.total() == records and "___" not in column.name and column.name != _GROUP
        )
        if column.name == _GROUP:
            column.declared = "category"
        single.append(column)
    if repeated:
        text = f"Recorded more than once for a subject, so left out: {named(repeated)}."
        draft.comment(
            ("tables",), f"{text} Read them as further tables, with `form` or `events` under `redcap`."
        )
    return single
