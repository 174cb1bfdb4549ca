"""The tables and phrases that the reports of design.sequential share."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from sap.report import rounding
from sap.report.designs.results import Arguments, Results
from sap.report.document import Heading, Number, Row, Table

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


def looks_of(results: Results) -> dict[str, Results]:
    """The results of each look, by its number. Empty for a design with one analysis."""
    return {str(look): results.at(look=look) for look in results.at(statistic="efficacy_z").levels("look")}


def sides_of(results: Results) -> list[str]:
    return [side for side in ("efficacy", "futility") if f"{side}_z" in results]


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
    sides = sides_of(results)
    with_events = "look_events" in results
    leading = ["Look", "Information", *["Events"] * with_events]
    of_side = ["Z", "p"]
    rows = []
    whole = all(count % 1 == 0 for count in results.values("look_events"))
    for number, look in looks_of(results).items():
        cells: list[str | Number] = [number, look.percent("information_fractions")]
        if with_events:
            cells.append(look.fixed("look_events", 0 if whole else 1))
        for side in sides:
            cells += [look.fixed(f"{side}_z", 3), look.probability(f"{side}_p")]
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
    sides = sides_of(results)
    hypotheses = ("null", "alternative")
    columns = [f"{side}_crossing_{hypothesis}" for hypothesis in hypotheses for side in sides]
    header: Sequence[Sequence[str | Heading]] = [
        ["", *(Heading(f"Under the {hypothesis}", len(sides)) for hypothesis in hypotheses)],
        ["Look", *[side.capitalize() for side in sides] * 2],
    ]
    rows = [Row([number, *map(look.probability, columns)]) for number, look in looks_of(results).items()]
    note = "The futility bound is taken as obeyed, so a non-binding design ends with less than alpha spent."
    return Table(
        "crossing", "Probability of having stopped by each look", header, rows, [note] * (len(sides) - 1)
    )
