"""The plan's variables under names that R can take, and a record of those that the program reads."""

import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from sap.derive.datasets import reveals_arm
from sap.derive.populations import OUTSIDE_DEFINITION
from sap.plan.expression import names, parse
from sap.plan.instruments import INSTRUMENTS
from sap.plan.model import Plan
from sap.plan.outcomes import Outcome
from sap.plan.populations import ITT
from sap.plan.scope import ARM, Place
from sap.plan.shapes import Shape
from sap.plan.tables import SUBJECTS
from sap.plan.variables import Variable
from sap.second_opinion.conditions import Translator
from sap.second_opinion.syntax import Code, literal

PATIENTS = Code("patients")

# R's own words, and the columns that the program adds.
_RESERVED = """
    if else repeat while function for next break in TRUE FALSE NULL Inf NaN NA NA_integer_ NA_real_
    NA_complex_ NA_character_ subject arm excluded time status cause value baseline applies patients
    limit_stratum limit_outcome subgroup recursive
"""


class Hidden(Exception):
    """The data sets of a dummy run lack this variable, as it would reveal the arms."""


@dataclass(frozen=True)
class Column:
    name: str  # in the plan
    identifier: Code
    shape: Shape


class Variables:
    """Naming a variable or an event here is what makes the program read it."""

    def __init__(self, plan: Plan, dummy_arms: bool) -> None:
        self.plan = plan
        self.dummy_arms = dummy_arms
        self.tables: dict[str, Code] = {}
        self.events: dict[Code, Code] = {}  # the column of each event's dates, and how to find them
        self.last_dates: list[Code] | None = None
        self.reads_outcomes = False
        self._read: set[Place] = set()
        self._identifiers: dict[Hashable, Code] = {}

    def _identifier(self, owner: Hashable, name: str) -> Code:
        if owner not in self._identifiers:
            plain = re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")[:60]
            plain = plain if plain[:1].isalpha() else f"x{plain}"
            while plain in _RESERVED.split() or plain in self._identifiers.values():
                plain += "_"
            self._identifiers[owner] = Code(plain)
        return self._identifiers[owner]

    def _named(self, name: str) -> Code:
        return self._identifier(name, "randomised_arm" if name == ARM else name)

    def table(self, name: str | None) -> Code:
        if name is None:
            return PATIENTS
        return self.tables.setdefault(name, self._identifier(("table", name), f"{name}_table"))

    def hidden(self, names: Iterable[str], table: str | None = None) -> list[str]:
        scope = self.plan.scope
        return [name for name in names if self.dummy_arms and scope.locate(name, table) in scope.revealing]

    def column(self, name: str, table: str | None = None) -> Code:
        """As it is written among the columns of the table, or of `patients`."""
        if self.hidden([name], table):
            raise Hidden(name)
        place = self.plan.scope.locate(name, table)
        self._read.add(place)
        return (
            self._named(name)
            if place[1] == table
            else Code(f"of_patient({literal(str(self._named(name)))}, subject)")
        )

    def values(self, name: str, table: str | None = None) -> Code:
        """For each row of the table."""
        column, frame = self.column(name, table), self.table(table)
        return Code(f"{frame}${column}" if column.isidentifier() else f"with({frame}, {column})")

    def names(self, names: Iterable[str]) -> list[str]:
        """Columns of `patients`, to be quoted."""
        return [str(self.column(name)) for name in names]

    def formula(self, covariates: Iterable[str] = (), strata: Iterable[str] = ()) -> Code:
        """The right side of a model."""
        within = ", ".join(self.names(strata))
        return Code(" + ".join(["arm", *self.names(covariates), *[f"strata({within})"] * bool(within)]))

    def expression(self, text: str, table: str | None = None, frame: str | None = None) -> Code:
        """For each row of the table, or of `frame`, which holds some of its rows."""
        scope = self.plan.scope

        def is_whole(name: str) -> bool:
            return getattr(scope.definitions[scope.locate(name, table)], "type", None) == "integer"

        translator = Translator(
            partial(self.column, table=table), partial(scope.shape, table=table), is_whole
        )
        code, frame = translator.translate(text), frame or self.table(table)
        is_column = parse(text).operation == "name" and code.isidentifier()
        return Code(f"{frame}${code}" if is_column else f"each_row({frame}, {code})")

    def event(self, name: str) -> Code:
        """The column of `patients` with the day of the event's first occurrence."""
        entry = self.plan.events[name]
        parts = [
            self.table(entry.table),
            self.values(entry.date or str(self.plan.tables[str(entry.table)].date), entry.table),
            *([self.expression(entry.where, entry.table)] if entry.where else []),
        ]
        column = self._identifier(("event", name), f"day_of_{name}")
        self.events[column] = Code(f"first_day({', '.join(parts)})")
        return column

    def event_columns(self, names: Iterable[str]) -> list[str]:
        return [str(self.event(name)) for name in dict.fromkeys(names)]

    def time_until(self, events: Sequence[str], competing: Sequence[str] = ()) -> Code:
        """The patients in `d`, with a time and status that no endpoint gives."""
        plan = self.plan
        status = dict.fromkeys(events, 1) | dict.fromkeys(competing, 2)
        statuses = ", ".join(f"{self.event(name)} = {status[name]}" for name in plan.events if name in status)
        stops = literal(self.event_columns(name for name in plan.follow_up.censor if name not in status))
        origin, last_seen = map(literal, self.names([str(plan.origin), str(plan.follow_up.last_seen)]))
        return Code(
            f"time_until(d, c({statuses}), stops = {stops}, origin = {origin}, last_seen = {last_seen})"
        )

    def needs_end_of_data(self) -> None:
        """Without a cut-off, the data end on the latest date of any row or last contact."""
        plan = self.plan
        places = [(table.date, None if name == SUBJECTS else name) for name, table in plan.tables.items()]
        places = [] if plan.cutoff else [*places, (plan.follow_up.last_seen, None)]
        self.last_dates = [self.values(name, table) for name, table in places if name]

    def visits_read(self, expression: str) -> list[tuple[str, str]]:
        """The tables and visits that a subject's value comes from."""
        scope, found = self.plan.scope, set()
        places = {scope.locate(name) for name in names(parse(expression))}
        while places:
            place = places.pop()
            entry = scope.definitions[place]
            if isinstance(entry, Variable) and entry.of and entry.visit:
                found.add((entry.of, entry.visit))
            elif place[1] is None:
                places |= scope.uses(place)
        return sorted(found)

    def items(self, table: str) -> list[str]:
        """The answers of a questionnaire."""
        return [
            str(self.column(item, table))
            for item in INSTRUMENTS[str(self.plan.tables[table].instrument)].items
        ]

    def exclusions(self, population: str) -> list[str]:
        entry = self.plan.population(population)
        return list(dict.fromkeys([*[OUTSIDE_DEFINITION] * bool(entry.where), *entry.exclude]))

    def outcome(self, endpoint: str, population: str) -> Code:
        """The population, with the values of a binary or continuous endpoint."""
        if self.dummy_arms and reveals_arm(self.plan, self.plan.endpoints_of(Outcome)[endpoint]):
            raise Hidden(endpoint)
        self.reads_outcomes = True
        return Code(f"outcome({literal(endpoint)}, {literal(population)})")

    def randomised(self) -> Code:
        """Everyone, in the arm allocated."""
        if self.dummy_arms and not self.plan.population(ITT).conditions:
            return Code(f"population({literal(ITT)})")
        return Code(f"transform(patients, arm = {self.column(ARM)})")

    def read_from(self, table: str | None) -> Iterator[Column]:
        scope = self.plan.scope
        for name, home in scope.definitions:
            if home == table and (name, home) in self._read:
                yield Column(name, self._named(name), scope.shape(name, home))
