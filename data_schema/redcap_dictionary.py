"""A REDCap data dictionary, as downloaded or as the API gives it."""

import html
import re
from dataclasses import dataclass, field

from data_schema.cells import column_texts
from data_schema.problems import InputError, Problem
from data_schema.raw import RawTable, trimmed

_HEADINGS = {
    "name": ("Variable / Field Name", "field_name"),
    "form": ("Form Name", "form_name"),
    "type": ("Field Type", "field_type"),
    "label": ("Field Label", "field_label"),
    "choices": ("Choices, Calculations, OR Slider Labels", "select_choices_or_calculations"),
    "validation": (
        "Text Validation Type OR Show Slider Number",
        "text_validation_type_or_show_slider_number",
    ),
    "minimum": ("Text Validation Min", "text_validation_min"),
    "maximum": ("Text Validation Max", "text_validation_max"),
    "identifier": ("Identifier?", "identifier"),
}
_OPTIONAL = ("label", "validation", "minimum", "maximum")
HEADINGS = tuple(heading for pair in _HEADINGS.values() for heading in pair)
_FIXED_CHOICES = {"yesno": {"0": "No", "1": "Yes"}, "truefalse": {"0": "False", "1": "True"}}
_TAG = re.compile(r"</?[A-Za-z][A-Za-z0-9]*(?:\s+[\w-]+\s*=[^<>]*)?\s*/?>")


@dataclass(frozen=True)
class RedcapField:
    name: str
    form: str
    type: str
    label: str = ""
    choices: dict[str, str] = field(default_factory=dict)
    validation: str = ""
    minimum: str = ""
    maximum: str = ""
    identifier: bool = False

    def checkbox_column(self, code: str) -> str:
        return f"{self.name}___{re.sub('[^a-z0-9]', '_', code.lower())}"


def is_dictionary(table: RawTable) -> bool:
    return all(any(table.find(heading) for heading in _HEADINGS[part]) for part in ("name", "form", "type"))


def read_dictionary(table: RawTable, key: str) -> dict[str, RedcapField]:
    """The fields by name. The first is the record id. `key` is the plan key that names the file."""
    if table.problems:
        raise InputError(table.problems)
    columns = {}
    for part, (heading, api_heading) in _HEADINGS.items():
        if found := table.find(heading) or table.find(api_heading):
            columns[part] = column_texts(found[0].cells)
        elif part not in _OPTIONAL:
            problem = f"this is not a REDCap data dictionary: it has no column {heading!r}"
            raise InputError([Problem(problem, f"Check {key}.", table.file)])
    if not len(table.rows):
        raise InputError([Problem("the data dictionary lists no fields", f"Check {key}.", table.file)])
    entries = [_entry(dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True)]
    return {entry.name: entry for entry in entries}


def _entry(row: dict[str, str]) -> RedcapField:
    kind = row["type"].lower()
    choices = _FIXED_CHOICES.get(kind, {})
    if kind in ("radio", "dropdown", "checkbox"):
        pairs = [choice.partition(",") for choice in row["choices"].split("|") if choice.strip()]
        choices = {code.strip(): _plain(label) or code.strip() for code, _, label in pairs}
    return RedcapField(
        row["name"],
        row["form"],
        kind,
        _plain(row.get("label", "")),
        choices,
        row.get("validation", ""),
        row.get("minimum", ""),
        row.get("maximum", ""),
        identifier=row["identifier"].lower() not in ("", "n", "no", "0", "false", "na"),
    )


def _plain(label: str) -> str:
    return trimmed(" ".join(html.unescape(_TAG.sub(" ", label)).split()))
