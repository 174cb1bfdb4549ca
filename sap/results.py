"""Results as data: one unrounded statistic a row, and the series that figures draw."""

import csv
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from sap.output.csv_file import cell, csv_bytes, unguarded


class Key(NamedTuple):
    """What a statistic is of. The parts that do not apply stay empty."""

    analysis: str = ""
    endpoint: str = ""
    population: str = ""
    arm: str = ""  # the experimental one for a comparison; empty for all arms together
    variable: str = ""
    level: str = ""
    time: float | None = None
    statistic: str = ""

    def with_(self, **parts: Any) -> "Key":
        return self._replace(**parts)


class Statistic(NamedTuple):
    key: Key
    value: float | None  # None when it cannot be estimated; the note then says why
    method: str
    note: str


COLUMNS = (*Key._fields, "value", "method", "note")
FIRST_ROW = 2  # as a spreadsheet numbers results.csv


class Results:
    """The rows of results.csv, in order. A series is stored under a key whose `statistic` is its name."""

    def __init__(
        self, rows: Iterable[Statistic] = (), series: Mapping[Key, pd.DataFrame] | None = None
    ) -> None:
        self.rows = tuple(rows)
        self.series = dict(series or {})
        self._numbers = {row.key: number for number, row in enumerate(self.rows, FIRST_ROW)}

    def find(self, key: Key) -> tuple[int, Statistic] | None:
        """The row's number and the row."""
        number = self._numbers.get(key)
        return None if number is None else (number, self.rows[number - FIRST_ROW])

    def under(self, key: Key) -> Iterator[Statistic]:
        """The rows of the key's analysis that match each part of it that is not empty."""
        parts = [(index, part) for index, part in enumerate(key) if part not in ("", None)]
        return (
            row for row in self._by_analysis[key.analysis] if all(row.key[i] == part for i, part in parts)
        )

    @cached_property
    def _by_analysis(self) -> dict[str, list[Statistic]]:
        groups = defaultdict(list)
        for row in self.rows:
            groups[row.key.analysis].append(row)
        return groups

    def frame(self) -> pd.DataFrame:
        records = [(*row.key, *row[1:]) for row in self.rows]
        return pd.DataFrame(records, columns=list(COLUMNS)).astype({"time": float, "value": float})

    def csv(self) -> bytes:
        return csv_bytes(self.frame())

    def trace(self) -> dict[int, dict[str, str]]:
        """Each row as text, by its number."""
        return {
            number: {
                column: part if isinstance(part, str) else cell(part)
                for column, part in zip(COLUMNS, (*row.key, *row[1:]), strict=True)
            }
            for number, row in enumerate(self.rows, FIRST_ROW)
        }


def read_results(path: Path) -> Results:
    """Raises OSError or ValueError unless the file is a results.csv."""
    with path.open(encoding="utf-8-sig", newline="") as stream:
        reader = csv.DictReader(stream, restval="")
        if lacking := [
            column for column in (*Key._fields, "value") if column not in (reader.fieldnames or ())
        ]:
            raise ValueError(f"it has no column {lacking[0]!r}")
        return Results(map(_statistic, reader))


def _statistic(record: Mapping[str, str]) -> Statistic:
    text: dict[str, Any] = {column: unguarded(record.get(column, "")) for column in COLUMNS}
    value, method, note = text.pop("value"), text.pop("method"), text.pop("note")
    text["time"] = float(text["time"]) if text["time"] else None
    number = float(value) if value else math.nan
    return Statistic(Key(**text), None if math.isnan(number) else number, method, note)
