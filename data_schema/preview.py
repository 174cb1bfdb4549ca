"""A look at a file for which there is no plan yet."""

from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from data_schema.cells import column_texts
from data_schema.files import Folder
from data_schema.layout import Request
from data_schema.problems import InputError
from data_schema.redcap_dictionary import RedcapField, is_dictionary, read_dictionary
from data_schema.redcap_export import open_export
from data_schema.source import Source


@dataclass(frozen=True)
class Peek:
    """Cells are text: empty where there is no value, and in ISO form where the file stores a date."""

    table: pd.DataFrame
    labels: dict[str, str]
    value_labels: dict[str, dict[str, str]]
    decisions: list[str]
    dictionary: dict[str, RedcapField] = field(default_factory=dict)


def peek(source: Source | str, folder: Path | str = ".", dictionary: str | None = None) -> Peek:
    """Read a file without interpreting it. `source` is a table's entry, or just the file's name.

    With a REDCap `dictionary` the table is the whole export, less its identifiers. If the file is itself
    a dictionary, its fields are returned as well.
    """
    source = Source(file=source, id="") if isinstance(source, str) else source
    request = Request("NAME", source, (source.id,) if source.id else ())
    store = Folder(Path(folder))
    if dictionary := dictionary or (source.redcap.dictionary if source.redcap else None):
        export = open_export(store, request, dictionary)
        table, entries = export.table, export.dictionary
        fields = [export.described(c) for c in table.fields if not export.is_identifier(c.name)]
    else:
        table = store.table(request)
        fields = table.fields
        entries = read_dictionary(table, "the file") if is_dictionary(table) else {}
    if table.problems:
        raise InputError(table.problems)
    fields = [column for column in fields if column.name]
    cells = pd.DataFrame(dict(enumerate(column_texts(c.cells) for c in fields)), table.rows, dtype=object)
    return Peek(
        cells.set_axis([column.name for column in fields], axis="columns"),
        {column.name: column.label for column in fields if column.label},
        {column.name: column.value_labels for column in fields if column.value_labels},
        [decision for decision, _ in table.decisions],
        entries,
    )
