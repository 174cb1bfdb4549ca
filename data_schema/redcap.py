"""One table of a plan from a REDCap export: a row for each record, or for each use of a form."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from data_schema.faults import Log, Place
from data_schema.problems import InputError, Problem, suggestion
from data_schema.raw import Field, RawTable
from data_schema.redcap_export import EVENT, Export
from data_schema.source import Redcap
from data_schema.spec import Table


class _Shaper:
    def __init__(self, export: Export, table: Table, options: Redcap, log: Log) -> None:
        self.export, self.table, self.options = export, table, options
        self.rows = export.table.rows
        self.place = Place(log, table.name, export.table.file, self.rows)
        self.events = export.texts(EVENT)
        self.in_events = np.isin(self.events, options.events) | (not options.events)
        records = export.texts(export.record)
        self.records = pd.factorize(records)[0]
        self.first_rows = np.unique(self.records, return_index=True)[1]
        if table.source.id == export.record:
            self.place = replace(self.place, ids=records)

    def check_names(self) -> None:
        events = sorted(set(self.events) - {""})
        problems = [
            Problem(
                f"there is no {kind} {name!r}",
                f"{suggestion(name, known)} It is named by {self.place.key('redcap.' + key)}.".lstrip(),
                self.place.file,
            )
            for kind, key, names, known in (
                ("form", "form", self.options.form, self.export.forms),
                ("row of the event", "events", self.options.events, events),
            )
            for name in names
            if name not in known
        ]
        if problems:
            raise InputError(problems)

    def rows_of_forms(self) -> np.ndarray:
        """The positions of the rows that make the table."""
        if not self.options.form:
            self.place.decide("merged further rows of the same record", len(self.rows) - len(self.first_rows))
            return self.first_rows
        filled = np.any([self.export.filled(form) for form in self.options.form], axis=0)
        self.place.decide(f"left out rows without {' or '.join(self.options.form)}", int((~filled).sum()))
        self.place.decide("left out rows of other events", int((filled & ~self.in_events).sum()))
        return np.flatnonzero(filled & self.in_events)

    def column(self, source: Field, is_id: bool, positions: np.ndarray) -> Field:
        texts = self._answers(source.name)
        if source.name == self.export.record:
            chosen = positions
        elif is_id or not self.options.form:
            chosen, found = self._merged(source.name, texts, any_event=is_id)
            texts = np.where(found[self.records], texts, "")
            chosen = chosen[self.records[positions]]
        else:
            chosen = positions
        return replace(source, cells=pd.Series(texts[chosen], dtype=object), rows=self.rows[chosen])

    def _answers(self, name: str) -> np.ndarray:
        """The column without what REDCap writes in place of an answer."""
        export, place = self.export, self.place.at(name)
        texts, form, entry = export.texts(name), export.form_of(name), export.entry(name)
        if form and (entry is None or entry.type == "checkbox"):
            untouched = (~export.filled(form) & (texts != "")) | (texts == "[not completed]")
            place.decide("read a form that was never filled in as missing", int(untouched.sum()))
            texts[untouched] = ""
        codes = (*self.table.source.missing, *(c for column in self.table.columns for c in column.missing))
        for other, ticked in export.missing_code_columns(name).items():
            if entry and other in map(entry.checkbox_column, codes):
                place.decide(f"read the checkbox as missing where {other} is ticked", int(ticked.sum()))
                texts[ticked] = ""
            else:
                remedy = f"If it is a missing-data code, declare it under {place.key('missing')}."
                place.fault(ticked, f"{other} is ticked, but is no choice in the dictionary", remedy)
        return texts

    def _merged(self, name: str, texts: np.ndarray, any_event: bool) -> tuple[np.ndarray, np.ndarray]:
        """For each record, the position of its one value in this column, and whether it has one."""
        place, form = self.place.at(name), self.export.form_of(name)
        answered = (texts != "") & (self.in_events | any_event | (name == "redcap_data_access_group"))
        positions = np.flatnonzero(answered)[::-1]
        chosen = self.first_rows.copy()
        chosen[self.records[positions]] = positions
        remedy = (
            f"Choose the event under {place.key('redcap.events')}, or read the form {form!r} as a table of "
            f"its own with {place.key('redcap.form')}."
            if form
            else f"Read it in a table that sets {place.key('redcap.form')}."
        )
        # Otherwise a later visit would silently stand in for a missing baseline.
        visits = sorted({re.sub(r"_arm_\w+$", "", event) for event in set(self.events[answered])})
        if form and len(visits) > 1 and not self.options.events and not any_event:
            place.refuse(f"the field was recorded at several events ({', '.join(visits)})", remedy)
        else:
            first = chosen[self.records]
            place.fault(
                answered & (texts != texts[first]),
                lambda position: f"the record has another value in row {self.rows[first[position]]}",
                remedy,
            )
        return chosen, answered[chosen]

    def objection(self, name: str, source: Field | None) -> tuple[str, str] | None:
        """Why a column that the plan declares cannot be part of this table."""
        export = self.export
        column = source.name if source else name
        if export.is_identifier(column):
            return (
                "the data dictionary marks this field as an identifier, so it cannot be analysed",
                "Remove it from the plan; a calculated field can give an age from a date of birth.",
            )
        if source is None and export.is_checkbox(name) and name in export.dictionary:
            entry = export.dictionary[name]
            choices = ", ".join(map(entry.checkbox_column, entry.choices))
            return "a checkbox has one column for each choice", f"Use one of {choices}."
        form = export.form_of(column)
        if self.options.form and form and form not in self.options.form:
            remedy = f"Add that form to {self.place.key('redcap.form')}, or read the field in another table."
            return f"the field belongs to the form {form!r}", remedy
        return None


def shape_export(export: Export, table: Table, options: Redcap, log: Log) -> tuple[Table, RawTable]:
    """The table less the columns that are refused, and its raw rows. No identifier but the id is in them."""
    shaper, raw, source = _Shaper(export, table, options, log), export.table, table.source
    shaper.check_names()
    levels = {**source.select, **{column.name: column.levels for column in table.columns}}
    refused = set()
    for name in (name for name in levels if name != source.id):
        if objection := shaper.objection(name, next(iter(raw.find(name)), None)):
            shaper.place.at(name).refuse(*objection)
            refused.add(name)
    if refused & set(source.select):
        raise InputError([])  # the log has the reason
    positions = shaper.rows_of_forms()
    shaped = {
        id(column): shaper.column(
            export.described(column, levels.get(name, ())), name == source.id, positions
        )
        for name in dict.fromkeys([source.id, *levels])
        if name not in refused
        for column in raw.find(name)
    }
    # The other columns keep their names, so that a misspelt one gets a suggestion.
    unread = pd.Series(np.zeros(len(positions), dtype=bool))
    fields = [
        shaped.get(id(column), Field(column.name, unread))
        for column in raw.fields
        if id(column) in shaped or not export.is_identifier(column.name)
    ]
    columns = tuple(column for column in table.columns if column.name not in refused)
    return replace(table, columns=columns), replace(raw, fields=fields, rows=raw.rows[positions])
