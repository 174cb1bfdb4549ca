"""The data tables, and the visit schedules that their dated rows are matched to."""

from typing import TYPE_CHECKING, Literal

from pydantic import Field

from data_schema.source import Source
from sap.plan.base import Formula, Many, Name, Section
from sap.plan.variables import Variable

if TYPE_CHECKING:
    from sap.plan.checker import Checker

SUBJECTS = "subjects"
DAYS_IN = {"days": 1.0, "months": 365.25 / 12, "years": 365.25}


class DataTable(Section, Source):
    """A data file. The table named `subjects` has one row for each randomised subject."""

    label: str | None = None
    """The name shown in reports."""
    date: Name | None = None
    """The column or variable that dates each row; in `subjects`, the date of randomisation."""
    one_row_per: Many[Name] = ()
    """`subject`, and any columns that with it identify a row. A second such row is a fault."""
    linked: bool = True
    """Whether every id must be in `subjects`. A screening log sets it to false."""
    columns: dict[Name, Variable] = {}
    """What is read or derived for each row. Expressions may also use the subject's variables."""
    schedule: Name | None = None
    """A schedule under `visits`. Adds the column `visit`."""
    instrument: Literal["qlq_c30", "fact_b"] | None = None
    """The questionnaire whose items the table holds. Adds a column for each of its scores."""
    item_prefix: str = ""
    """What stands before each item's standard name in the file's header."""

    @property
    def has_one_row_each(self) -> bool:
        return self.one_row_per == ("subject",)

    def check(self, checker: "Checker") -> None:
        name = str(checker.path[-1])
        if name == SUBJECTS:
            for key in sorted(self.model_fields_set & {"columns", "linked", "schedule", "instrument"}):
                checker.fail(
                    key, "does not go with the subjects table", "Declare its columns under variables."
                )
        if self.one_row_per and "subject" not in self.one_row_per:
            checker.fail("one_row_per", "must include `subject`", "For instance [subject, form_date].")
        read = [column for column, entry in checker.plan.scope.read_from(name).items() if entry.table is None]
        for column in self.one_row_per:
            checker.known("one_row_per", column, ["subject", *read], "column")
        checker.read_date("date", self.date, name)
        checker.known("schedule", self.schedule, checker.plan.visits, "schedule")
        if self.schedule and not (self.date and self.linked):
            checker.fail("schedule", "needs dated rows of randomised subjects", "Set the table's `date`.")
        for column in self.columns.keys() & checker.plan.scope.added_columns(name).keys():
            checker.fail(
                ("columns", column), "is a column that the table adds by itself", "Choose another name."
            )


class Visit(Section):
    """A planned assessment. The row nearest its target date, within the window, stands for it."""

    label: str | None = None
    """The name shown in reports."""
    anchor: Formula = Field(alias="from")
    """The date that it is counted from."""
    months: float = 0
    """Months from that date to the target, rounded to a whole day."""
    days: float = 0
    """Days from that date to the target."""
    window: tuple[float, float]
    """The first and last day that count, relative to the target: [-91, 91]."""

    @property
    def offset(self) -> int:
        """Days from the anchor to the target."""
        return int((self.months * DAYS_IN["months"] + self.days + 0.5) // 1)

    def check(self, checker: "Checker") -> None:
        checker.expression("from", self.anchor, "date")
        if not self.window[0] <= 0 <= self.window[1]:
            checker.fail("window", "must include the target, which is day 0", "For instance [-30, 30].")
