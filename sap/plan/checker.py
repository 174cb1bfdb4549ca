"""Checks of a plan against itself. Each section says what it needs; this reports it at the right line."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import TYPE_CHECKING, TypeAlias

from data_schema.problems import suggestion
from data_schema.raw import name_key
from sap.plan.expression import ExpressionError
from sap.plan.scope import ARM, Broken, Circular
from sap.plan.shapes import Kind, Shape, describe
from sap.plan.tables import SUBJECTS
from sap.plan.yaml_file import KeyPath

if TYPE_CHECKING:
    from sap.plan.model import Plan

Key: TypeAlias = str | KeyPath  # below the section being checked; () is the section itself


@dataclass(frozen=True)
class Finding:
    path: KeyPath
    problem: str
    remedy: str


@dataclass
class Checker:
    """A check of a key that was left out (None) passes."""

    plan: "Plan"
    path: KeyPath = ()
    faults: list[Finding] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)

    def _below(self, key: Key) -> KeyPath:
        return (*self.path, key) if isinstance(key, str) else (*self.path, *key)

    def fail(self, key: Key, problem: str, remedy: str = "") -> None:
        """`problem` continues a sentence that starts with the key."""
        self.faults.append(Finding(self._below(key), problem, remedy))

    def warn(self, key: Key, problem: str, remedy: str = "") -> None:
        self.warnings.append(Finding(self._below(key), problem, remedy))

    def known(self, key: Key, name: str | None, choices: Collection[str], noun: str) -> bool:
        if name is not None and name not in choices:
            self.fail(
                key,
                f"names {name!r}, which is not a declared {noun}",
                suggestion(name, choices) or "Declare it.",
            )
        return name is None or name in choices

    def each_known(self, key: str, names: Sequence[str], choices: Collection[str], noun: str) -> None:
        for index, name in enumerate(names):
            self.known((key, index), name, choices, noun)

    def disjoint(self, meaning: Callable[[str], object] = str, /, **lists: Sequence[str]) -> None:
        for first, second in combinations(lists, 2):
            for item in (item for item in lists[second] if meaning(item) in map(meaning, lists[first])):
                self.fail(
                    second, f"lists {item!r}, which is also under {first}", "Keep it in one of the two."
                )

    def not_the_id(self, key: Key, column: str | None, table: str | None) -> None:
        source = self.plan.tables.get(table or SUBJECTS)
        if source and column and name_key(column) == name_key(source.id):
            self.fail(key, f"reads {column!r}, which is the column of ids", "Name another column.")

    def table(self, key: Key, name: str | None, *, one_row: bool = False) -> bool:
        """Whether it names a table of subjects' rows, with one row each or else other than `subjects`."""
        if name is None or not self.known(key, name, self.plan.tables, "table"):
            return name is None
        table = self.plan.tables[name]
        if not table.linked:
            self.fail(key, f"names {name!r}, whose rows are not linked to subjects", "Name another table.")
        elif one_row and name != SUBJECTS and not table.has_one_row_each:
            self.fail(
                key, "needs a table with one row for each subject", f"Set tables.{name}.one_row_per: subject."
            )
        elif not one_row and name == SUBJECTS:
            self.fail(key, "needs a table other than subjects", "Use the subject's variables directly.")
        else:
            return True
        return False

    def variable(self, key: Key, name: str | None, *kinds: Kind, table: str | None = None) -> Shape | None:
        """The shape of the variable, if it is sound and of one of the kinds."""
        if name is None:
            return None
        try:
            return self._fitting(key, self.plan.scope.shape(name, table), kinds, f"names {name!r}, which is")
        except ExpressionError as error:
            self.fail(key, error.problem, error.remedy)
        except Broken:
            pass
        return None

    def variables(self, key: str, names: Sequence[str], *kinds: Kind) -> None:
        for index, name in enumerate(names):
            if name == ARM:
                self.fail((key, index), "names the arm, which every analysis has already", "Remove it.")
            else:
                self.variable((key, index), name, *kinds)

    def expression(self, key: Key, text: str | None, *kinds: Kind, table: str | None = None) -> Shape | None:
        """The shape of the expression, if it is sound and of one of the kinds."""
        if text is None:
            return None
        try:
            return self._fitting(key, self.plan.scope.expression_shape(text, table), kinds, "is")
        except ExpressionError as error:
            self.fail(key, error.problem, error.remedy)
        except Broken:
            pass
        return None

    def _fitting(self, key: Key, shape: Shape, kinds: Sequence[Kind], verb: str) -> Shape | None:
        if not kinds or shape.kind in kinds:
            return shape
        bands = shape.kind == "number" and "category" in kinds
        remedy = "Declare it as a category, or band it with `from` and `breaks`." if bands else ""
        self.fail(key, f"{verb} {shape}, where {' or '.join(map(describe, kinds))} is needed", remedy)
        return None

    def definition(self, name: str, table: str | None) -> Shape | None:
        """The shape of the variable being checked, if it is sound and does not depend on itself."""
        place = name, None if table == SUBJECTS else table
        try:
            self.plan.scope.check_acyclic(place)
            return self.plan.scope.shape(*place)
        except Circular as circle:
            if circle.chain[-1] == place or len(set(circle.chain)) == len(circle.chain):
                self.fail((), circle.problem, circle.remedy)
        except Broken:
            pass
        return None

    def read_date(self, key: Key, name: str | None, *tables: str) -> None:
        """It must be a date that is read from one of the tables, not derived."""
        read = [self.plan.scope.read_from(table) for table in tables]
        dates = [known for entries in read for known, entry in entries.items() if entry.type == "date"]
        self.known(key, name, dates, f"date read from {' or '.join(dict.fromkeys(tables))}")
