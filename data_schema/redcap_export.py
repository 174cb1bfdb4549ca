"""A raw REDCap export, read with its dictionary: which column belongs to what, and which forms were used."""

from dataclasses import replace

import numpy as np

from data_schema.cells import code_key, column_texts
from data_schema.files import Folder, Frames
from data_schema.layout import Request
from data_schema.problems import InputError, Problem
from data_schema.raw import Field, RawTable, folded
from data_schema.redcap_dictionary import HEADINGS, RedcapField, read_dictionary
from data_schema.source import Source

EVENT, INSTRUMENT = "redcap_event_name", "redcap_repeat_instrument"
_STATUS = {"0": "Incomplete", "1": "Unverified", "2": "Complete"}
_TICKS = {"0": "Unchecked", "1": "Checked"}


class Export:
    def __init__(self, table: RawTable, dictionary: dict[str, RedcapField]) -> None:
        self.table, self.dictionary = table, dictionary
        self.record = next(iter(dictionary))
        self.forms = list(dict.fromkeys(entry.form for entry in dictionary.values()))
        self._columns = {column.name: column for column in table.fields}
        self._filled: dict[str, np.ndarray] = {}
        self._check_raw()

    def _check_raw(self) -> None:
        headings = set(map(folded, self._columns))
        statuses = [self.texts(f"{form}_complete") for form in self.forms]
        problem, remedy = "", "Export it again as 'CSV / Microsoft Excel (raw data)'."
        if self.record in self._columns:
            if any(set(status) & set(_STATUS.values()) for status in statuses):
                problem = "this REDCap export holds labels, not raw values"
        elif headings & {"complete?", "event name", folded(self.dictionary[self.record].label)}:
            problem = "this REDCap export is headed by labels, which are not unique"
        else:
            problem = f"there is no column {self.record!r}, which the data dictionary gives as the record id"
            remedy = "Check that the export and the dictionary come from the same project."
        if problem:
            raise InputError([Problem(problem, remedy, self.table.file)])

    def texts(self, name: str) -> np.ndarray:
        """A column as text; all empty if the export lacks it."""
        if name not in self._columns:
            return np.full(len(self.table.rows), "", dtype=object)
        return column_texts(self._columns[name].cells)

    def entry(self, name: str) -> RedcapField | None:
        """The dictionary's field for a column. A checkbox has one column for each choice."""
        if name in self.dictionary:
            return self.dictionary[name]
        stems = (name[:cut] for cut in range(len(name), 0, -1) if name.startswith("___", cut))
        return next((self.dictionary[stem] for stem in stems if stem in self.dictionary), None)

    def form_of(self, name: str) -> str | None:
        if entry := self.entry(name):
            return None if name == self.record else entry.form
        form, _, suffix = name.rpartition("_")
        return form if form in self.forms and suffix in ("complete", "timestamp") else None

    def is_identifier(self, name: str) -> bool:
        entry = self.entry(name)
        return entry.identifier if entry else name == "redcap_survey_identifier"

    def is_checkbox(self, name: str) -> bool:
        entry = self.entry(name)
        return entry is not None and entry.type == "checkbox"

    def filled(self, form: str) -> np.ndarray:
        """The rows on which somebody saved this form. An untouched one still exports zeros and formulas."""
        if form not in self._filled:
            filled = self.texts(INSTRUMENT) == form
            filled |= np.isin(self.texts(f"{form}_complete"), ["1", "2"])
            for name in self._columns:
                entry = self.entry(name)
                if entry and entry.form == form and entry.type != "calc" and name != self.record:
                    texts = self.texts(name)
                    filled |= (texts == "1") if entry.type == "checkbox" else (texts != "")
            self._filled[form] = filled
        return self._filled[form]

    def missing_code_columns(self, name: str) -> dict[str, np.ndarray]:
        """The extra columns that missing-data codes add to a checkbox, with the rows that tick them."""
        entry = self.entry(name)
        if entry is None or entry.type != "checkbox":
            return {}
        choices = {entry.checkbox_column(code) for code in entry.choices} | {name}
        others = (c for c in self._columns if c.startswith(entry.name) and self.entry(c) is entry)
        return {other: self.texts(other) == "1" for other in others if other not in choices}

    def described(self, column: Field, levels: tuple[str, ...] = ()) -> Field:
        """The column with its labels. A checkbox answers to No and Yes if those are the plan's levels."""
        entry = self.entry(column.name)
        if entry is None:
            is_status = column.name.endswith("_complete") and self.form_of(column.name)
            return replace(column, value_labels=_STATUS if is_status else {})
        if entry.type == "checkbox":
            choice = {entry.checkbox_column(code): text for code, text in entry.choices.items()}
            ticks = {"0": "No", "1": "Yes"} if "yes" in map(code_key, levels) else _TICKS
            return replace(column, label=f"{entry.label}: {choice.get(column.name, '')}", value_labels=ticks)
        is_number = entry.type == "calc" or entry.validation.startswith("number")
        as_exported = is_number and self.table.delimiter == ","  # a spreadsheet may have changed the others
        decimal = "," if "comma_decimal" in entry.validation else "." if as_exported else None
        return replace(column, label=entry.label, value_labels=entry.choices, decimal=decimal)


def open_export(store: Folder | Frames, request: Request, dictionary_file: str) -> Export:
    source = Source(file=dictionary_file, id="", encoding=request.source.encoding)
    raw = store.table(Request(request.table, source, HEADINGS), "redcap.dictionary")
    dictionary = read_dictionary(raw, request.key("redcap.dictionary"))
    return Export(store.table(replace(request, wanted=tuple(dictionary)[:500])), dictionary)
