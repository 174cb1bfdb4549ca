"""The same trial as a longitudinal REDCap project: a raw export, its dictionary and the plan for them."""

import re
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from .draws import NO_YES

ID, EVENT, GROUP = "subject_id", "redcap_event_name", "redcap_data_access_group"
INSTRUMENT, INSTANCE = "redcap_repeat_instrument", "redcap_repeat_instance"
# Each table is a form. The forms not listed here repeat during follow-up.
EVENT_OF_FORM = {
    "screening": "enrolment_arm_1",
    "subjects": "enrolment_arm_1",
    "treatment": "radiotherapy_arm_1",
}
FOLLOW_UP = "follow_up_arm_1"
IDENTIFIER = "hospital_number"
CHECKBOX = "limits_exceeded"
RENAMED = {
    "site": GROUP,
    "heart_limit_exceeded": f"{CHECKBOX}___heart",
    "lung_limit_exceeded": f"{CHECKBOX}___lung",
}
UNKNOWN, MAY_BE_UNKNOWN = "UNK", ("tumour_grade", "her2", "ki67", "lvi", "pni")
_TYPE, _CHOICES = "Field Type", "Choices, Calculations, OR Slider Labels"
_VALIDATION = "Text Validation Type OR Show Slider Number"
_HEADINGS = (
    *("Variable / Field Name", "Form Name", "Section Header", _TYPE, "Field Label", _CHOICES, "Field Note"),
    *(_VALIDATION, "Text Validation Min", "Text Validation Max", "Identifier?"),
    *("Branching Logic (Show field only if...)", "Required Field?", "Custom Alignment"),
    *("Question Number (surveys only)", "Matrix Group Name", "Matrix Ranking?", "Field Annotation"),
)


def redcap_project(tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """The `export` and the `dictionary`."""
    fields = [_field(ID, "screening"), _field(IDENTIFIER, "screening") | {"Identifier?": "y"}]
    fields += [field for form, table in tables.items() for field in _fields(form, table)]
    return {"export": _export(tables), "dictionary": pd.DataFrame(fields, columns=_HEADINGS)}


def redcap_plan(plan: str, tables: Iterable[str]) -> str:
    """The plan with each table read from the export, and the columns that REDCap names in its own way."""
    for name in tables:
        reading = (
            "file: export.csv",
            f"redcap: {{dictionary: dictionary.csv, form: {name}}}",
            f"missing: {UNKNOWN}",
        )
        plan = re.sub(rf"(?m)^    file: {name}\.csv$", "\n".join(f"    {key}" for key in reading), plan)
    for name, column in RENAMED.items():
        plan = re.sub(rf"(?m)^(  {name}:\s+\{{)", rf"\1column: {column}, ", plan)
    return plan


def _field(name: str, form: str) -> dict[str, str]:
    label = name.replace("_", " ").capitalize()
    return {"Variable / Field Name": name, "Form Name": form, _TYPE: "text", "Field Label": label}


def _fields(form: str, table: pd.DataFrame) -> Iterator[dict[str, str]]:
    for name, values in table.drop(columns=[ID, *RENAMED], errors="ignore").items():
        if values.dtype != "category":
            kind = {_VALIDATION: "date_ymd" if values.dtype.kind == "M" else "integer"}
        elif tuple(values.cat.categories) == NO_YES:
            kind = {_TYPE: "yesno"}
        else:
            choices = (f"{code}, {level}" for code, level in enumerate(values.cat.categories, 1))
            kind = {_TYPE: "radio", _CHOICES: " | ".join(choices)}
        yield _field(name, form) | kind
    if form == "treatment":
        yield _field(CHECKBOX, form) | {_TYPE: "checkbox", _CHOICES: "heart, Heart | lung, Lung"}


def _raw(values: pd.Series) -> pd.Series:
    """Choices as their codes, and everything as text."""
    if values.dtype == "category":
        texts = (values.cat.codes + (tuple(values.cat.categories) != NO_YES)).astype(str)
    else:
        texts = values.astype(str)
    return texts.mask(values.isna(), UNKNOWN if values.name in MAY_BE_UNKNOWN else "")


def _export(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    single, repeating = [], []
    for form, table in tables.items():
        rows = table.drop(columns="site", errors="ignore").apply(_raw).rename(columns=RENAMED)
        if form == "screening":
            rows.insert(1, IDENTIFIER, [f"SYNTHETIC-{number}" for number in np.arange(len(rows)) + 500_000])
        if form == "treatment":
            rows[f"{CHECKBOX}___{UNKNOWN.lower()}"] = "0"
        rows[f"{form}_complete"] = "2"
        rows[EVENT] = EVENT_OF_FORM.get(form, FOLLOW_UP)
        if form in EVENT_OF_FORM:
            single.append(rows.set_index([ID, EVENT]))
        else:
            instance = (rows.groupby(ID).cumcount() + 1).astype(str)
            repeating.append(rows.assign(**{INSTRUMENT: form, INSTANCE: instance}))
    export = pd.concat([pd.concat(single, axis="columns").reset_index(), *repeating], ignore_index=True)
    # A form that nobody opened still exports its status.
    export.loc[
        (export[EVENT] == EVENT_OF_FORM["subjects"]) & export["allocation"].isna(), "subjects_complete"
    ] = "0"
    export[GROUP] = export[ID].map(tables["screening"].set_index(ID)["site"].str.lower())
    leading = [ID, EVENT, INSTRUMENT, INSTANCE, GROUP]
    return export[[*leading, *export.columns.drop(leading)]].sort_values(ID, kind="stable")
