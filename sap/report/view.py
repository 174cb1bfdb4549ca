"""How the report reads results. Every number that it prints comes through here, tied to its row."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import pandas as pd

from sap.report import rounding
from sap.report.document import Number, Text, inlines
from sap.results import Key, Results, Statistic

NOT_ESTIMABLE = "NE"
_TIED = "\N{NO-BREAK SPACE}"


@dataclass(frozen=True)
class View:
    """The results under a key. Without results it serves a shell: no values, and x for every digit.

    Asking for a row that no analysis recorded is a bug, and raises KeyError.
    """

    results: Results | None
    key: Key = field(default_factory=Key)

    @property
    def is_shell(self) -> bool:
        return self.results is None

    def at(self, **parts: Any) -> "View":
        return replace(self, key=self.key.with_(**parts))

    def _find(self, statistic: str) -> tuple[int, Statistic]:
        key = self.key.with_(statistic=statistic)
        if self.results is None or (found := self.results.find(key)) is None:
            raise KeyError(key)
        return found

    def has(self, statistic: str) -> bool:
        """Whether the row was recorded, with or without a value. A shell has every row."""
        return self.results is None or self.results.find(self.key.with_(statistic=statistic)) is not None

    def value(self, statistic: str) -> float | None:
        """For choosing words and placing marks; never for printing."""
        return None if self.is_shell else self._find(statistic)[1].value

    def note(self, statistic: str) -> str:
        return "" if self.is_shell else self._find(statistic)[1].note

    def method(self, statistic: str) -> str:
        return "" if self.is_shell else self._find(statistic)[1].method

    def distinct(self, part: str, shell: Sequence[Any] = ()) -> list[Any]:
        """The values that a part of the key takes in the rows under this view; in a shell, `shell`."""
        if self.results is None:
            return list(shell)
        found = (getattr(row.key, part) for row in self.results.under(self.key))
        return [value for value in dict.fromkeys(found) if value not in ("", None)]

    def series(self, name: str) -> pd.DataFrame | None:
        """The points for a figure, or None where there is nothing to draw."""
        return None if self.results is None else self.results.series.get(self.key.with_(statistic=name))

    def shown(self, statistic: str, show: Callable[[float], str], blank: str) -> Number:
        """The value as `show` writes it; in a shell, `blank`."""
        if self.is_shell:
            return Number(blank)
        number, row = self._find(statistic)
        return Number(NOT_ESTIMABLE if row.value is None else show(row.value), number)

    def count(self, statistic: str) -> Number:
        return self.shown(statistic, rounding.fixed, "xx")

    def number(
        self, statistic: str, decimals: int = 1, *, scale: float = 1, against: float | None = None
    ) -> Number:
        """`scale` 100 turns a proportion into a percentage. A value near `against` gains decimals."""

        def show(value: float) -> str:
            if against is None:
                return rounding.fixed(value * scale, decimals)
            return rounding.apart_from(value * scale, round(against * scale, 12), decimals)

        return self.shown(statistic, show, f"x.{'x' * decimals}".rstrip("."))

    def p(self, statistic: str = "p", *, against: float = 0.05) -> Number:
        """A p value, which never prints on the wrong side of `against`."""

        def show(value: float) -> str:
            near = abs(value - against) < 0.001
            return rounding.apart_from(value, against, 3) if near else rounding.p_value(value)

        return self.shown(statistic, show, "x.xxx")

    def p_phrase(self, statistic: str = "p", *, against: float = 0.05) -> Text:
        """As in a sentence: "p = 0.012" or "p < 0.001"."""
        p = self.p(statistic, against=against)
        if p.text[0] in "<>":
            return f"p{_TIED}{p.text[0]}{_TIED}", Number(p.text[1:], p.row)
        return f"p{_TIED}={_TIED}", p

    def count_percent(self, count: str = "n", percent: str = "percent") -> Text:
        """As in "149 (47.3%)"."""
        if self.is_shell or self.value(percent) is not None:
            return self.count(count), " (", self.number(percent), "%)"
        return self.count(count)

    def interval(
        self,
        statistic: str,
        decimals: int = 1,
        *,
        scale: float = 1,
        against: float | None = None,
        limits: tuple[str, str] = ("lower", "upper"),
        name: str = "",
    ) -> Text:
        """As in "0.60 (0.47 to 0.76)", or with a `name`, "0.60 (95% CI 0.47 to 0.76)"."""
        number = partial(self.number, decimals=decimals, scale=scale)
        lower, upper = (number(limit, against=against) for limit in limits)
        return self._bracketed(number(statistic), lower, upper, name)

    def ratio(self, statistic: str = "hr", *, margin: float | None = None, name: str = "") -> Text:
        """A ratio with its interval. Limits gain decimals rather than print as 0, or as the margin."""

        def show(value: float, against: float | None = None) -> str:
            if value >= 1e6:
                return ">999999"
            if value < 0.005:
                return "<0.001" if value < 0.001 else rounding.fixed(value, 3)
            return rounding.fixed(value, 2) if against is None else rounding.apart_from(value, against, 2)

        lower, upper = (
            self.shown(limit, partial(show, against=margin), "x.xx") for limit in ("lower", "upper")
        )
        return self._bracketed(self.shown(statistic, show, "x.xx"), lower, upper, name)

    def _bracketed(self, value: Number, lower: Number, upper: Number, name: str) -> Text:
        if value.text == lower.text == upper.text == NOT_ESTIMABLE:
            return value
        return value, f" ({name} " if name else " (", lower, " to ", upper, ")"


def flat(text: Text) -> str:
    """The words alone, for a figure or the terminal."""
    return "".join(part if isinstance(part, str) else getattr(part, "text", "") for part in inlines(text))
