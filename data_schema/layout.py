"""Finding the table among a file's rows: its header, and the title and empty rows around it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from data_schema.problems import InputError, Problem
from data_schema.raw import RawTable, name_key, trimmed
from data_schema.source import Source

HEADER_SEARCH_ROWS = 100
ROW_NAMES = "rownames"


@dataclass(frozen=True)
class Request:
    """What a format's reader is asked for. `wanted` starts with the id, and helps to find the header."""

    table: str
    source: Source
    wanted: tuple[str, ...] = ()

    def key(self, name: str) -> str:
        return f"tables.{self.table}.{name}"

    def refuse(self, problem: str, remedy: str, row: int | None = None) -> NoReturn:
        raise InputError([Problem(problem, remedy, self.source.file, row=row)])

    def outside(self, rows: np.ndarray) -> np.ndarray:
        """Which of these row numbers the plan excludes."""
        return (rows < (self.source.first_row or 0)) | (rows > (self.source.last_row or np.inf))

    @property
    def rows_to_search(self) -> int:
        return self.source.header_row or HEADER_SEARCH_ROWS


@dataclass(frozen=True)
class Header:
    index: int
    names: list[str]
    matches: int  # how many of the wanted columns it names
    has_row_names: bool = False  # whether the rows start with a cell that the header lacks

    @property
    def column_names(self) -> list[str]:
        """R and pandas give row names no heading, and they may be the only ids that a file has."""
        unnamed = not self.names[0] and ROW_NAMES not in map(name_key, self.names)
        return [ROW_NAMES, *self.names[1:]] if unnamed else self.names


def find_header(rows: Sequence[Sequence[str]], request: Request) -> Header | None:
    """The first row that names the most wanted columns; failing that, the first as full as most rows."""
    wanted = {name_key(name) for name in request.wanted}
    filled = [sum(1 for cell in row if cell.strip()) for row in rows]
    candidates = [index for index, count in enumerate(filled) if count]
    if request.source.header_row:
        candidates = [index for index in candidates if index == request.source.header_row - 1]
    if not candidates:
        return None
    matches = {index: len(wanted.intersection(map(name_key, rows[index]))) for index in candidates}
    usual = Counter(filled[index] for index in candidates).most_common(1)[0][0]

    def is_full(index: int) -> bool:
        unnamed_first = usual > 2 and not rows[index][0].strip()  # as R and pandas write row names
        return filled[index] + unnamed_first >= usual

    best = max(candidates, key=lambda index: (matches[index], is_full(index)))
    return Header(best, [trimmed(cell) for cell in rows[best]], matches[best])


def require_header(header: Header | None, rows: Sequence[Sequence[str]], request: Request) -> Header:
    """Refuse a file without a header, or one whose header has been sorted in among the data."""
    key = request.key("header_row")
    if header is None and request.source.header_row:
        request.refuse("the header row is empty", f"Correct {key}.", request.source.header_row)
    if header is None:
        request.refuse("the file is empty", "It needs at least a row of column names.")
    keys = [name_key(name) for name in header.names]
    if request.source.header_row or not request.wanted or name_key(request.wanted[0]) not in keys:
        return header
    id_position = keys.index(name_key(request.wanted[0]))
    for number, row in enumerate(rows[: header.index], 1):
        is_full = sum(1 for cell in row if cell.strip()) > max(1, sum(map(bool, keys)) / 2)
        if is_full and any(letter.isdigit() for letter in "".join(row[id_position : id_position + 1])):
            request.refuse(
                f"this looks like data, but the column names come later, in row {header.index + 1}",
                f"Move the names to the top or, to skip the rows above them, set {key}.",
                number,
            )
    return header


def with_skipped(table: RawTable, header: Header, empty: int, outside: int) -> RawTable:
    return (
        table.decided("skipped rows above the header", header.index)
        .decided("skipped empty rows", empty)
        .decided("skipped rows before first_row or after last_row", outside)
    )
