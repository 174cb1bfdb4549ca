"""A draft from the CDISC ADaM data sets ADSL, ADTTE and ADAE."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from data_schema import InputError, Peek, Problem, peek
from sap.drafting.arms import draft_arms, leave_arms_open
from sap.drafting.columns import Column, columns_of
from sap.drafting.draft import Draft
from sap.drafting.endpoints import unit_named
from sap.drafting.variables import declare, draft_baseline
from sap.plan.tables import DAYS_IN

DATA_SETS = ("adsl", "adtte", "adae")
ID = "USUBJID"
_POPULATIONS = {
    "ITTFL": ("itt", "Intention to treat"),
    "FASFL": ("full_analysis", "Full analysis set"),
    "PPROTFL": ("per_protocol", "Per protocol"),
    "EFFFL": ("efficacy", "Efficacy"),
    "SAFFL": ("safety", "Safety"),
}
_BASELINE = re.compile(r"AGE|AGEGR1|SEX|RACE|ETHNIC|COUNTRY|REGION1|\w+BL")
_NOT_ARMS = {"screen failure", "not assigned", "not treated", "not randomized", "not randomised"}


def draft_adam(files: Mapping[str, Path]) -> Draft:
    adsl = _read(files["adsl"], ID)
    columns = columns_of(adsl)
    study = ", ".join(columns["STUDYID"].levels) if "STUDYID" in columns else files["adsl"].name
    tables = {"subjects": {"file": files["adsl"].name, "id": ID}}
    draft = Draft({"title": f"Draft analysis of {study}", "tables": tables}, list(files.values()))
    for name, column in columns.items():
        if f"{name}N" in columns and column.kind == "category":  # ADaM orders levels by a numeric twin
            order = pd.to_numeric(adsl.table[f"{name}N"], errors="coerce").groupby(adsl.table[name]).min()
            column.levels.sort(key=order.fillna(float("inf")).to_dict().get)
    subjects = _arms(draft, columns, adsl.table)
    draft_baseline(
        draft, (c for name, c in columns.items() if _BASELINE.fullmatch(name)), files["adsl"].parent
    )
    members = _populations(draft, columns, subjects)
    if "adtte" in files:
        rows = _read(files["adtte"], ID, "PARAMCD", "AVAL", "CNSR").table
        for _, parameter in rows.groupby("PARAMCD", sort=False):
            _endpoint(draft, files["adtte"].name, parameter, members)
    if "adae" in files:
        _adverse_events(draft, files["adae"])
    return draft


def _read(path: Path, *needed: str) -> Peek:
    """With headings in upper case, which the reader matches to any."""
    seen = peek(path.name, path.parent)
    table = seen.table.rename(columns=str.upper)
    if absent := [name for name in needed if name not in table]:
        remedy = "Check the file, or draft from a folder without it."
        raise InputError([Problem(f"this ADaM data set has no {' or '.join(absent)}", remedy, path.name)])
    return replace(seen, table=table, labels={name.upper(): text for name, text in seen.labels.items()})


def _arms(draft: Draft, columns: dict[str, Column], adsl: pd.DataFrame) -> pd.DataFrame:
    """Returns the rows of those who have an arm."""
    arm = columns.get("TRT01P") or columns.get("ARM") or Column("")
    levels = [level for level in arm.levels if level.lower() not in _NOT_ARMS]
    if len(levels) < 2:
        leave_arms_open(draft, columns.values())
        return adsl
    draft_arms(draft, arm, levels)
    if len(levels) < len(arm.levels) or not arm.complete:
        draft.section("tables")["subjects"]["select"] = {arm.name: levels}
        draft.assume(("tables", "subjects", "select"), f"Subjects with no arm in {arm.name} are left out.")
    return adsl[adsl[arm.name].str.lower().isin([level.lower() for level in levels])]


def _populations(draft: Draft, columns: dict[str, Column], subjects: pd.DataFrame) -> set[str]:
    """Returns the ids of the ITT population."""
    for flag, (name, label) in _POPULATIONS.items():
        if flag not in columns or "Y" not in columns[flag].counts:
            continue
        variable = draft.free_name("variables", flag)
        entry = {"column": flag, "type": "category", "levels": ["N", "Y"], "required": False}
        draft.section("variables")[variable] = entry
        population = {"label": label, "where": f"holds({variable} == 'Y')"}
        if name == "safety" and "TRT01A" in columns:
            population["arm"] = declare(draft, replace(columns["TRT01A"], declared="category"))
        draft.section("populations")[name] = population
    flagged = "itt" in draft.section("populations")
    return set(subjects[ID][subjects["ITTFL"] == "Y"] if flagged else subjects[ID])


def _endpoint(draft: Draft, file: str, rows: pd.DataFrame, members: set[str]) -> None:
    first = rows.iloc[0]
    code, label = first["PARAMCD"], first.get("PARAM") or first["PARAMCD"]
    name = draft.free_name("tables", code)
    draft.section("tables")[name] = {
        "file": file,
        "id": ID,
        "select": {"PARAMCD": code},
        "one_row_per": "subject",
    }
    unit = unit_named(first.get("AVALU", "")) or unit_named(label.partition("(")[2]) or _unit_by_dates(rows)
    if unit is None:
        draft.assume(
            ("endpoints", name, "time"), f"AVAL of {code} is in days, although nothing in the data says so."
        )
    draft.content.setdefault("time_unit", unit or "days")
    censored = sorted({"1", *(value for value in rows["CNSR"] if re.fullmatch(r"[1-9]\d*", value))}, key=int)
    endpoint: dict[str, Any] = {
        "label": label,
        "table": name,
        "time": {"column": "AVAL", "unit": unit or "days"},
        "status": {"column": "CNSR", "event": ["0"], "censored": censored},
    }
    draft.comment(
        ("endpoints", name, "status"), "In ADaM, 0 is the event. List any competing code as `competing`."
    )
    if lacking := len(members - set(rows[ID])):
        variable = draft.free_name("variables", f"has_{name}")
        draft.section("variables")[variable] = {"of": name, "take": "any"}
        rules = [variable, *filter(None, [draft.section("populations").get("itt", {}).get("where")])]
        draft.section("populations")[variable] = {"label": f"With {code}", "where": " and ".join(rules)}
        endpoint["populations"] = [variable]
        text = (
            f"{code} does not apply to the {lacking:,} of {len(members):,} subjects who have no row for it."
        )
        draft.assume(("endpoints", name, "populations"), text)
    draft.section("endpoints")[name] = endpoint


def _unit_by_dates(rows: pd.DataFrame) -> str | None:
    """The unit in which AVAL agrees with the days from STARTDT to ADT."""
    if not {"STARTDT", "ADT"} <= set(rows):
        return None
    start, end = (
        pd.to_datetime(rows[name], errors="coerce", format="ISO8601") for name in ("STARTDT", "ADT")
    )
    days, values = (end - start).dt.days, pd.to_numeric(rows["AVAL"], errors="coerce")
    for unit, length in DAYS_IN.items():
        # Leeway for counting the first day, for months of 30 days and for rounding.
        if ((values * length - days).abs() <= 1 + 0.02 * days + 0.05 * length).all():
            return unit
    return None


def _adverse_events(draft: Draft, path: Path) -> None:
    columns = columns_of(_read(path, ID))
    table: dict[str, Any] = {"label": "Adverse events", "file": path.name, "id": ID}
    if "TRTEMFL" in columns:
        table |= {"label": "Treatment-emergent adverse events", "select": {"TRTEMFL": "Y"}}
    table["columns"] = {}
    wanted: dict[str, tuple[tuple[str, ...], dict[str, Any]]] = {
        "term": (("AEDECOD", "AETERM"), {"type": "text"}),
        "organ_class": (("AEBODSYS", "AESOC"), {"type": "text"}),
        "grade": (("ATOXGR", "AETOXGR"), {"type": "integer", "min": 1, "max": 5}),
        "severity": (("ASEV", "AESEV"), {"type": "category", "levels": ["Mild", "Moderate", "Severe"]}),
        "serious": (("AESER",), {"type": "category", "levels": ["N", "Y"]}),
    }
    for name, (headings, entry) in wanted.items():
        if column := next((columns[h] for h in headings if h in columns and columns[h].counts), None):
            optional = {} if column.complete else {"required": False}
            table["columns"][name] = {"column": column.name, **entry, **optional}
    draft.section("tables")["adverse_events"] = table
    read = table["columns"]
    if "term" in read:
        section = {"label": table["label"], "table": "adverse_events"}
        section |= {"population": "safety"} if "safety" in draft.section("populations") else {}
        section |= {name: name for name in ("term", "organ_class") if name in read}
        if scale := next((name for name in ("grade", "severity") if name in read), None):
            section["grade"] = scale
        draft.section("adverse_events")["all"] = section
