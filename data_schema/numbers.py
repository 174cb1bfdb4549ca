"""Numbers, with the decimal mark decided for a whole column and never guessed."""

import re
from collections.abc import Iterable
from decimal import Decimal

import numpy as np

from data_schema.cells import EITHER_MARK, Cells, code_key
from data_schema.raw import folded

_TYPED = (int, float, np.integer, np.floating, Decimal)
_OTHER = {".": ",", ",": "."}
_NAMES = {".": "point", ",": "comma"}
_TYPOGRAPHY = str.maketrans("−–－\xa0\u202f\u2009’．０１２３４５６７８９", "---   '.0123456789")
_MEANS_MISSING = re.compile(
    r"missing.*|unknown|refused|don't know|n/?a|not (known|done|recorded|available|applicable|answered)"
)
_PLAIN = re.compile(r"[+-]?[0-9]+(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?")


def _pattern(decimal: str) -> re.Pattern[str]:
    mark, group = re.escape(decimal), re.escape(_OTHER[decimal])
    whole = (
        rf"[0-9]+|[1-9][0-9]{{0,2}}(?P<group>[{group} '])[0-9]{{3}}(?:(?P=group)[0-9]{{3}})*"
        rf"|[1-9][0-9]?(?:{group}[0-9]{{2}})+{group}[0-9]{{3}}"  # lakhs and crores: 1,00,000
    )
    return re.compile(rf"[+-]?(?:(?:{whole})(?:{mark}[0-9]*)?|{mark}[0-9]+)(?:[eE][+-]?[0-9]+)?")


_PATTERNS = {mark: _pattern(mark) for mark in _OTHER}


class NumberColumn:
    """A column of numbers. Its evidence for a decimal mark is gathered before any column is parsed."""

    def __init__(self, cells: Cells, missing: Iterable[str]) -> None:
        self.cells = cells
        self._codes = np.array([float(code) for code in missing if _PLAIN.fullmatch(code)])
        self._written: dict[int, str] = {}
        self._fits_both: list[int] = []
        self._proving: dict[str, list[int]] = {".": [], ",": []}
        if cells.is_numeric:
            self._numbers = np.where(cells.missing, np.nan, cells.values.to_numpy(float))
            return
        self._numbers = np.full(len(cells.values), np.nan)
        values = cells.items
        for index, text in cells.present():
            if text.isdecimal() or (isinstance(values[index], _TYPED) and type(values[index]) is not bool):
                self._numbers[index] = float(text)
            else:
                self._weigh(index, text if text.isascii() else text.translate(_TYPOGRAPHY))

    def _weigh(self, index: int, text: str) -> None:
        self._written[index] = text
        if EITHER_MARK.fullmatch(text):
            self._fits_both.append(index)
        elif "." in text or "," in text:
            for mark, pattern in _PATTERNS.items():
                if pattern.fullmatch(text):
                    self._proving[mark].append(index)
                    break

    @property
    def proven_marks(self) -> set[str]:
        """The decimal marks that some value can only be read with."""
        return {mark for mark, values in self._proving.items() if values}

    def parse(self, declared: str | None, table_marks: set[str], point_is_usual: bool) -> np.ndarray:
        """`table_marks` are those proven by any column of the table."""
        cells = self.cells
        mark = declared or self._decimal_mark(table_marks, point_is_usual)
        if mark is None:
            example = self._written[self._fits_both[0]]
            whole, fraction = re.split("[.,]", example)
            cells.refuse(
                self._fits_both[0],
                f"this could be {whole}{fraction} or a number with three decimals, and so could others",
                f"Set {cells.place.key('decimal')} to '.' or ','.",
            )
            return np.full(len(cells.values), np.nan)
        unreadable, conflicting, grouped = self._convert(mark)
        cells.fault(unreadable, "not a number", cells.correct_or_declare)
        cells.fault(
            conflicting,
            f"not a number in a column whose decimal mark is the {_NAMES[mark]}",
            f"Correct the value, or set {cells.place.key('decimal')}.",
        )
        cells.fault(np.isinf(self._numbers), "not a finite number", "Correct the value.")
        cells.place.decide("removed thousands separators", cells.count(grouped))
        if mark == ",":
            with_comma = [index for index, text in self._written.items() if "," in text]
            cells.place.decide("read the comma as the decimal mark", cells.count(with_comma))
        return cells.without_codes(np.where(cells.failed, np.nan, self._numbers), self._codes, np.nan)

    def _convert(self, mark: str) -> tuple[list[int], list[int], list[int]]:
        unreadable: list[int] = []
        conflicting: list[int] = []
        grouped: list[int] = []
        fits, other = _PATTERNS[mark].fullmatch, _OTHER[mark]
        for index, text in self._written.items():
            if not fits(text):
                (conflicting if _PATTERNS[other].fullmatch(text) else unreadable).append(index)
                continue
            digits = text.replace(other, "").replace(" ", "").replace("'", "")
            if len(digits) < len(text):
                grouped.append(index)
            self._numbers[index] = float(digits.replace(",", "."))
        return unreadable, conflicting, grouped

    def _decimal_mark(self, table_marks: set[str], point_is_usual: bool) -> str | None:
        if self.proven_marks:
            return max(self._proving, key=lambda mark: self.cells.count(self._proving[mark]))
        if not self._fits_both:
            return "."
        if len(table_marks) == 1:
            return next(iter(table_marks))
        points_only = all("." in self._written[index] for index in self._fits_both)
        if point_is_usual and points_only and not table_marks and not _hundreds(self.cells.texts):
            return "."
        return None


def refuse_labelled_missing(cells: Cells, labels: dict[str, str]) -> None:
    """99 is not an age if the file itself labels it Unknown."""
    if codes := {code_key(code) for code, label in labels.items() if _MEANS_MISSING.fullmatch(folded(label))}:
        found = [index for index, text in cells.present() if code_key(text) in codes]
        cells.missing[found] = True
        cells.fault(found, "the file labels this value as unknown", cells.correct_or_declare)


def _hundreds(texts: Iterable[str]) -> bool:
    """Whether whole numbers run into the hundreds and stop there, as 968 does beside 1.521."""
    return max((len(text) for text in texts if text.isdigit()), default=0) == 3
