"""Validating a plan and its data without analysing them."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from data_schema import DataError, InputError, Problem
from sap.output.csv_file import csv_bytes
from sap.output.errors import OutputRefused
from sap.output.folder import write_file
from sap.plan.load import load_plan
from sap.tasks.study import Data, FilePath, open_study

_QUERY_COLUMNS = ("file", "row", "subject", "column", "value", "problem", "remedy")


@dataclass(frozen=True)
class Checked:
    """A plan, and data, in which no fault was found."""

    rows: dict[str, int]  # of each table; empty when no data were read
    warnings: tuple[str, ...]


def check(
    plan: FilePath, data: Data = None, *, plan_only: bool = False, queries: FilePath | None = None
) -> Checked:
    """Raises InputError with every fault. `queries` is a CSV file to list the faults of the data in."""
    if queries is not None:
        _check_replaceable(Path(queries))
    file = load_plan(Path(plan))
    warnings = [str(warning) for warning in file.warnings]
    if plan_only:
        return Checked({}, tuple(warnings))
    try:
        study = open_study(file, data)
        derived = study.final_data()
    except InputError as error:
        _write_queries(queries, error.every_problem() if isinstance(error, DataError) else error.problems)
        raise
    _write_queries(queries, ())
    if lock := study.lock_status(reason="checking"):
        warnings += lock.changes
    rows = {name: len(table.subject) for name, table in study.tables.rows.items()}
    return Checked(rows, (*warnings, *derived.tables.warnings))


def _check_replaceable(path: Path) -> None:
    """Only an earlier list is replaced: no data file, nor a list that has gained a column of answers."""
    if path.exists():
        with path.open("rb") as stream:
            if stream.readline(1000) != _query_list(()):
                raise OutputRefused(
                    f"{path} is not an earlier list of queries. Nothing was changed. Choose another name."
                )


def _write_queries(path: FilePath | None, problems: Iterable[Problem]) -> None:
    if path is not None:
        write_file(Path(path), _query_list(problems))


def _query_list(problems: Iterable[Problem]) -> bytes:
    records = [[getattr(problem, column) for column in _QUERY_COLUMNS] for problem in problems]
    # The byte-order mark makes Excel, where these lists are worked through, read the file as UTF-8.
    return "\ufeff".encode() + csv_bytes(pd.DataFrame(records, columns=list(_QUERY_COLUMNS), dtype=object))
