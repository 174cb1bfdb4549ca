"""The reader's entry point: declared tables in, typed and validated tables out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from data_schema.faults import Log
from data_schema.files import Folder, Frames
from data_schema.links import check_links
from data_schema.parse import Parsed, parse_table, wanted_names
from data_schema.problems import InputError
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
            raw = store.table(table.name, table.source, wanted_names(table))
            parsed[table.name] = parse_table(table, raw, log)
        except InputError as error:
            log.add(*error.problems)
    check_links(parsed)
    log.raise_if_any()
    return Loaded({name: table.frame() for name, table in parsed.items()}, store.hashes, log.decisions)
