"""A table as its file holds it, before any value is interpreted."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from data_schema.problems import Problem

_JOINERS = "\u200c\u200d"  # invisible too, but part of the spelling inside Persian or Indic words
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff\xad]")
_TYPOGRAPHY = str.maketrans("‐‑‒–—−‘’“”", "------''\"\"", _JOINERS)


def trimmed(text: str) -> str:
    """Without the spaces and invisible characters that nobody meant to type."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).strip().strip(_JOINERS).strip()


def folded(text: str) -> str:
    """The form in which two spellings that differ only in case, spacing or typography are equal."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", trimmed(text)).translate(_TYPOGRAPHY)
    return " ".join(text.casefold().split())


@lru_cache(maxsize=50_000)
def name_key(name: str) -> str:
    """As `folded`, for column names, where a space, a hyphen and an underscore are also equal."""
    return folded(name).replace(" ", "_").replace("-", "_")


@dataclass(frozen=True)
class Field:
    """One column and what its file says about it."""

    name: str
    cells: pd.Series
    label: str = ""
    value_labels: dict[str, str] = field(default_factory=dict)
    missing: tuple[str, ...] = ()
    decimal: str | None = None
    day_count: str | None = None  # how a bare number in this file counts days
    rows: np.ndarray | None = None  # where each cell stands, if the table's rows were merged

    def take(self, keep: np.ndarray) -> "Field":
        return replace(self, cells=self.cells[keep], rows=None if self.rows is None else self.rows[keep])


@dataclass(frozen=True)
class RawTable:
    """Columns in the file's order. `rows` numbers the rows as a spreadsheet would."""

    file: str
    fields: list[Field]
    rows: np.ndarray
    delimiter: str | None = None
    decisions: tuple[tuple[str, int], ...] = ()
    problems: tuple[Problem, ...] = ()  # rows that could not be split into cells
    is_frame: bool = False  # given as a DataFrame, so another reader has been at the values

    def find(self, name: str) -> list[Field]:
        """The columns of exactly this name or, failing that, of this name in another spelling."""
        if exact := [column for column in self.fields if column.name == name]:
            return exact
        return [column for column in self.fields if name_key(column.name) == name_key(name)]

    def take(self, keep: np.ndarray) -> "RawTable":
        """The rows where `keep` is true."""
        if keep.all():
            return self
        return replace(self, fields=[column.take(keep) for column in self.fields], rows=self.rows[keep])

    def only(self, names: Sequence[str]) -> "RawTable":
        wanted = {name_key(name) for name in names}
        return replace(self, fields=[column for column in self.fields if name_key(column.name) in wanted])

    def decided(self, decision: str, count: int = True) -> "RawTable":
        return replace(self, decisions=(*self.decisions, (decision, count))) if count else self


def from_frame(frame: pd.DataFrame, file: str) -> RawTable:
    """Rows are numbered as if the frame were saved with a header: the first is row 2."""
    fields = [Field(str(name), cells) for name, cells in frame.items()]
    fields += [
        Field(str(name), pd.Series(frame.index.get_level_values(name)))
        for name in frame.index.names
        if name is not None and name not in frame.columns
    ]
    return RawTable(file, fields, np.arange(2, len(frame) + 2))
