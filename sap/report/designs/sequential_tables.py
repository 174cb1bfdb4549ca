"""The results of these calculators as traceable numbers, and the tables that their reports share."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from sap.report import rounding
from sap.report.document import Heading, Number, Row, Table

Arguments = Mapping[str, Any]
Tables = Mapping[str, pd.DataFrame]

_SPENDING = {
    "obrien_fleming": "Lan-DeMets O'Brien-Fleming spending",
    "pocock": "Lan-DeMets Pocock spending",
    "hwang_shih_decani": "Hwang-Shih-DeCani spending with γ = {}",
    "power": "power spending with ρ = {}",
}
# In the order in which a report lists them.
_ARGUMENTS = {
    "control_event_risk": "Risk of the event in the control arm",
    "risk_time": "Time at which that risk holds",
    "hazard_ratio": "Assumed hazard ratio",
    "null_hazard_ratio": "Hazard ratio under the null",
    "dropout_risk": "Risk of dropout in one unit of time",
    "accrual_durations": "Lengths of the accrual periods",
    "accrual_weights": "Relative rates of accrual",
    "study_duration": "First entry to final analysis",
    "method": "Sizing method",
    "control_proportion": "Proportion in the control arm",
    "experimental_proportion": "Proportion in the experimental arm",
    "null_difference": "Difference under the null",
    "null_proportion": "Proportion under the null",
    "alternative_proportion": "Assumed proportion",
    "allocation_ratio": "Experimental patients for each control",
    "alpha": "One-sided alpha",
    "power": "Target power",
    "sample_size": "Given sample size",
    "information_fractions": "Planned information fractions",
    "efficacy_spending": "Spending of alpha",
    "efficacy_parameter": "Its parameter",
    "futility_spending": "Spending of beta",
    "futility_parameter": "Its parameter",
    "binding_futility": "Futility bound is binding",
    "planned_events": "Planned final events",
    "observed_events": "Events at the looks",
    "interim_look": "Current look",
    "interim_z": "Z at that look",
    "arms": "Arms",
    "ratio": "Ratio",
    "strata": "Strata",
    "block_sizes": "Block sizes",
    "patients_per_stratum": "Least length for each stratum",
    "seed": "Seed",
}


class Results:
    """Formats the rows of a results table, keeping each number's row."""

    def __init__(self, table: pd.DataFrame) -> None:
        self._rows: dict[tuple[str, int | None], tuple[int, float]] = {}
        self.trace: dict[int, dict[str, str]] = {}
        for row, record in enumerate(table.to_dict("records"), start=2):
            self._rows[record["statistic"], record.get("look")] = row, record["value"]
            self.trace[row] = {str(name): str(value) for name, value in record.items() if value is not None}
        self.looks = [look for statistic, look in self._rows if statistic == "efficacy_z"]
        self.sides = [side for side in ("efficacy", "futility") if f"{side}_z" in self]

    def __contains__(self, statistic: str) -> bool:
        return (statistic, None) in self._rows or (statistic, 1) in self._rows

    def value(self, statistic: str, look: int | None = None) -> float:
        return self._rows[statistic, look][1]

    def by_look(self, statistic: str) -> list[float]:
        return [self.value(statistic, look) for look in self.looks if statistic in self]

    def fixed(self, statistic: str, decimals: int = 0, look: int | None = None) -> Number:
        row, value = self._rows[statistic, look]
        return Number(rounding.fixed(value, decimals), row)

    def probability(self, statistic: str, look: int | None = None) -> Number:
        row, value = self._rows[statistic, look]
        return Number(rounding.p_value(min(value, 1 - 1e-12), 4), row)  # 1 is only ever rounding

    def percent(self, statistic: str, look: int | None = None, *, beside: float | None = None) -> Number:
        """A power of 79.97% does not read 80.0% beside a target of 80%."""
        row, value = self._rows[statistic, look]
        if beside is None or abs(value - beside) < 1e-9:
            return Number(f"{rounding.fixed(100 * value, 1)}%", row)
        return Number(f"{rounding.apart_from(100 * value, round(100 * beside, 10), 1)}%", row)

    def ratio(self, statistic: str, look: int | None) -> Number:
        row, value = self._rows[statistic, look]
        return Number(
            ">1000" if value > 1000 else "<0.001" if value < 0.001 else rounding.fixed(value, 3), row
        )


def stated_percent(value: float) -> str:
    return f"{rounding.plain(100 * value)}%"


def error_rates(arguments: Arguments) -> str:
    return (
        f"{stated_percent(arguments['power'])} power at one-sided alpha {rounding.plain(arguments['alpha'])}"
    )


def spending_words(arguments: Arguments, side: str) -> str:
    return _SPENDING[arguments[f"{side}_spending"]].format(
        rounding.plain(arguments[f"{side}_parameter"] or 0)
    )


def assumptions_table(arguments: Arguments) -> Table:
    """Defaults included, so that the report stands without the design file."""
    rows = [
        Row([label, key, _as_written(arguments[key])])
        for key, label in _ARGUMENTS.items()
        if arguments.get(key) is not None and (key != "binding_futility" or arguments["futility_spending"])
    ]
    return Table("assumptions", "Assumptions", [["Assumption", "Key", "Value"]], rows, text_columns=3)


def _as_written(value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, Mapping):
        return "; ".join(f"{key}: {_as_written(item)}" for key, item in value.items())
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ", ".join(map(_as_written, value))
    return rounding.plain(float(value)) if isinstance(value, Real) and float(value) < 1e9 else str(value)


def boundary_table(results: Results, arguments: Arguments) -> Table:
    sides = results.sides
    with_events = "look_events" in results
    leading = ["Look", "Information", *["Events"] * with_events]
    of_side = ["Z", "p"]
    rows = []
    for look in results.looks:
        cells: list[str | Number] = [str(look), results.percent("information_fractions", look)]
        if with_events:
            whole = all(count % 1 == 0 for count in results.by_look("look_events"))
            cells.append(results.fixed("look_events", 0 if whole else 1, look))
        for side in sides:
            cells += [results.fixed(f"{side}_z", 3, look), results.probability(f"{side}_p", look)]
        rows.append(Row(cells))
    notes = [f"Efficacy: stop if Z is at or above the bound; {spending_words(arguments, 'efficacy')}."]
    if "futility" in sides:
        kind = "binding" if arguments["binding_futility"] else "non-binding"
        notes.append(
            f"Futility, {kind}: stop if Z is at or below it; {spending_words(arguments, 'futility')}."
        )
    notes.append("p is nominal and one-sided.")
    header: Sequence[Sequence[str | Heading]] = [
        [Heading("", len(leading)), *(Heading(side.capitalize(), len(of_side)) for side in sides)],
        [*leading, *of_side * len(sides)],
    ]
    return Table("boundaries", "Stopping bounds", header, rows, notes)


def crossing_table(results: Results) -> Table:
    sides = results.sides
    hypotheses = ("null", "alternative")
    columns = [f"{side}_crossing_{hypothesis}" for hypothesis in hypotheses for side in sides]
    header: Sequence[Sequence[str | Heading]] = [
        ["", *(Heading(f"Under the {hypothesis}", len(sides)) for hypothesis in hypotheses)],
        ["Look", *[side.capitalize() for side in sides] * 2],
    ]
    rows = [
        Row([str(look), *(results.probability(name, look) for name in columns)]) for look in results.looks
    ]
    note = "The futility bound is taken as obeyed, so a non-binding design ends with less than alpha spent."
    return Table(
        "crossing", "Probability of having stopped by each look", header, rows, [note] * (len(sides) - 1)
    )
