"""Variables: read from a column, or derived from other variables."""

from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Literal, TypeAlias

from pydantic import Field

from sap.plan.base import Formula, Level, Many, Name, Section

if TYPE_CHECKING:
    from sap.plan.checker import Checker

Form: TypeAlias = Literal["type", "from", "formula", "cases", "of"]

_KEYS_OF_FORM: dict[Form, set[str]] = {
    "type": {
        *("table", "column", "levels", "min", "max", "required", "missing", "date_format", "partial_dates"),
        *("not_before", "not_after", "known_on", "after_cutoff"),
    },
    "from": {"breaks", "levels"},
    "formula": set(),
    "cases": {"otherwise", "levels"},
    "of": {"where", "visit", "take", "value", "default"},
}
_KEYS_OF_TYPE = {
    "levels": ("category",),
    "min": ("number", "integer"),
    "max": ("number", "integer"),
    **dict.fromkeys(("date_format", "partial_dates", "not_before", "not_after", "after_cutoff"), ("date",)),
}


class Variable(Section):
    """Defined by exactly one of `type` (read from the data), `from`, `formula`, `cases` and `of`."""

    label: str | None = None
    """The name shown in reports."""
    labels: dict[Level, str] = {}
    """What reports show for each level, where that differs from the level."""
    reveals_arm: bool = False
    """Keeps it, and all that is derived from it, out of open interim reports."""

    type: Literal["number", "integer", "category", "date", "text"] | None = None
    """Reads the variable from the data."""
    table: Name | None = None
    """A table with one row for each subject. Default: `subjects`."""
    column: Name | None = None
    """The column to read. Default: the variable's name."""
    levels: Many[Level] = ()
    """A category's levels; the first is the reference."""
    min: float | None = None
    """The smallest valid value."""
    max: float | None = None
    """The largest valid value."""
    required: bool = True
    """Whether a missing value is a fault."""
    missing: Many[Level] = ()
    """Codes that mean missing in this column."""
    date_format: str | None = None
    """How this column writes dates, where it differs from the table."""
    partial_dates: Literal["first", "middle", "last"] | None = None
    """Which day of its month or year a partial date stands for."""
    not_before: Many[Name] = ()
    """Dates, of this table or of `subjects`, that this one may not precede."""
    not_after: Many[Name] = ()
    """Dates that this one may not follow."""
    known_on: Name | None = None
    """A date of the same table. At a cut-off, the value counts only if that date has come."""
    after_cutoff: Literal["unknown", "cutoff"] | None = None
    """What a date after the cut-off becomes. Default: `cutoff` for `follow_up.last_seen`, else `unknown`."""

    source: Name | None = Field(None, alias="from")
    """A number to cut into bands at `breaks`, named by `levels`."""
    breaks: Many[float] = ()
    """The last value of each band but the highest."""

    formula: Formula | None = None
    """An expression. A condition gives a category with the levels No and Yes."""

    cases: dict[Level, Formula] = {}
    """Levels and their conditions; the first that holds wins."""
    otherwise: Level | None = None
    """The level when no case holds. Default: missing."""

    of: Name | None = None
    """A table whose rows are summarised for each subject."""
    where: Formula | None = None
    """The rows that count."""
    visit: Name | None = None
    """Takes `value` from the row that stands for this visit of the table's schedule."""
    take: Literal["any", "count", "min", "max", "sum", "mean", "first", "last"] | None = None
    """The summary. `first` and `last` go by the table's date."""
    value: Formula | None = None
    """What is summarised; not for `any` and `count`."""
    default: Formula | None = None
    """The value for a subject with no such row. Default: missing."""

    @cached_property
    def _keys(self) -> set[str]:
        return {"from" if key == "source" else key for key in self.model_fields_set}

    @cached_property
    def form(self) -> Form | None:
        """The key that defines the variable; None unless there is exactly one."""
        given = (self.type, self.source, self.formula, self.cases, self.of)
        forms = [form for form, value in zip(_KEYS_OF_FORM, given, strict=True) if value]
        return forms[0] if len(forms) == 1 else None

    @property
    def case_levels(self) -> tuple[str, ...]:
        return self.levels or tuple(dict.fromkeys([*self.cases, *filter(None, [self.otherwise])]))

    def check(self, checker: "Checker") -> None:
        if self.form is None:
            checker.fail(
                (), "needs exactly one of type, from, formula, cases and of", "Keep the one you mean."
            )
            return
        for key in sorted(
            self._keys - _KEYS_OF_FORM[self.form] - {self.form, "label", "labels", "reveals_arm"}
        ):
            checker.fail(key, f"does not go with `{self.form}`", "Remove it.")
        table = str(checker.path[1]) if checker.path[0] == "tables" else None
        if self.form == "type":
            self._check_read(checker, table)
        elif self.form == "from":
            checker.variable("from", self.source, "number", table=table)
            if not self.breaks or any(low >= high for low, high in pairwise(self.breaks)):
                checker.fail(
                    "breaks", "must be numbers in rising order", "Each is the last value of its level."
                )
            elif len(self.levels) != len(self.breaks) + 1:
                checker.fail(
                    "levels", f"must name {len(self.breaks) + 1} bands, one more than there are breaks"
                )
        elif self.form == "formula":
            checker.expression("formula", self.formula, table=table)
        elif self.form == "cases":
            for level, condition in self.cases.items():
                checker.expression(("cases", level), condition, "flag", table=table)
                checker.known(("cases", level), level, self.case_levels, "level")
            checker.known("otherwise", self.otherwise, self.case_levels, "level")
        elif table:
            checker.fail(
                "of", "summarises rows for a subject, so it cannot be a column", "Move it to variables."
            )
        elif checker.table("of", self.of):
            self._check_summary(checker)
        shape = checker.definition(str(checker.path[-1]), table)
        for level in self.labels if shape else ():
            checker.known(("labels", level), level, shape.levels if shape else (), "level")

    def _check_read(self, checker: "Checker", table: str | None) -> None:
        for key, types in _KEYS_OF_TYPE.items():
            if key in self._keys and self.type not in types:
                checker.fail(key, f"does not go with type {self.type}", "Remove it, or change the type.")
        if self.type == "category" and not self.levels:
            checker.fail("levels", "is missing", "List the category's levels, the reference first.")
        if self.min is not None and self.max is not None and self.min > self.max:
            checker.fail("min", "is above max", "Swap them.")
        if table and self.table:
            checker.fail("table", "does not go with a table's own column", "Remove it.")
        checker.table("table", self.table, one_row=True)
        if not table and self.table and (checker.path[-1], self.table) in checker.plan.scope.definitions:
            checker.fail((), f"has the name of a column of tables.{self.table}", "Rename one, with `column`.")
        home = table or self.table or "subjects"
        if self.type != "text":
            checker.not_the_id((), self.column or str(checker.path[-1]), home)
        checker.read_date("known_on", self.known_on, home)
        for key, dates in (("not_before", self.not_before), ("not_after", self.not_after)):
            for name in dates:
                checker.read_date(key, name, home, "subjects")

    def _check_summary(self, checker: "Checker") -> None:
        source = checker.plan.tables[str(self.of)]
        checker.expression("where", self.where, "flag", table=self.of)
        if self.visit and not source.schedule:
            checker.fail("visit", "needs a table with a schedule", f"Set tables.{self.of}.schedule.")
        elif source.schedule in checker.plan.visits:
            checker.known("visit", self.visit, checker.plan.visits[source.schedule], "visit")
        if self.take in ("any", "count"):
            for key in self._keys & {"value", "default"}:
                checker.fail(key, f"does not go with take: {self.take}", "Use `where` to choose the rows.")
            return
        if not (self.take or self.visit) or not self.value:
            checker.fail((), "needs `take` and `value`", "For instance take: max, value: grade.")
            return
        if self.take in ("first", "last") and not source.date:
            checker.fail("take", "needs a dated table", f"Set tables.{self.of}.date.")
        if self.take in ("sum", "mean"):
            shape = checker.expression("value", self.value, "number", table=self.of)
        elif self.take in ("min", "max"):
            shape = checker.expression(
                "value", self.value, "number", "date", "category", "flag", table=self.of
            )
        else:
            shape = checker.expression("value", self.value, table=self.of)
        if shape and shape.kind == "category":
            checker.known("default", self.default, shape.levels, "level")
        elif shape:
            checker.expression("default", self.default, shape.kind)
