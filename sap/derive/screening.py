"""The screening log, held against the subjects."""

from typing import TYPE_CHECKING

import pandas as pd

from data_schema import InputError, Problem
from sap.plan.tables import SUBJECTS

if TYPE_CHECKING:
    from sap.derive.data import AnalysisData


def check_screening(data: "AnalysisData") -> None:
    """Raises InputError naming everyone on whom the log of `flow.screening` and `subjects` disagree."""
    screening = data.plan.flow and data.plan.flow.screening
    if not screening:
        return
    table, ids = screening.table, data.subject_of(screening.table)
    log, subjects = data.plan.tables[table].file, data.plan.tables[SUBJECTS].file
    dating = "" if data.cutoff is None else " At a cut-off, their row must bear the date of randomisation."
    absent = ~data.subjects.to_series().isin(ids)
    faults: list[tuple[pd.Series, str, str, str | None]] = [
        (absent, f"is randomised, but has no row in {log}", "Add the row.", None)
    ]
    if screening.randomised:
        marked, found = data.condition(screening.randomised, table), ids.isin(data.subjects)
        remedy = "Correct the log or the subjects."
        faults += [
            (marked & ~found, f"is marked as randomised, but is not in {subjects}", remedy, table),
            (~marked & found, f"is not marked as randomised, but is in {subjects}", remedy, table),
        ]
    problems: list[Problem] = []
    for faulty, problem, remedy, place in faults:
        try:
            data.refuse(faulty.fillna(False), problem, remedy + dating, place)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(problems)
