"""What a design file may hold besides a function's arguments: a table, and a label."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

import data_schema
from data_schema.problems import suggestion
from design.errors import DesignError
from sap.calculators.calculator import Request


class UserTable:
    """A table given under `key` as a file's name or as a list of rows. `read` says how a file is written."""

    def __init__(self, key: str, given: Any, read: Any, id_column: str, folder: Path) -> None:
        from pydantic import ValidationError

        self._key = key
        self._data: Path | dict[str, pd.DataFrame] = folder
        self._inline = (
            isinstance(given, list) and bool(given) and all(isinstance(row, Mapping) for row in given)
        )
        if self._inline:
            texts = [{name: "" if cell is None else str(cell) for name, cell in row.items()} for row in given]
            given = pd.DataFrame(texts).fillna("")
        if isinstance(given, pd.DataFrame):
            self._data, given = {key: given}, key
        elif not isinstance(given, str | Path):
            raise DesignError(key, f"must be the name of a file or a list of rows, not {given!r}")
        if not isinstance(read, Mapping | None):
            raise DesignError("read", f"must be a mapping such as {{delimiter: ';'}}, not {read!r}")
        try:
            self._source = data_schema.Source(**{**(read or {}), "file": str(given), "id": id_column})
        except ValidationError as error:
            first = error.errors()[0]
            place = ".".join(map(str, ["read", *first["loc"]]))
            raise DesignError(place, f"is not accepted: {first['msg']}") from None

    def column_names(self) -> list[str]:
        if isinstance(self._data, Path):
            return list(data_schema.peek(self._source, self._data).table)
        return list(self._data[self._key])

    def load(self, columns: Sequence[data_schema.Column]) -> pd.DataFrame:
        data = self._data
        if self._inline and isinstance(data, dict):
            # A row may leave a key out, so a misspelt one would pass for an empty cell.
            names = [self._source.id, *(column.name for column in columns)]
            for name in map(str, data[self._key]):
                if name not in names:
                    raise DesignError(
                        self._key, f"has a row with the unknown key {name!r}. {suggestion(name, names)}"
                    )
            data = {self._key: data[self._key].reindex(columns=names, fill_value="")}
        table = data_schema.Table(self._key, self._source, tuple(columns), unique=())
        return data_schema.load_tables([table], data).tables[self._key]


def without_label(request: Request) -> tuple[dict[str, Any], str]:
    """The function's arguments, and the text that marks every page of the report."""
    arguments = dict(request.arguments)
    label = arguments.pop("label", None)
    return arguments, "" if label is None else str(label)
