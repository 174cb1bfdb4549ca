"""The validation report of an installation."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from sap.report.document import Document, Paragraph, Row, Section, Table

_METHOD = (
    "Each case was computed on this installation and compared with values from an independent source. A "
    "case passes if every one of its values is within its tolerance. The tables show, for each case, the "
    "value that came nearest to failing; results.csv lists them all. This is evidence for a unit's own "
    "validation, and no claim of regulatory approval or compliance."
)


def validation_report(results: pd.DataFrame, environment: Mapping[str, str]) -> Document:
    overview, sections, cases, failed = [], [], 0, 0
    for number, (suite, values) in enumerate(results.groupby("suite", sort=False), 1):
        rows, count, failures = (
            [],
            values["case"].nunique(),
            values["case"][values["verdict"] != "pass"].nunique(),
        )
        for (requirement, source), of_requirement in values.groupby(["requirement", "source"], sort=False):
            rows.append(Row([f"{requirement} (source: {source})"], "group"))
            rows += [_case(of_case) for _, of_case in of_requirement.groupby("case", sort=False)]
        header = [["Requirement and case", "Quantity", "Expected", "Obtained", "Tolerance", "Verdict"]]
        sections.append(
            Section(str(suite), [Table(f"cases-{number}", f"{suite}: cases", header, rows, text_columns=2)])
        )
        overview.append(Row([str(suite), f"{count:,}", f"{len(values):,}", f"{failures:,}"]))
        cases, failed = cases + count, failed + failures
    if failed:
        verdict = Paragraph(
            f"{failed:,} of {cases:,} cases FAILED. Do not rely on this installation.", "warning"
        )
    else:
        verdict = Paragraph(f"This installation passed all {cases:,} reference cases.", "lead")
    machine = Table(
        "environment",
        "Environment",
        [["Item", "Value"]],
        [Row(item) for item in environment.items()],
        text_columns=2,
    )
    return Document(
        title="Validation of a sap-runner installation",
        subtitle=f"Version {environment['sap-runner']}, {environment['Run at']}",
        marks=["Failed"] if failed else [],
        summary=[
            verdict,
            Table("overview", "Cases by area", [["Area", "Cases", "Values", "Failed"]], overview),
        ],
        sections=[Section("Method and environment", [Paragraph(_METHOD), machine]), *sections],
    )


def _case(values: pd.DataFrame) -> Row:
    worst = max(values.to_dict("records"), key=_strain)
    numbers = [_shown(worst["expected"]), _shown(worst["obtained"]), f"{worst['tolerance']:.1g}"]
    return Row([worst["case"], worst["quantity"], *numbers, worst["verdict"]], "indent")


def _strain(value: Mapping[Any, Any]) -> float:
    """The share of its tolerance that a value uses."""
    if value["verdict"] != "pass":
        return math.inf
    return (
        0
        if value["obtained"] == value["expected"]
        else abs(value["obtained"] - value["expected"]) / value["tolerance"]
    )


def _shown(value: float | str | None) -> str:
    return "none" if value is None else value if isinstance(value, str) else f"{value:.7g}"
