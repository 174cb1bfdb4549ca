"""One raw table to one typed table."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from data_schema.categories import (
    Levels,
    parse_category,
    parse_ids,
    parse_text,
    refuse_ambiguous_levels,
    refuse_lost_level,
)
from data_schema.cells import Cells
from data_schema.dates import Span, parse_dates
from data_schema.faults import Log, Place
from data_schema.numbers import NumberColumn, refuse_labelled_missing
from data_schema.problems import suggestion
from data_schema.raw import Field, RawTable
from data_schema.schema import validate
from data_schema.spec import Column, Table


@dataclass
class Parsed:
    """A typed table. A column that the file lacks is absent, and a value that failed is missing."""

    table: Table
    place: Place
    complete: bool  # whether every row of the file could be read
    columns: dict[str, np.ndarray] = field(default_factory=dict)
    failed: dict[str, np.ndarray] = field(default_factory=dict)
    spans: dict[str, Span] = field(default_factory=dict)  # the first and last day that partial dates allow

    def frame(self) -> pd.DataFrame:
        index = pd.Index(self.place.rows)
        return pd.DataFrame(
            {name: pd.Series(values, index, values.dtype) for name, values in self.columns.items()}
        )


def wanted_names(table: Table) -> list[str]:
    return [table.source.id, *(column.name for column in table.columns), *table.source.select]


def parse_table(table: Table, raw: RawTable, log: Log) -> Parsed:
    place = Place(log, table.name, raw.file, raw.rows)
    log.add(*raw.problems)
    for decision, count in raw.decisions:
        place.decide(decision, count)
    found = [name for name in dict.fromkeys(wanted_names(table)) if _exists(raw, name, table, place)]
    raw = raw.only(found)
    if not set(table.source.select) <= set(found):
        return Parsed(table, place, complete=False)
    for name, values in table.source.select.items():
        raw = _select(raw, name, values, table, replace(place, rows=raw.rows))
    parsed = Parsed(table, replace(place, rows=raw.rows), complete=not raw.problems)
    if table.source.id in found:
        _add_ids(parsed, raw.find(table.source.id)[0])
    columns = [c for c in dict.fromkeys(table.columns) if c.name in found and c.name != table.source.id]
    _add_columns(parsed, raw, columns)
    return parsed


def _exists(raw: RawTable, name: str, table: Table, place: Place) -> bool:
    matches, place = raw.find(name), place.at(name)
    if len(matches) > 1:
        place.refuse(f"{len(matches)} columns have this name", "Give each column its own name.")
    elif not matches:
        keys = {column.name: column.declared_at for column in table.columns}
        key = place.key("id") if name == table.source.id else keys.get(name, place.key("select"))
        taken = {column.name for other in wanted_names(table) for column in raw.find(other)}
        hint = suggestion(name, [c.name for c in raw.fields if c.name and c.name not in taken])
        place.refuse("there is no such column", f"{hint} It is named by {key or 'the plan'}.".lstrip())
    elif matches[0].name != name:
        place.decide(f"matched the heading {matches[0].name!r}")
    return len(matches) == 1


def _cells(source: Field, name: str, place: Place) -> Cells:
    return Cells(
        source.cells, replace(place, column=name, rows=place.rows if source.rows is None else source.rows)
    )


def _select(raw: RawTable, name: str, values: tuple[str, ...], table: Table, place: Place) -> RawTable:
    source = raw.find(name)[0]
    cells = _cells(source, name, place)
    levels = Levels(values, source.value_labels, table.source.levels_are)
    if levels.ambiguous:
        refuse_ambiguous_levels(cells)
    matches = [levels.match(text) for text in cells.texts]
    keep = cells.spread(np.array([match is not None for match in matches], bool), "" in values)
    if len(keep) and not keep.any():
        hidden = place.log.ids_are_identifiers and name == table.source.id
        hint = suggestion(values[0] if values else "", [] if hidden else filter(None, cells.texts[:1000]))
        problem = f"no row has the value {' or '.join(map(repr, values))}"
        cells.place.refuse(problem, f"{hint} It is selected by {place.key('select')}.".lstrip())
    elif absent := [value for value in values if value and value not in matches]:
        cells.place.decide(f"found no row to select with {' or '.join(map(repr, absent))}")
    cells.place.decide(f"left out rows other than {' or '.join(map(repr, values))}", int((~keep).sum()))
    return raw.take(keep)


def _add_ids(parsed: Parsed, source: Field) -> None:
    name = parsed.table.source.id
    cells = _cells(source, name, parsed.place)
    ids = cells.spread(parse_ids(cells), np.nan)
    cells.place.fault(
        cells.spread(cells.missing, True),
        "the subject's id is missing",
        f"Fill it in or, if the row holds units or notes, set {parsed.place.key('first_row')} or last_row.",
    )
    parsed.columns[name] = ids
    parsed.place = replace(parsed.place, ids=ids)


def _add_columns(parsed: Parsed, raw: RawTable, columns: list[Column]) -> None:
    source = parsed.table.source
    fields = {column: raw.find(column.name)[0] for column in columns}
    all_cells = {column: _cells(fields[column], column.name, parsed.place) for column in columns}
    levels = {c: Levels(c.levels, fields[c].value_labels, source.levels_are) for c in columns if c.levels}
    missing: dict[Column, tuple[str, ...]] = {}
    numbers: dict[Column, NumberColumn] = {}
    for column, cells in all_cells.items():
        labels = fields[column].value_labels
        codes = [code for code in labels if column in levels and levels[column].match(code)]
        declared = (*source.missing, *column.missing, *fields[column].missing)
        missing[column] = (*declared, *(code for code, label in labels.items() if label in declared))
        is_number = column.kind in ("number", "integer")
        cells.mark_missing(missing[column], (*column.levels, *codes), numbers=is_number)
        if is_number:
            refuse_labelled_missing(cells, labels)
            numbers[column] = NumberColumn(cells, missing[column])
    table_marks = {mark for number in numbers.values() for mark in number.proven_marks}
    decimal = source.decimal or {",": ".", ".": ","}.get(source.thousands or "")

    for column, cells in all_cells.items():
        written = fields[column]
        if column in numbers:
            usual = raw.delimiter in (None, ",")
            values = cells.spread(
                numbers[column].parse(written.decimal or decimal, table_marks, usual), np.nan
            )
        elif column.kind == "date":
            days, span = parse_dates(cells, column, source, written.day_count, missing[column])
            values = cells.spread(days, "NaT")
            if span:
                parsed.spans[column.name] = cells.spread(span[0], "NaT"), cells.spread(span[1], "NaT")
        elif column.kind == "category" and column.levels:
            values = cells.spread(parse_category(cells, levels[column], column), np.nan)
            if raw.is_frame:
                refuse_lost_level(cells, column.levels, values)
        else:
            labels = {} if source.levels_are == "codes" else written.value_labels
            values = cells.spread(parse_text(cells, labels), np.nan)
        validate(column, values, cells)
        parsed.columns.setdefault(column.name, values)
        parsed.failed.setdefault(column.name, cells.spread(cells.failed, False))
