"""Faults in a user's files, each with its place and its remedy."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Problem:
    """One fault. `line` is for plan and design files; `row` is a data row as a spreadsheet numbers it."""

    problem: str
    remedy: str = ""
    file: str = ""
    line: int | None = None
    row: int | None = None
    subject: str | None = None
    column: str | None = None
    value: str | None = None

    @property
    def place(self) -> str:
        parts = [
            self.file,
            f"line {self.line}" if self.line is not None else "",
            f"row {self.row}" if self.row is not None else "",
            f"subject {self.subject}" if self.subject else "",
            f"column {self.column!r}" if self.column else "",
            f"value {self.value!r}" if self.value is not None else "",
        ]
        return ", ".join(filter(None, parts))

    def __str__(self) -> str:
        sentence = ": ".join(filter(None, [self.place, self.problem.rstrip(".")]))
        return f"{sentence}. {self.remedy}".rstrip()


class InputError(ValueError):
    """The plan or the data are at fault. Carries every problem found."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def suggestion(word: str, known: Iterable[str]) -> str:
    """A remedy for a misspelt name: the nearest known one, or else the choices."""
    names = {name.casefold(): name for name in known}
    if nearest := difflib.get_close_matches(word.casefold(), names, n=1):
        return f"Did you mean {names[nearest[0]]!r}?"
    listed = list(names.values())
    if not listed:
        return ""
    return f"The choices are {', '.join(listed[:25])}{', …' if len(listed) > 25 else '.'}"
