"""The names that a plan defines: what each is, what it depends on, and whether it reveals the arm."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

from data_schema.problems import suggestion
from sap.plan.expression import ExpressionError, names, parse
from sap.plan.instruments import INSTRUMENTS
from sap.plan.shapes import FLAG, NUMBER, Shape, shape_of
from sap.plan.tables import SUBJECTS
from sap.plan.time_to_event import TimeToEvent
from sap.plan.variables import Variable

if TYPE_CHECKING:
    from sap.plan.model import Plan

ARM = "arm"
VISIT = "visit"
MAX_CHAIN = 40  # variables derived one from another

Place: TypeAlias = tuple[str, str | None]  # a name, and its table or None for a subject's variable


class Circular(ExpressionError):
    """A definition leads back to itself."""

    def __init__(self, chain: list[Place]) -> None:
        route = " → ".join(name for name, _ in chain)
        if len(chain) > MAX_CHAIN:
            super().__init__(f"is derived through more than {MAX_CHAIN} variables", "Shorten the chain.")
        else:
            super().__init__(f"depends on itself: {route}", "Break the circle.")
        self.chain = chain


class Broken(Exception):
    """A name whose own definition is at fault; that fault is reported where it stands."""


@dataclass(frozen=True)
class Added:
    """A column that a table adds by itself: a questionnaire score, or the visit."""

    label: str
    shape: Shape


def endpoint_column(endpoint: str, part: str) -> str:
    """The name under which an endpoint's `time` or `status` column is read."""
    return f"endpoints.{endpoint}.{part}"


class Scope:
    def __init__(self, plan: "Plan") -> None:
        self.plan = plan
        self._shapes: dict[Place, Shape] = {}
        self._inputs: dict[Place, frozenset[Place]] = {}
        self._acyclic: set[Place] = set()

    @cached_property
    def definitions(self) -> dict[Place, Variable | Added]:
        """What the plan declares, and the columns that its other keys imply."""
        plan = self.plan
        found: dict[Place, Variable | Added] = {(name, None): entry for name, entry in plan.variables.items()}
        arms = plan.arms
        levels = tuple(dict.fromkeys(arms.names))
        found[ARM, None] = Variable(
            type="category", label="Arm", column=arms.column, levels=levels, labels=arms.labels
        )
        for table_name, table in plan.tables.items():
            home = None if table_name == SUBJECTS else table_name
            found |= {(name, home): entry for name, entry in table.columns.items()}
            found |= {(name, home): entry for name, entry in self.added_columns(table_name).items()}
            if table.date:
                found.setdefault((table.date, home), Variable(type="date"))
            for item, (low, high) in INSTRUMENTS[table.instrument].items.items() if table.instrument else ():
                answer = Variable(
                    type="integer", column=table.item_prefix + item, min=low, max=high, required=False
                )
                found.setdefault((item, home), answer)
        for name, endpoint in plan.endpoints_of(TimeToEvent).items():
            if endpoint.time and endpoint.status:
                codes = tuple(dict.fromkeys(endpoint.status.codes))
                time = Variable(type="number", table=endpoint.table, column=endpoint.time.column, min=0)
                status = Variable(
                    type="category", table=endpoint.table, column=endpoint.status.column, levels=codes
                )
                found[endpoint_column(name, "time"), None] = time
                found[endpoint_column(name, "status"), None] = status
        return found

    def added_columns(self, table: str) -> dict[str, Added]:
        entry = self.plan.tables[table]
        scales = INSTRUMENTS[entry.instrument].scales if entry.instrument else {}
        added = {name: Added(scale.label, NUMBER) for name, scale in scales.items()}
        if entry.schedule:
            added[VISIT] = Added("Visit", Shape("category", tuple(self.plan.visits.get(entry.schedule, ()))))
        return added

    def read_from(self, table: str) -> dict[str, Variable]:
        """The variables and columns that are read from this table's file."""
        return {
            name: entry
            for (name, home), entry in self.definitions.items()
            if isinstance(entry, Variable) and entry.type and (home or entry.table or SUBJECTS) == table
        }

    def read_place(self, name: str, table: str) -> Place:
        """Whether a name read from this table is one of its columns or a subject's variable."""
        return (name, table) if (name, table) in self.definitions else (name, None)

    def _reaches_subjects(self, table: str | None) -> bool:
        return table is None or self.plan.tables[table].linked

    def locate(self, name: str, table: str | None = None) -> Place:
        """In a table, its own columns come before the subject's variables."""
        if (name, table) in self.definitions:
            return name, table
        homes = {table, None} if self._reaches_subjects(table) else {table}
        if None in homes and (name, None) in self.definitions:
            return name, None
        visible = [
            known for known, home in self.definitions if home in homes and not known.startswith("endpoints.")
        ]
        where = f"tables.{table}.columns or variables" if table else "variables"
        raise ExpressionError(
            f"uses {name!r}, which is not declared under {where}", suggestion(name, visible)
        )

    def label(self, name: str, table: str | None = None) -> str:
        return self.definitions[self.locate(name, table)].label or name

    def level_label(self, name: str, level: str, table: str | None = None) -> str:
        entry = self.definitions[self.locate(name, table)]
        return entry.labels.get(level, level) if isinstance(entry, Variable) else level

    def shape(self, name: str, table: str | None = None) -> Shape:
        place = self.locate(name, table)
        if place not in self._shapes:
            try:
                self.check_acyclic(place)
                self._shapes[place] = self._shape(place)
            except ExpressionError:
                raise Broken(name) from None
        return self._shapes[place]

    def expression_shape(self, text: str, table: str | None = None) -> Shape:
        return shape_of(parse(text), lambda name: self.shape(name, table))

    def _shape(self, place: Place) -> Shape:
        entry = self.definitions[place]
        if isinstance(entry, Added):
            return entry.shape
        if entry.form == "type" and entry.type:
            return Shape("number" if entry.type == "integer" else entry.type, entry.levels)
        if entry.form in ("from", "cases"):
            return Shape("category", entry.case_levels)
        if entry.form == "formula" and entry.formula:
            return self.expression_shape(entry.formula, place[1])
        if entry.take in ("any", "count"):
            return FLAG if entry.take == "any" else NUMBER
        if entry.form == "of" and entry.value and entry.of in self.plan.tables:
            return self.expression_shape(entry.value, entry.of)
        raise Broken(place[0])

    def check_acyclic(self, place: Place, chain: tuple[Place, ...] = ()) -> None:
        """Raises Circular if the definition, or one that it uses, leads back to itself."""
        if place in chain or len(chain) >= MAX_CHAIN:
            raise Circular([*chain, place])
        if place not in self._acyclic:
            for used in sorted(self.uses(place), key=str):
                self.check_acyclic(used, (*chain, place))
            self._acyclic.add(place)

    def uses(self, place: Place) -> frozenset[Place]:
        """What a definition reads directly. Faulty parts count for nothing here; the checker reports them."""
        if place not in self._inputs:
            found = set()
            for text, table in self._expressions(place):
                try:
                    found |= {self.locate(name, table) for name in names(parse(text))}
                except ExpressionError:
                    continue
            self._inputs[place] = frozenset(found)
        return self._inputs[place]

    def _expressions(self, place: Place) -> Iterator[tuple[str, str | None]]:
        name, home = place
        entry = self.definitions[place]
        if isinstance(entry, Added):
            table = self.plan.tables[home or SUBJECTS]
            if name == VISIT:
                yield f"`{table.date}`", home
                yield from (
                    (visit.anchor, None) for visit in self.plan.visits.get(str(table.schedule), {}).values()
                )
            elif table.instrument:
                yield from ((item, home) for item in INSTRUMENTS[table.instrument].items)
            return
        own = [entry.source and f"`{entry.source}`", entry.formula, *entry.cases.values(), entry.default]
        yield from ((text, home) for text in own if text)
        if entry.of and entry.of in self.plan.tables:
            order = entry.take in ("first", "last") and f"`{self.plan.tables[entry.of].date}`"
            yield from (
                (text, entry.of) for text in (entry.where, entry.value, entry.visit and VISIT, order) if text
            )

    @cached_property
    def revealing(self) -> frozenset[Place]:
        """The arm, whatever the plan marks as revealing it, and all that is derived from those."""
        marked: set[Place] = {
            (ARM, None),
            *((entry.arm, None) for entry in self.plan.populations.values() if entry.arm),
        }
        marked |= {place for place, entry in self.definitions.items() if getattr(entry, "reveals_arm", False)}
        columns = {self.file_column(place) for place in marked} - {None}
        found: set[Place] = {
            place for place in self.definitions if place in marked or self.file_column(place) in columns
        }
        while more := {
            place for place in self.definitions if place not in found and self.uses(place) & found
        }:
            found |= more
        return frozenset(found)

    def file_column(self, place: Place) -> tuple[str, str] | None:
        """Another name for a revealing column, even through a second table on the same file, reveals too."""
        entry = self.definitions[place]
        if isinstance(entry, Added) or not entry.type:
            return None
        file = self.plan.tables[place[1] or entry.table or SUBJECTS].file
        return file, (entry.column or place[0]).strip().casefold()
