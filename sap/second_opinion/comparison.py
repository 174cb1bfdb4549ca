"""R's results against a run's, row by row."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from sap.results import FIRST_ROW, Key, Results
from sap.second_opinion.program import Gap

RELATIVE = 1e-4
ROUND_OFF = 1e-10  # absolute: a true zero, such as the difference of equal means, has no relative error
SMALLEST_P = 1e-300  # below it a double loses its digits

AGREES, DISAGREES, NOT_COVERED = "agrees", "disagrees", "not covered"
NO_CODE = "The R program has no code for this analysis"


class Line(NamedTuple):
    key: Key
    row: int | None  # in results.csv
    value: float | None
    r_value: float | None
    outcome: str
    reason: str = ""


def same_number(statistic: str, value: float, r_value: float) -> bool:
    """Counts, dates and verdicts must be equal, and a p value is held to its digits however small."""
    if value.is_integer() and r_value.is_integer() and abs(value) < 1e12:
        return value == r_value
    is_p = "p" in statistic.split("_")
    return math.isclose(value, r_value, rel_tol=RELATIVE, abs_tol=SMALLEST_P if is_p else ROUND_OFF)


def compare(ours: Results, theirs: Results, gaps: Sequence[Gap]) -> Iterator[Line]:
    """A line for every row of either side."""
    in_r = {_matched_by(row.key): row for row in theirs.rows}
    if len(in_r) < len(theirs.rows):
        raise RuntimeError("the R program gave two results under one key")
    analyses, seen = {key.analysis for key in in_r}, set()
    for number, row in enumerate(ours.rows, FIRST_ROW):
        key = _matched_by(row.key)
        r_value = in_r[key].value if key in in_r else None
        if key in seen:
            verdict = DISAGREES, "results.csv has this row twice"
        elif key in in_r:
            verdict = _verdict(key.statistic, row.value, r_value)
        elif gap := next((gap for gap in gaps if gap.holds(key)), None):
            verdict = NOT_COVERED, gap.reason
        else:
            verdict = (DISAGREES, "R has no such row") if key.analysis in analyses else (NOT_COVERED, NO_CODE)
        seen.add(key)
        yield Line(row.key, number, row.value, r_value, *verdict)
    for key, row in in_r.items():
        if key not in seen:
            yield Line(row.key, None, None, row.value, DISAGREES, "results.csv lacks this row")


def _matched_by(key: Key) -> Key:
    return key if key.time is None else key.with_(time=float(f"{key.time:.12g}"))


def _verdict(statistic: str, value: float | None, r_value: float | None) -> tuple[str, str]:
    if value is None and r_value is None:
        return AGREES, "Neither has a value"
    if value is None or r_value is None:
        return DISAGREES, f"{'results.csv' if value is None else 'R'} has no value"
    return (AGREES, "") if same_number(statistic, value, r_value) else (DISAGREES, "The values differ")


def relative_difference(line: Line) -> float | None:
    if line.value is None or line.r_value is None:
        return None
    return (
        0.0
        if line.value == line.r_value
        else abs(line.value - line.r_value) / max(abs(line.value), abs(line.r_value))
    )


def as_frame(lines: Sequence[Line]) -> pd.DataFrame:
    numbers = ["value", "r_value", "relative_difference"]
    records = [
        (line.row, *line.key, line.value, line.r_value, relative_difference(line), line.outcome, line.reason)
        for line in lines
    ]
    frame = pd.DataFrame(records, columns=["row", *Key._fields, *numbers, "outcome", "reason"])
    return frame.astype({"row": "Int64", "time": float} | dict.fromkeys(numbers, float))
