"""Collects faults and decisions while tables are read.

Faults are kept as arrays of rows and become `Problem`s on demand, so that a file whose every row is
at fault costs little more than a clean one.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

import numpy as np

from data_schema.problems import InputError, Problem

LISTED_OF_ONE_KIND = 1000


@dataclass(frozen=True)
class _Batch:
    """Faults of one kind in one column."""

    count: int
    build: Callable[[int], Problem]

    def __iter__(self) -> Iterator[Problem]:
        return map(self.build, range(self.count))

    def abridged(self) -> Iterator[Problem]:
        yield from islice(self, LISTED_OF_ONE_KIND)
        if (more := self.count - LISTED_OF_ONE_KIND) > 0:
            first = self.build(LISTED_OF_ONE_KIND)
            problem = f"{more:,} more rows have a fault of this kind: {first.problem}"
            yield Problem(problem, first.remedy, first.file, column=first.column)


class DataError(InputError):
    """Faults in the data. `problems` lists up to 1,000 of each kind in each column and counts the rest."""

    def __init__(self, batches: list[_Batch]) -> None:
        self._batches = batches
        self.count = sum(batch.count for batch in batches)
        super().__init__(dict.fromkeys(problem for batch in batches for problem in batch.abridged()))

    @classmethod
    def together(cls, errors: list["DataError"]) -> "DataError":
        """The faults of several readings of the same files, each once."""
        batches = {(batch.count, batch.build(0)): batch for error in errors for batch in error._batches}
        return cls(list(batches.values()))

    def every_problem(self) -> Iterator[Problem]:
        """All the faults, however many."""
        return (problem for batch in self._batches for problem in batch)

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, (self.problems,)  # batches hold closures, which cannot cross processes


@dataclass
class Log:
    """Everything found in one call of the reader."""

    batches: list[_Batch] = field(default_factory=list)
    decisions: list[dict[str, Any]] = field(default_factory=list)
    ids_are_identifiers: bool = False
    _seen: set[Problem] = field(default_factory=set)

    def add(self, *problems: Problem) -> None:
        # Tables that share a file meet the same faults of the file.
        new = [problem for problem in problems if problem not in self._seen]
        self._seen.update(new)
        if new:
            self.batches.append(_Batch(len(new), new.__getitem__))

    def raise_if_any(self) -> None:
        if self.batches:
            raise DataError(self.batches)


Words = str | Callable[[int], str]


@dataclass(frozen=True)
class Place:
    """A table, or one column of it, to which faults and decisions are attached."""

    log: Log
    table: str
    file: str
    rows: np.ndarray
    ids: np.ndarray | None = None
    column: str | None = None

    def at(self, column: str) -> "Place":
        return replace(self, column=column)

    def key(self, name: str) -> str:
        return f"tables.{self.table}.{name}"

    def decide(self, decision: str, count: int = True) -> None:
        """`count` is of rows or values, or else whether a decision about a whole file or column was made."""
        if count:
            place = {"table": self.table, "file": self.file, "column": self.column}
            self.log.decisions.append(
                {**place, "decision": decision, "count": None if count is True else int(count)}
            )

    def refuse(self, problem: str, remedy: str) -> None:
        self.log.add(Problem(problem, remedy, self.file, column=self.column))

    def fault(self, where: np.ndarray, problem: Words, remedy: Words, value: Words | None = None) -> None:
        """One fault for each row where `where` is true. Functions are given the row's position."""
        positions = np.flatnonzero(where)

        def build(index: int) -> Problem:
            position = int(positions[index])
            subject = None if self.ids is None or self.log.ids_are_identifiers else self.ids[position]
            return Problem(
                _say(problem, position),
                _say(remedy, position),
                self.file,
                row=int(self.rows[position]),
                subject=subject if isinstance(subject, str) else None,
                column=self.column,
                value=None if value is None else _shortened(_say(value, position)),
            )

        if len(positions):
            self.log.batches.append(_Batch(len(positions), build))


def _say(words: Words, position: int) -> str:
    return words if isinstance(words, str) else words(position)


def _shortened(value: str) -> str:
    return value if len(value) <= 80 else f"{value[:79]}…"
