"""CSV files with unrounded numbers, in which a spreadsheet finds no formula."""

import csv
import io
import re
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

# Text that starts like a formula gains an apostrophe. So does such text behind apostrophes of its own,
# which keeps the step reversible. A number or a lone sign is no formula.
_FORMULA = re.compile(r"'*(?:[\t\r]|\s*(?:[=@]|[-+](?!$|[0-9.]+(?:[eE][-+]?[0-9]+)?\Z)))")


def guarded(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def cell(value: Any) -> str:
    """One value as text that reads back to the same value."""
    if isinstance(value, str):
        return guarded(value)
    if pd.isna(value) is True:
        return ""
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, float | np.floating):
        number = float(value)
        return str(int(number)) if number.is_integer() and abs(number) < 1e15 else repr(number)
    if isinstance(value, date):
        return value.isoformat().removesuffix("T00:00:00")
    return guarded(str(value))


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """UTF-8, with line feeds on every system. The index is not written."""
    columns = []
    for _, values in frame.items():
        codes, distinct = pd.factorize(values)
        columns.append(np.array([*map(cell, distinct), ""], dtype=object)[codes])
    text = io.StringIO()
    writer = csv.writer(_LineFeeds(text))
    writer.writerow(map(cell, frame.columns))
    writer.writerows(zip(*columns, strict=True))
    return text.getvalue().encode()


class _LineFeeds:
    """The csv module quotes a carriage return only while its line end has one, so that is cut afterwards."""

    def __init__(self, text: io.StringIO) -> None:
        self.text = text

    def write(self, line: str) -> None:
        self.text.write(line.removesuffix("\r\n") + "\n")
