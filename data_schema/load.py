"""The reader's entry point: declared tables in, typed and validated tables out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from data_schema.faults import Log
from data_schema.files import Folder, Frames
from data_schema.layout import Request
from data_schema.links import check_links
from data_schema.parse import Parsed, parse_table, wanted_names
from data_schema.problems import InputError
from data_schema.redcap import shape_export
from data_schema.redcap_export import open_export
from data_schema.spec import Table


@dataclass(frozen=True)
class Loaded:
    """Validated tables, indexed by row number, with what the manifest needs to know about them."""

    tables: dict[str, pd.DataFrame]
    files: dict[str, str]  # SHA-256 of the bytes that were parsed
    decisions: list[dict[str, Any]]  # table, file, column, decision, count


def load_tables(tables: Sequence[Table], data: Path | str | Mapping[str, pd.DataFrame]) -> Loaded:
    """Read the tables from a folder, or check DataFrames given under the tables' or the files' names.

    Raises `DataError`, an `InputError`, with the faults of all the tables.
    """
    store = Frames(data) if isinstance(data, Mapping) else Folder(Path(data))
    log = Log()
    parsed: dict[str, Parsed] = {}
    for table in tables:
        try:
            parsed[table.name] = _load(table, store, log)
        except InputError as error:
            log.add(*error.problems)
    check_links(parsed)
    log.raise_if_any()
    if log.ids_are_identifiers:
        _replace_ids(list(parsed.values()))
    return Loaded({name: table.frame() for name, table in parsed.items()}, store.hashes, log.decisions)


def _load(table: Table, store: Folder | Frames, log: Log) -> Parsed:
    request = Request(table.name, table.source, tuple(wanted_names(table)))
    if table.source.redcap is None:
        return parse_table(table, store.table(request), log)
    # Until the dictionary says otherwise, messages about other tables must not show the ids either.
    already_hidden, log.ids_are_identifiers = log.ids_are_identifiers, True
    export = open_export(store, request, table.source.redcap.dictionary)
    id_columns = export.table.find(table.source.id)
    log.ids_are_identifiers = already_hidden or any(export.is_identifier(c.name) for c in id_columns)
    return parse_table(*shape_export(export, table, table.source.redcap, log), log)


def _replace_ids(tables: list[Parsed]) -> None:
    """Number the subjects in the order of their ids, which does not depend on the order of rows."""
    ids = sorted({subject for parsed in tables for subject in parsed.columns[parsed.table.source.id]})
    numbers = {subject: f"S{number:0{len(str(len(ids)))}d}" for number, subject in enumerate(ids, 1)}
    for parsed in tables:
        name = parsed.table.source.id
        parsed.columns[name] = pd.Series(parsed.columns[name]).map(numbers).to_numpy(object)
        decision = "replaced the ids by serial numbers, as the data dictionary marks them as identifiers"
        parsed.place.at(name).decide(decision, len(parsed.place.rows))
