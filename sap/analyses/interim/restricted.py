"""Analysis data from which one side of a look can learn no more than it may show."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import pandas as pd

from sap.analyses.interim.coding import masked
from sap.derive.data import AnalysisData, Withheld
from sap.derive.populations import Membership
from sap.derive.tables import Rows, Tables
from sap.plan.expression import names, parse
from sap.plan.model import Plan
from sap.plan.scope import ARM, Place, Scope, endpoint_column
from sap.plan.time_to_event import TimeToEvent


class Restricted(AnalysisData):
    """The columns of the `hidden` places are gone, and asking for one raises Withheld."""

    def __init__(self, plan: Plan, tables: Tables, hidden: frozenset[Place]) -> None:
        rows = {}
        for name, table in tables.rows.items():
            gone = [column for column in table.values if plan.scope.read_place(column, name) in hidden]
            rows[name] = Rows(table.subject, table.values.drop(columns=gone)).in_order() if gone else table
        super().__init__(plan, replace(tables, rows=rows))
        self.hidden = hidden

    def variable(self, name: str, table: str | None = None) -> pd.Series:
        if self.plan.scope.locate(name, table) in self.hidden:
            raise Withheld(name)
        return super().variable(name, table)


class Coded(Restricted):
    """The arms under their codes, which `plan` names. To the analyses it looks like a dummy run."""

    def __init__(
        self, plan: Plan, source: Restricted, codes: Mapping[str, str], hidden: frozenset[Place]
    ) -> None:
        super().__init__(plan, source.tables, source.hidden | hidden)
        self._source, self._codes = source, codes
        self.dummy_arms = self._coded(source.variable(ARM))

    def population(self, name: str) -> Membership:
        return self._source.population(name)

    def arm(self, population: str) -> pd.Series:
        return self._coded(self._source.arm(population))

    def _coded(self, arms: pd.Series) -> pd.Series:
        return arms.cat.rename_categories(self._codes).cat.reorder_categories(self.plan.arms.names)

    def frame(self, names: Iterable[str], table: str | None = None) -> pd.DataFrame:
        """The terms of a table's rows, such as adverse events, may hold an arm's name."""
        frame = super().frame(names, table)
        for name in frame.select_dtypes(["object", "string", "category"]) if table else ():
            texts = {text: masked(text, self._source.plan.arms) for text in frame[name].dropna().unique()}
            if any(text != shown for text, shown in texts.items()):
                frame[name] = frame[name].astype(object).map(texts)
        return frame


def outcome_places(plan: Plan) -> frozenset[Place]:
    """Whatever decides a time-to-event or primary endpoint, and all that is dated by or derived from it.

    Adverse events are safety data, even where an endpoint is built on them.
    """
    scope = plan.scope
    safety = {entry.table for entry in plan.adverse_events.values()}
    found: set[Place] = set()
    tables = set()
    for name, endpoint in plan.endpoints.items():
        if not isinstance(endpoint, TimeToEvent):
            used = names(parse(endpoint.outcome)) if plan.role(name) == "primary" else ()
            found |= {scope.locate(variable) for variable in used}
        elif endpoint.dates is None:
            found |= {(endpoint_column(name, part), None) for part in ("time", "status")}
        else:
            found.add(scope.locate(str(plan.follow_up.last_seen)))  # for the dead, it is the day of death
            for event in map(plan.events.__getitem__, (*endpoint.dates.event, *endpoint.dates.competing)):
                if event.table:
                    tables.add(event.table)
                else:
                    found |= set(map(scope.locate, [str(event.date), *names(parse(event.where or "true"))]))
    tables -= safety
    found |= {
        place
        for place, entry in scope.definitions.items()
        if place[1] in tables or getattr(entry, "of", None) in tables
    }
    inputs = _inputs(scope)
    while more := {place for place in inputs.keys() - found if inputs[place] & found}:
        found |= more
    return frozenset(found)


def _inputs(scope: Scope) -> dict[Place, set[Place]]:
    """What each definition uses, the date that it is known on, and other names for its column."""
    readers: dict[object, set[Place]] = {}
    inputs = {}
    for place in scope.definitions:
        readers.setdefault(scope.file_column(place) or place, set()).add(place)
    for place, entry in scope.definitions.items():
        known_on = getattr(entry, "known_on", None)
        inputs[place] = readers[scope.file_column(place) or place] | scope.uses(place)
        inputs[place] |= {scope.locate(known_on, place[1])} if known_on else set()
    return inputs
