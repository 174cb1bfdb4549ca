"""What a column appears to hold."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from data_schema import Peek
from data_schema.cells import MISSING_CODES, code_key
from data_schema.date_spellings import split_time

_MOST_LEVELS, _MOST_CODES = 12, 5
_NUMBER = re.compile(r"[+-]?(\d[\d.,' ]*|[.,]\d+)([eE][+-]?\d+)?")
_DATE = re.compile(
    r"\d{1,4}([-/.])\d{1,2}\1\d{2,4}|\d{1,2}[- ]?[A-Za-z]{3,9}[- ]?\d{2,4}|[A-Za-z]{3,9} \d+, \d{4}"
)
_PERSONAL = re.compile(
    r"\b((first|last|sur|fore|given|family|full|patient|nick) ?name|^name$|initials|dob|birth ?(date|day|dt)"
    r"|date (of )?birth|brthdtc?|e ?mail|(tele)?phone|mobile|address|street|post ?code|postal|zip|mrn|ssn|nhs"
    r"|(hospital|medical record|insurance|passport|social security) (no|number|id))\b"
)
_RUN_TOGETHER = re.compile(r"\b(os|[pdre]fs|surv|fu)(?=time|stat|event|cens|days|months|years)")
_LOW_TO_HIGH = ("none", "no", "n", "false", "absent", "negative", "low", "mild", "well", "moderate", "medium")


def words(name: str) -> list[str]:
    """`osMonths`, `OS (months)`, `os_months` and `osmonths` all give os and months."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()
    return re.findall(r"[^\W\d_]+|\d+", _RUN_TOGETHER.sub(r"\1 ", spaced))


@dataclass
class Column:
    name: str
    label: str = ""
    counts: Counter[str] = field(default_factory=Counter)  # of each value, in its commonest spelling
    choices: dict[str, str] = field(default_factory=dict)  # value labels, by code
    complete: bool = False  # no value is missing
    declared: str = ""  # the type, where a dictionary gives it

    @cached_property
    def words(self) -> set[str]:
        return set(words(self.name))

    @property
    def looks_personal(self) -> bool:
        return any(_PERSONAL.search(" ".join(words(text))) for text in (self.name, self.label))

    @property
    def is_unique(self) -> bool:
        return self.complete and len(self.counts) == self.counts.total()

    @cached_property
    def numbers(self) -> list[float]:
        """The distinct values that are plain numbers, good enough to judge a column by."""
        plain = (text.replace(",", ".") for text in self.counts)
        return sorted(float(text) for text in plain if re.fullmatch(r"[+-]?\d+(\.\d+)?", text))

    @cached_property
    def kind(self) -> str:
        """number, date, category or text. One stray value does not make a column of numbers text."""
        if self.declared:
            return self.declared
        if not self.counts:
            return "text"
        if self.choices and all(self.meaning(value) != value for value in self.counts):
            return "category"
        if self._mostly(lambda text: _DATE.fullmatch(split_time(text)[0])):
            return "date"
        if self._mostly(_NUMBER.fullmatch):
            digits = all(len(text) == 1 for text in self.counts)
            coded = digits and len(self.counts) <= max(2, min(_MOST_CODES, self.counts.total() / 5))
            return "category" if coded else "number"
        few = len(self.counts) <= min(_MOST_LEVELS, max(2, self.counts.total() / 2))
        return "category" if few else "text"

    def _mostly(self, test: Any) -> bool:
        return sum(count for text, count in self.counts.items() if test(text)) >= 0.9 * self.counts.total()

    @cached_property
    def levels(self) -> list[str]:
        """The values found, or without data the dictionary's choices, in a natural order."""
        return sorted(self.counts, key=_natural) if self.counts else list(self.choices)

    def meaning(self, level: str) -> str:
        return {code_key(code): text for code, text in self.choices.items()}.get(code_key(level), level)

    def labels(self) -> dict[str, str]:
        """What the levels mean, unless that would show two of them alike."""
        meanings = {level: self.meaning(level) for level in self.levels}
        distinct = len(set(meanings.values())) == len(meanings)
        return {level: text for level, text in meanings.items() if text != level and distinct}

    def listed(self, levels: list[str]) -> str:
        """For a sentence: `1 (Dead) or 2`."""
        return " or ".join(
            level if self.meaning(level) == level else f"{level} ({self.meaning(level)})" for level in levels
        )


def _natural(level: str) -> tuple[int, list[Any]]:
    key = level.lower()
    rank = _LOW_TO_HIGH.index(key) if key in _LOW_TO_HIGH else len(_LOW_TO_HIGH)
    parts = re.split(r"(\d+)", key)
    return rank, [(int(part) if position % 2 else part) for position, part in enumerate(parts)]


def columns_of(seen: Peek, missing: tuple[str, ...] = ()) -> dict[str, Column]:
    """A heading that stands twice cannot be declared, and is left out."""
    blank = MISSING_CODES | set(map(code_key, missing))
    columns = {}
    for name, cells in seen.table.loc[:, ~seen.table.columns.duplicated(keep=False)].items():
        counts: Counter[str] = Counter()
        spelling: dict[str, str] = {}
        for text, count in cells.value_counts().items():
            if (key := code_key(text)) not in blank:
                counts[spelling.setdefault(key, key if re.fullmatch(r"-?\d+", key) else text)] += count
        choices = seen.value_labels.get(name, {})
        columns[name] = Column(name, seen.labels.get(name, ""), counts, choices, counts.total() == len(cells))
    return columns
