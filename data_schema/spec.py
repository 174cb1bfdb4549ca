"""What a table must hold, as the plan declares it."""

from dataclasses import dataclass
from typing import Literal

from data_schema.source import Source


@dataclass(frozen=True)
class Column:
    """One column. `kind` decides its type: text and categories are str, numbers float, dates datetime64."""

    name: str
    kind: Literal["text", "category", "number", "integer", "date"]
    required: bool = True  # whether every row needs a value; the column itself always must exist
    levels: tuple[str, ...] = ()
    minimum: float | None = None
    maximum: float | None = None
    missing: tuple[str, ...] = ()  # codes that mean missing, besides the table's own
    date_format: str | None = None  # overrides the table's
    partial_dates: Literal["first", "middle", "last"] | None = None  # overrides the table's
    declared_at: str = ""  # the plan key to name in a remedy, such as "variables.age"
    not_before: tuple[str, ...] = ()  # date columns of this table or, failing that, of the subjects table
    not_after: tuple[str, ...] = ()


@dataclass(frozen=True)
class Table:
    """One table. Only the id and the listed columns leave the reader."""

    name: str
    source: Source
    columns: tuple[Column, ...]
    unique: tuple[str, ...] | None = None  # columns that, with the id, identify a row; () is the id alone
    subjects: str | None = None  # the table that must know every id of this one
