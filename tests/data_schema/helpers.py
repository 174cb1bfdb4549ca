"""Small tables, written and read back."""

import csv
import io

import pandas as pd
import pytest

from data_schema import Column, InputError, Source, Table, load_tables


def table(*columns, name="t", file="t.csv", id="id", unique=None, subjects=None, **keys):
    return Table(name, Source(file=file, id=id, **keys), columns, unique, subjects)


def load(folder, content, *columns, file="t.csv", **keys):
    """`content` is text or bytes, or None if the file is already there."""
    if content is not None:
        (folder / file).write_bytes(content.encode() if isinstance(content, str) else content)
    return load_tables([table(*columns, file=file, **keys)], folder)


def read(folder, content, *columns, **keys):
    return load(folder, content, *columns, **keys).tables["t"]


def faults(function, *arguments, **keys):
    with pytest.raises(InputError) as caught:
        function(*arguments, **keys)
    return caught.value.problems


def only_fault(function, *arguments, **keys):
    (problem,) = faults(function, *arguments, **keys)
    return problem


def plain(series):
    """A list in which a missing value is None and a date is ISO text."""
    if series.dtype.kind == "M":
        series = series.dt.strftime("%Y-%m-%d")
    return [None if pd.isna(value) else value for value in series]


def parsed(values, kind, column=None, **keys):
    """One column of values, as the reader leaves it. `column` holds further arguments of its `Column`."""
    frame = pd.DataFrame({"id": range(len(values)), "x": values})
    declared = Column("x", kind, **{"required": False, **(column or {})})
    return plain(load_tables([table(declared, **keys)], {"t": frame}).tables["t"].x)


def as_csv(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def decisions(loaded):
    return {decision["decision"]: decision["count"] for decision in loaded.decisions}
