"""Faults in the data, as the blinded may read them."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from data_schema import InputError, Problem
from sap.analyses.interim.coding import masked
from sap.plan.model import Plan
from sap.plan.scope import Place
from sap.plan.variables import Variable

_REMEDY = "Someone who may see the arms and the outcomes can list the faults with `sap check`."


@contextmanager
def faults_redacted(plan: Plan, hidden: frozenset[Place]) -> Iterator[None]:
    """Faults that could tell a hidden value, or the arm of a subject, lose their details and their number."""
    try:
        yield
    except InputError as error:
        secret = _column_names(plan, hidden)
        public = _column_names(plan, plan.scope.definitions) | {
            table.id.casefold() for table in plan.tables.values()
        }
        problems = (_redacted(problem, plan, secret, public - secret) for problem in error.problems)
        raise InputError(dict.fromkeys(problems)) from None


def _column_names(plan: Plan, places: Iterable[Place]) -> set[str]:
    """As the plan and as the files call them."""
    names = set()
    for place in places:
        entry = plan.scope.definitions[place]
        if isinstance(entry, Variable) and entry.type:
            names |= {place[0].casefold(), (entry.column or place[0]).strip().casefold()}
    return names


def _redacted(problem: Problem, plan: Plan, secret: set[str], public: set[str]) -> Problem:
    column = (problem.column or "").strip().casefold()
    if problem.row is None and problem.subject is None and problem.value is None:
        # About a whole file or column, where only a count of a hidden column's values could tell anything.
        if column not in secret or not any(map(str.isdigit, problem.problem)):
            return replace(
                problem, problem=masked(problem.problem, plan.arms), remedy=masked(problem.remedy, plan.arms)
            )
    elif column in public:
        text = f"{problem.problem} {problem.remedy} {problem.value or ''}"
        quotes_secret = any(re.search(rf"(?<!\w){re.escape(name)}(?!\w)", text.casefold()) for name in secret)
        if not quotes_secret and masked(text, plan.arms) == text:
            return problem
    return Problem("has faults whose details could unblind", _REMEDY, problem.file, column=problem.column)
