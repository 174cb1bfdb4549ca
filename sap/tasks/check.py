"""Validating a plan and its data without analysing them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from data_schema import DataError, InputError, Problem
from sap.analyses.interim import calendar
from sap.output.csv_file import csv_bytes
from sap.output.errors import OutputRefused
from sap.output.folder import write_file
from sap.plan.load import PlanFile, load_plan
from sap.plan.model import Plan
from sap.report.sections.claims import beside, figure_label
from sap.tasks.study import Data, FilePath, open_study

_QUERY_COLUMNS = ("file", "row", "subject", "column", "value", "problem", "remedy")
_CLAIM_COLUMNS = ("claim", "figure", "claimed", "recomputed", "agrees")
_MOST_FIGURES_NAMED = 4  # in one warning


@dataclass(frozen=True, eq=False)
class Checked:
    """A plan, and data, in which no fault was found."""

    rows: dict[str, int]  # of each table; empty when no data were read
    warnings: tuple[str, ...]
    claims: pd.DataFrame  # each figure of the protocol, as written and as recomputed
    _plan: Plan = field(repr=False)


def check(
    plan: FilePath, data: Data = None, *, plan_only: bool = False, queries: FilePath | None = None
) -> Checked:
    """Raises InputError with every fault. `queries` is a CSV file to list the faults of the data in.

    A plan with a design or claims is checked alone if no data are given and none of its files exists yet.
    """
    if queries is not None:
        _check_replaceable(Path(queries))
    file = load_plan(Path(plan))
    warnings = [str(warning) for warning in file.warnings]
    warnings += _claims_not_borne_out(file)
    claims = _claims(file.plan)
    if plan_only or (data is None and queries is None and _is_before_the_trial(file)):
        return Checked({}, tuple(warnings), claims, file.plan)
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
    if file.plan.monitoring:
        warnings += calendar.unrecorded_looks(derived, calendar.last_day(derived))
    return Checked(rows, (*warnings, *derived.tables.warnings), claims, file.plan)


def _is_before_the_trial(file: PlanFile) -> bool:
    folder, plan = file.source.path.parent, file.plan
    has_data = any((folder / table.file.replace("\\", "/")).exists() for table in plan.tables.values())
    return bool(plan.design or plan.claims) and not has_data


def _claims(plan: Plan) -> pd.DataFrame:
    records = [
        (name, each.name, each.stated.text, each.found, each.agrees)
        for name, claim in plan.claims.items()
        for each in claim.comparisons(plan)
    ]
    return pd.DataFrame(records, columns=list(_CLAIM_COLUMNS))


def _claims_not_borne_out(file: PlanFile) -> Iterator[str]:
    for name, claim in file.plan.claims.items():
        wrong = [
            f"{figure_label(each)}: claimed {each.stated.text}, recomputed {beside(each.stated, each.found)}"
            for each in claim.comparisons(file.plan)
            if not each.agrees
        ]
        if len(wrong) > _MOST_FIGURES_NAMED:
            wrong[_MOST_FIGURES_NAMED:] = [f"And {len(wrong) - _MOST_FIGURES_NAMED} more"]
        if wrong:
            subject = f"claims.{name}" + (f" ({claim.label})" if claim.label else "")
            yield str(
                file.source.problem(("claims", name), f"{subject} is not borne out. {'. '.join(wrong)}")
            )


def _check_replaceable(path: Path) -> None:
    """Only an earlier list is replaced: no data file, nor a list that has gained a column of answers."""
    if path.suffix.lower() in (".lock", ".xlsx", ".xls"):
        raise OutputRefused(f"{path} would be a CSV file. Nothing was changed. End its name in .csv.")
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
