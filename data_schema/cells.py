"""A column as its distinct values, so that each is interpreted once however many rows hold it."""

import math
import re
from collections.abc import Collection, Iterable
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from string import ascii_letters, ascii_lowercase
from typing import Any

import numpy as np
import pandas as pd

from data_schema.faults import Place, Words
from data_schema.raw import folded, trimmed

# Compared without regard to case. "None" is not among them: it is a toxicity grade.
MISSING_CODES = frozenset(
    {"", ".", "na", "n/a", "#n/a", "<na>", "nan", "nat", "null"}
    | {f".{letter}" for letter in ascii_lowercase}  # the special missing values of SAS and Stata
)
EITHER_MARK = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")  # thousands, or three decimals
UNCALCULATED = "#FORMULA!"  # stands for a workbook's formula that has no stored result
_SPREADSHEET_ERRORS = frozenset({UNCALCULATED, "#DIV/0!", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"})
_WHOLE = re.compile(r"([+-]?)0*([0-9]+?)(?:[.,]0+)?")
_FRACTION = re.compile(r"([+-]?[0-9]+)[.,]([0-9]*[1-9])0*")


def as_text(value: Any) -> str:
    """A cell of any type as its owner would write it: 7.0 is "7"."""
    if isinstance(value, str):
        return trimmed(value)
    if isinstance(value, float | np.floating | Decimal):
        if math.isnan(value):
            return ""
        return str(int(value)) if math.isfinite(value) and value == int(value) else str(value)
    if isinstance(value, datetime | date):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, bytes):
        return trimmed(value.decode("utf-8", errors="backslashreplace"))
    return "" if value is None else str(value)


def code_key(text: str) -> str:
    """The form in which two spellings of one code are equal: `1.0` and `1`, `male` and `Male`."""
    text = folded(text)
    if not text[-1:].isdigit():
        return text
    if whole := _WHOLE.fullmatch(text):
        return whole[1].lstrip("+") + whole[2]
    if fraction := _FRACTION.fullmatch(text):
        return f"{fraction[1]}.{fraction[2]}"
    return text


class Cells:
    """`values[codes]` is the column. Masks and results with one item for each value are spread to rows."""

    def __init__(self, series: pd.Series, place: Place) -> None:
        self.place = place
        self.codes, self.values = _factorized(series)
        self.failed = np.zeros(len(self.values), dtype=bool)
        self.missing = np.zeros(len(self.values), dtype=bool)

    @property
    def is_numeric(self) -> bool:
        return self.values.dtype.kind in "iuf"

    @cached_property
    def items(self) -> list[Any]:
        return self.values.to_numpy(object).tolist()

    @cached_property
    def texts(self) -> list[str]:
        return [v.strip() if type(v) is str and v.isascii() else as_text(v) for v in self.items]

    @cached_property
    def counts(self) -> np.ndarray:
        return np.bincount(self.codes + 1, minlength=len(self.values) + 1)[1:]

    def count(self, which: Any) -> int:
        """How many rows hold the values picked by a mask, an index or a list of indices."""
        return int(self.counts[which].sum())

    def present(self) -> Iterable[tuple[int, str]]:
        return ((index, self.texts[index]) for index in np.flatnonzero(~self.missing).tolist())

    def spread(self, by_value: np.ndarray, null: Any) -> np.ndarray:
        return np.append(by_value, np.array([null], dtype=by_value.dtype))[self.codes]

    def text_at(self, position: int) -> str:
        return self.texts[self.codes[position]] if self.codes[position] >= 0 else ""

    def replace(self, items: list[Any]) -> None:
        """Put another value in place of each, and join those that become equal."""
        new, self.values = pd.factorize(pd.Index(items, dtype=object))
        self.codes = self.spread(new, -1)
        self.missing, self.failed = (np.bincount(new, mask) > 0 for mask in (self.missing, self.failed))
        for cached in ("items", "texts", "counts"):
            self.__dict__.pop(cached, None)

    def mark_missing(
        self, declared: Collection[str], levels: Iterable[str] = (), *, numbers: bool = False
    ) -> None:
        """Find the empty cells and missing-value codes. A declared level is never one.

        Among `numbers`, whether 99,000 is the code 99 is left until the decimal mark is known.
        """
        codes = (MISSING_CODES | {code_key(code) for code in declared}) - set(map(code_key, levels))
        if self.values.dtype.kind in "iufM" and codes <= MISSING_CODES:
            if self.is_numeric:  # Arrow tells NaN from null
                self.missing = np.isnan(self.values.to_numpy(float))
            return
        # A column may have a million distinct values; most can be passed over by their first character.
        initials = {code.lstrip("0")[:1] for code in codes}
        harmless = {letter for letter in f"{ascii_letters}123456789" if letter.lower() not in initials}
        errors = []
        for index, text in enumerate(self.texts):
            if text[:1] in harmless:
                continue
            if not text or code_key(text) in codes:
                if not (numbers and EITHER_MARK.fullmatch(text)) or text in declared:
                    self.set_missing(index)
            elif text in _SPREADSHEET_ERRORS:
                errors.append(index)
        self.missing[errors] = True
        self.fault(
            errors,
            "a spreadsheet formula that failed or was never calculated",
            "Open the file in a spreadsheet, correct the cell and save it.",
        )

    def set_missing(self, index: int) -> None:
        self.missing[index] = True
        if text := self.texts[index]:
            self.place.decide(f"read {text!r} as missing", self.count(index))

    def without_codes(self, parsed: np.ndarray, codes: np.ndarray, null: Any) -> np.ndarray:
        """`parsed` without the missing-value codes that the file spells in another way than the plan."""
        for index in np.flatnonzero(np.isin(parsed, codes) & ~self.missing).tolist():
            self.set_missing(index)
        return np.where(self.missing, null, parsed)

    @property
    def correct_or_declare(self) -> str:
        return f"Correct the value, or declare it as a missing-value code under {self.place.key('missing')}."

    def fault(self, which: Any, problem: Words, remedy: Words) -> None:
        """Report every row that holds the values picked by a mask or a list of indices."""
        chosen = np.zeros(len(self.values), dtype=bool)
        chosen[which] = True
        if chosen.any():
            self.failed |= chosen
            self.place.fault(self.spread(chosen, False), problem, remedy, self.text_at)

    def refuse(self, example: int, problem: str, remedy: str) -> None:
        """Report one fault of the whole column, at the first row that holds the example."""
        first = np.zeros(len(self.codes), dtype=bool)
        first[np.argmax(self.codes == example)] = True
        self.failed |= ~self.missing
        self.place.fault(first, problem, remedy, self.text_at)


def column_texts(series: pd.Series) -> np.ndarray:
    """Every cell as text, empty where it is null."""
    codes, distinct = _factorized(series)
    return np.array([*map(as_text, distinct.tolist()), ""], dtype=object)[codes]


def _factorized(series: pd.Series) -> tuple[np.ndarray, pd.Index]:
    """The distinct values, and each row's place among them: -1 where the cell is null."""
    if series.dtype == object and pd.api.types.infer_dtype(series) not in ("string", "date", "empty"):
        series = pd.Series([_hashable(value) for value in series], dtype=object)
    codes, distinct = pd.factorize(series)
    if isinstance(distinct.dtype, pd.SparseDtype):
        distinct = pd.Index(np.asarray(distinct))
    if isinstance(distinct, pd.CategoricalIndex):
        distinct = distinct.astype(distinct.categories.dtype)
    if distinct.dtype.kind == "f" and distinct.dtype.itemsize == 4:
        # Widening 0.1 as it stands would give 0.10000000149.
        distinct = pd.Index(distinct.to_numpy(np.float32).astype(str).astype(float))
    return codes, distinct


def _hashable(value: Any) -> Any:
    # True equals 1 and would share its entry; a list has no hash.
    return str(value) if isinstance(value, bool | np.bool_ | list | dict | set | np.ndarray) else value
