"""How an analysis records its results."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from sap.progress import Progress, silent
from sap.results import Key, Results, Statistic
from sap.stats.estimate import Estimate, NotEstimable, Test

UNDETERMINED = "Not estimable from these data"
INTERVAL = ("lower", "upper")


@dataclass(frozen=True)
class Recorder:
    """Adds rows under a key. `at` narrows the key; all such recorders share one set of results."""

    progress: Progress = silent
    key: Key = field(default_factory=Key)
    method: str = ""
    warnings: list[str] = field(default_factory=list)  # for the terminal, the manifest and the provenance
    _rows: dict[Key, Statistic] = field(default_factory=dict)
    _series: dict[Key, pd.DataFrame] = field(default_factory=dict)

    def at(self, *, method: str | None = None, **parts: Any) -> "Recorder":
        return replace(self, key=self.key.with_(**parts), method=self.method if method is None else method)

    def add(self, *, why: str = UNDETERMINED, notes: Iterable[str] = (), **statistics: float | None) -> None:
        """A row for each statistic. One that is None or NaN gets no value, and `why` as its note."""
        notes = tuple(notes)
        for name, value in statistics.items():
            key = self.key.with_(statistic=name)
            if key in self._rows:
                raise RuntimeError(f"two results for {key}")
            if value is None or math.isnan(value):
                self._rows[key] = Statistic(key, None, self.method, _sentences([why, *notes]))
            else:
                self._rows[key] = Statistic(key, float(value), self.method, _sentences(notes))

    def value(self, statistic: str) -> float | None:
        """A result recorded earlier, for an analysis that builds on another."""
        return self._rows[self.key.with_(statistic=statistic)].value

    @contextmanager
    def attempt(self, *statistics: str) -> Iterator[None]:
        """If the block raises NotEstimable, those of these rows that it has not added get its reason."""
        try:
            yield
        except NotEstimable as reason:
            absent = [name for name in statistics if self.key.with_(statistic=name) not in self._rows]
            self.add(why=f"Not estimable: {_in_a_sentence(str(reason))}", notes=(), **dict.fromkeys(absent))

    def estimate(
        self,
        name: str,
        compute: Callable[[], Estimate],
        parts: Iterable[str] = (*INTERVAL, "p"),
        *,
        ratio: bool = False,
        why: str = UNDETERMINED,
    ) -> Estimate | None:
        """Records the value as `name`, and its `parts`. With `ratio`, the estimate is of the logarithm."""
        parts = tuple(parts)
        with self.attempt(name, *parts):
            found = compute()
            values = {name: found.value} | {part: getattr(found, part) for part in parts}
            if ratio:
                values |= {part: _exp(values[part]) for part in values.keys() & {name, *INTERVAL}}
            self.add(why=why, notes=found.notes, **values)
            return found
        return None

    def test(self, compute: Callable[[], Test]) -> Test | None:
        """Records `chisq`, `df` and `p`."""
        with self.attempt("chisq", "df", "p"):
            found = compute()
            self.add(chisq=found.statistic, df=found.df, p=found.p, notes=found.notes)
            return found
        return None

    def series(self, name: str, **columns: Any) -> None:
        """Points for a figure. They never carry a subject's id."""
        self._series[self.key.with_(statistic=name)] = pd.DataFrame(columns).reset_index(drop=True)

    def results(self) -> Results:
        return Results(self._rows.values(), self._series)


def _exp(logarithm: float) -> float:
    return math.inf if logarithm > 700 else math.exp(logarithm)


def _in_a_sentence(reason: str) -> str:
    return (
        reason[:1].lower() + reason[1:]
        if reason.split(" ")[0] in ("The", "No", "There", "A", "An")
        else reason
    )


def _sentences(notes: Iterable[str]) -> str:
    return ". ".join(dict.fromkeys(note[:1].upper() + note[1:].rstrip(".") for note in notes if note))
