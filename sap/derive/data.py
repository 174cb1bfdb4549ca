"""The analysis data: the plan's variables, populations and endpoints, each derived when first asked for."""

from collections.abc import Callable, Hashable, Iterable
from functools import partial
from typing import Any, TypeVar

import pandas as pd

from data_schema import InputError, Problem
from sap.derive import outcomes, populations, questionnaires, screening, time_to_event, variables, visits
from sap.derive.evaluate import Undefined, as_condition, evaluate
from sap.derive.tables import Tables
from sap.plan.expression import parse
from sap.plan.instruments import INSTRUMENTS
from sap.plan.model import Plan
from sap.plan.scope import ARM, VISIT, Added, Place
from sap.plan.tables import SUBJECTS
from sap.plan.time_to_event import TimeToEvent

Value = TypeVar("Value")


class Withheld(Exception):
    """The data are blind, and this needs a variable that reveals the arm."""


class AnalysisData:
    """With `table=None` a value is indexed by subject; with a table, by that table's row numbers.

    Numbers are floats, dates datetime64, categories Categoricals of their declared levels, and
    conditions Categoricals of No and Yes. What is returned is shared, and must not be modified.
    """

    def __init__(self, plan: Plan, tables: Tables, dummy_arms: pd.Series | None = None) -> None:
        self.plan = plan
        self.tables = tables
        self.cutoff = tables.cutoff
        self.dummy_arms = dummy_arms  # a false allocation, by subject, that `arm` gives for the true one
        self.subjects = pd.Index(tables.rows[SUBJECTS].subject, name="subject")
        self._derived: dict[Hashable, Any] = {}

    def _once(self, key: Hashable, derive: Callable[[], Value]) -> Value:
        if key not in self._derived:
            self._derived[key] = derive()
        return self._derived[key]

    def index(self, table: str | None = None) -> pd.Index:
        return self.subjects if table is None else self.subject_of(table).index

    def subject_of(self, table: str) -> pd.Series:
        return self.tables.rows[table].subject

    def variable(self, name: str, table: str | None = None) -> pd.Series:
        """A subject's variable or a table's column. Group by `arm()`, never by the variable of that name."""
        place = self.plan.scope.locate(name, table)
        values = self._once(place, lambda: self._variable(place))
        if table is None or place[1] == table:
            return values
        return values.reindex(self.subject_of(table)).set_axis(self.index(table))

    def frame(self, names: Iterable[str], table: str | None = None) -> pd.DataFrame:
        return pd.DataFrame({name: self.variable(name, table) for name in names}, index=self.index(table))

    def _variable(self, place: Place) -> pd.Series:
        name, table = place
        if self.tables.blind and place in self.plan.scope.revealing:
            raise Withheld(name)
        entry = self.plan.scope.definitions[place]
        if isinstance(entry, Added):
            return visits.assign_visits(self, str(table)) if name == VISIT else self._scores(str(table))[name]
        if not entry.type:
            return variables.derive(self, name, entry, table)
        rows = self.tables.rows[table or entry.table or SUBJECTS]
        values = rows.values[name]
        return values if table else values.set_axis(pd.Index(rows.subject)).reindex(self.subjects)

    def _scores(self, table: str) -> pd.DataFrame:
        instrument = INSTRUMENTS[str(self.plan.tables[table].instrument)]
        return self._once(
            ("scores", table, ""),
            lambda: questionnaires.score(instrument, self.frame(instrument.items, table)),
        )

    def evaluate(self, expression: str, table: str | None = None) -> pd.Series:
        index = self.index(table)
        column, shape = partial(self.variable, table=table), partial(self.plan.scope.shape, table=table)
        try:
            return evaluate(parse(expression), index, column, shape)
        except Undefined as error:
            remedy = "Correct the data, or guard the calculation with if/else."
            raise self._fault(
                index[error.positions], f"{expression!r} has no finite value", remedy, table
            ) from None

    def condition(self, expression: str, table: str | None = None) -> pd.Series:
        """True, false or, where a missing value leaves it open, pd.NA."""
        return pd.Series(as_condition(self.evaluate(expression, table)), index=self.index(table))

    def allocation(self) -> pd.Series:
        """Everyone's randomised arm as reports may show it: under dummy arms, the false one."""
        return self.variable(ARM) if self.dummy_arms is None else self.dummy_arms

    def population(self, name: str) -> populations.Membership:
        return self._once(("population", name, ""), lambda: populations.membership(self, name))

    def arm(self, population: str) -> pd.Series:
        """The arm in which each member of the population is analysed."""
        return self._once(("arm", population, ""), lambda: populations.analysed_arm(self, population))

    def event(self, name: str) -> pd.DataFrame:
        return self._once(("event", name, ""), lambda: time_to_event.first_occurrence(self, name))

    def outcome(self, endpoint: str, population: str | None = None) -> pd.DataFrame:
        """A time-to-event endpoint's `time`, `status` and `cause`, for everyone or for a population."""
        if population is not None:
            return time_to_event.in_population(self, endpoint, population)
        entry = self.plan.endpoints_of(TimeToEvent)[endpoint]
        return self._once(("outcome", endpoint, ""), lambda: time_to_event.outcome(self, endpoint, entry))

    def refuse(
        self,
        faulty: pd.Series,
        problem: str,
        remedy: str,
        table: str | None = None,
        column: str | None = None,
    ) -> None:
        """Raises InputError naming each subject, or row of the table, where `faulty` is true."""
        if faulty.any():
            raise self._fault(faulty.index[faulty.to_numpy(dtype=bool)], problem, remedy, table, column)

    def _fault(
        self, labels: pd.Index, problem: str, remedy: str, table: str | None, column: str | None = None
    ) -> InputError:
        subject = self.subject_of(table or SUBJECTS)
        rows = subject.loc[labels] if table else subject[subject.isin(labels)]
        file = self.plan.tables[table or SUBJECTS].file
        return InputError(
            Problem(problem, remedy, file, row=int(row), subject=owner, column=column)
            for row, owner in rows.items()
        )

    def derive_all(self) -> None:
        """Derives all that the plan defines, and raises InputError with every fault met on the way."""
        plan = self.plan
        steps: list[Callable[[], object]] = [
            partial(self.variable, *place) for place in plan.scope.definitions
        ]
        steps += [partial(self.arm, name) for name in plan.population_names]
        steps += [partial(self.event, name) for name in plan.events]
        steps += [partial(screening.check_screening, self), partial(outcomes.check_missing_data, self)]
        for name, endpoint in plan.endpoints.items():
            if isinstance(endpoint, TimeToEvent):
                steps += [partial(self.outcome, name, population) for population in endpoint.populations]
            else:
                steps.append(partial(outcomes.outcome_values, self, name))
        problems: list[Problem] = []
        for step in steps:
            try:
                step()
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(dict.fromkeys(problems))
