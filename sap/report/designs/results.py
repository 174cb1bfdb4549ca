"""What design reports share: results as traceable numbers, and the table of assumptions."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from sap.report import rounding
from sap.report.document import Block, Document, Number, Paragraph, Row, Section, Table, Text

Arguments = Mapping[str, Any]
Tables = Mapping[str, pd.DataFrame]

NO_VALUE = "–"


@dataclass(frozen=True)
class Results:
    """Rows of a results table, by their numbers in a spreadsheet."""

    rows: Mapping[int, Mapping[Any, Any]]

    @classmethod
    def of(cls, tables: Tables) -> "Results":
        return cls(dict(enumerate(tables["results"].to_dict("records"), start=2)))

    def __contains__(self, statistic: str) -> bool:
        return any(row["statistic"] == statistic for row in self.rows.values())

    def at(self, **keys: Any) -> "Results":
        """Only the rows with these values."""
        wanted = keys.items()
        return Results({number: row for number, row in self.rows.items() if wanted <= row.items()})

    def levels(self, column: str) -> list[Any]:
        return list(dict.fromkeys(row[column] for row in self.rows.values()))

    def value(self, statistic: str, column: str = "value") -> Any:
        return self._row(statistic)[1][column]

    def values(self, statistic: str) -> list[Any]:
        return [row["value"] for row in self.at(statistic=statistic).rows.values()]

    def fixed(self, statistic: str, decimals: int = 0, column: str = "value") -> Number:
        number, row = self._row(statistic)
        return Number(NO_VALUE if math.isnan(row[column]) else rounding.fixed(row[column], decimals), number)

    def probability(self, statistic: str) -> Number:
        number, row = self._row(statistic)
        return Number(rounding.p_value(min(row["value"], 1 - 1e-12), 4), number)  # 1 is only ever rounding

    def ratio(self, statistic: str) -> Number:
        shown, value = self.fixed(statistic, 3), self.value(statistic)
        return shown if 0.001 <= value <= 1000 else Number(">1000" if value > 1 else "<0.001", shown.row)

    def percent(self, statistic: str, *, beside: float = math.nan) -> Number:
        """To one decimal, or to three if below 1%. 79.97% does not read 80.0% `beside` a target of 0.8."""
        number, row = self._row(statistic)
        if math.isnan(value := 100 * row["value"]):
            return Number(NO_VALUE, number)
        if 1e-9 < abs(row["value"] - beside) < 0.001:
            return Number(f"{rounding.apart_from(value, round(100 * beside, 10), 1)}%", number)
        if 0 < value < 0.001 or 99.95 <= value < 100:
            return Number("<0.001%" if value < 1 else ">99.9%", number)
        return Number(f"{rounding.fixed(value, 3 if 0 < value < 1 else 1)}%", number)

    def with_error(self, statistic: str, decimals: int) -> Text:
        """With its Monte Carlo standard error in brackets."""
        error = self.fixed(statistic, decimals, "mc_se")
        if 0 < self.value(statistic, "mc_se") < 0.5 / 10**decimals:
            error = Number(f"<{rounding.fixed(10**-decimals, decimals)}", error.row)
        return [self.fixed(statistic, decimals), " (", error, ")"]

    def document(
        self, title: str, summary: Sequence[Block], sections: Sequence[Section], label: str = ""
    ) -> Document:
        """`label` is the user's own, for every page."""
        trace = {
            number: {str(name): str(value) for name, value in row.items() if pd.notna(value)}
            for number, row in self.rows.items()
        }
        marks = [label] if label else []
        notes = [Paragraph(mark, "note") for mark in marks]
        return Document(title, marks=marks, summary=[*summary, *notes], sections=sections, trace=trace)

    def _row(self, statistic: str) -> tuple[int, Mapping[Any, Any]]:
        (found,) = self.at(statistic=statistic).rows.items()
        return found


def written(value: Any) -> str:
    """An input as its author would write it."""
    return rounding.plain(float(f"{value:.7g}")) if isinstance(value, float) else str(value)


def assumptions(labels: Mapping[str, str], arguments: Arguments, *after: Block) -> Section:
    """Defaults included, so that the report stands without the design file."""
    rows = [
        Row([label, key, written(arguments[key])])
        for key, label in labels.items()
        if arguments.get(key) is not None
    ]
    table = Table("assumptions", "Inputs", [["Input", "Key", "Value"]], rows, text_columns=3)
    return Section("Inputs and method", [table, *after])
