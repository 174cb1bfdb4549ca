"""The pandera schema of a table. It sees parsed values only and never coerces."""

from functools import lru_cache

import numpy as np
import pandas as pd
import pandera.pandas as pa

from data_schema.cells import Cells, as_text
from data_schema.spec import Column

_DTYPES = {"text": object, "category": object, "number": float, "integer": float, "date": "datetime64[ns]"}


@lru_cache(maxsize=1024)
def column_schema(column: Column) -> pa.Column:
    """Each check's `error` is the problem to report and its `description` the remedy."""
    checks = []

    def check(test: pa.Check, problem: str, otherwise: str) -> None:
        where = f"under {column.declared_at}" if column.declared_at else "in the plan"
        test.error = problem
        test.description = f"Correct the data, or {otherwise} {where}." if otherwise else "Correct the data."
        checks.append(test)

    if column.required:
        optional = column.declared_at.startswith("variables.") or ".columns." in column.declared_at
        check(
            pa.Check(pd.notna, ignore_na=False),
            "a value is required",
            "set required: false" if optional else "",
        )
    if column.kind == "category" and column.levels:
        check(pa.Check.isin(column.levels), "not one of the declared levels", "add the level")
    if column.kind == "integer":
        check(pa.Check(lambda values: values % 1 == 0), "not a whole number", "change the type")
    if column.kind in ("number", "integer"):
        if (low := column.minimum) is not None:
            check(pa.Check.ge(low), f"below the minimum of {as_text(low)}", "change the range")
        if (high := column.maximum) is not None:
            check(pa.Check.le(high), f"above the maximum of {as_text(high)}", "change the range")
    return pa.Column(_DTYPES[column.kind], checks, nullable=True, coerce=False, name=column.name)


def validate(column: Column, values: np.ndarray, cells: Cells) -> None:
    """Report the rows that fail the column's schema, except those that already failed to parse.

    The checks are run one by one: `DataFrameSchema.validate` would tabulate every failure again, and
    would copy the table and the schema on each call.
    """
    series = pd.Series(values, dtype=values.dtype, copy=False)
    for check in column_schema(column).checks:
        passed = check(series).check_output  # without the missing values, unless they are what is checked
        if not passed.all():
            failed = np.zeros(len(values), dtype=bool)
            failed[passed.index[~passed.to_numpy(bool)]] = True
            failed &= ~cells.spread(cells.failed, False)
            shown = cells.text_at if check.ignore_na else None
            cells.place.fault(failed, check.error, check.description, shown)
