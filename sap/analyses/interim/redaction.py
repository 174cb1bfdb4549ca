"""Faults in the data, as the blinded may read them."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from data_schema import InputError, Problem
from sap.analyses.interim.coding import masked
from sap.plan.model import Plan
from sap.plan.scope import Place
from sap.plan.tables import SUBJECTS
from sap.plan.variables import Variable

_REMEDY = "Someone who may see the arms and the outcomes can list the faults with `sap check`."


@contextmanager
def faults_redacted(plan: Plan, hidden: Iterable[Place]) -> Iterator[None]:
    """Faults that could tell a hidden value, or the arm of a subject, lose their details and their number."""
    columns, names = set(), set()
    for name, table in hidden:
        entry = plan.scope.definitions[name, table]
        if isinstance(entry, Variable) and entry.type:
            column = (entry.column or name).strip().casefold()
            columns.add((plan.tables[table or entry.table or SUBJECTS].file, column))
            names |= {name.casefold(), column}

    def redacted(problem: Problem) -> Problem:
        text, column = f"{problem.problem} {problem.remedy} {problem.value or ''}", problem.column
        if problem.row is None and problem.subject is None and problem.value is None:
            return replace(
                problem, problem=masked(problem.problem, plan.arms), remedy=masked(problem.remedy, plan.arms)
            )
        words = {word.strip("'\"`.,:;()") for word in text.casefold().split()}
        harmless = column and (problem.file, column.strip().casefold()) not in columns and not words & names
        if harmless and masked(text, plan.arms) == text:
            return problem
        return Problem("has faults whose details could unblind", _REMEDY, problem.file, column=column)

    try:
        yield
    except InputError as error:
        raise InputError(dict.fromkeys(map(redacted, error.problems))) from None
