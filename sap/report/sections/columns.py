"""The columns of a descriptive table, as `sap.analyses.groups` recorded them."""

from dataclasses import dataclass
from typing import Any

from sap.report.context import Context, in_sentence
from sap.report.document import Heading, Text
from sap.report.view import View

WITHHELD = "Withheld"
WHY_WITHHELD = "Withheld: it needs data that this report may not use."


@dataclass(frozen=True)
class Columns:
    context: Context
    view: View  # of all arms together; it has the row `patients`
    planned: str  # the population that the plan names

    @property
    def pooled(self) -> bool:
        """Whether the results come from blind data, and so have no rows by arm."""
        return not self.view.at(arm=self.context.plan.arms.control).has("patients")

    @property
    def arms(self) -> tuple[str, ...]:
        return ("",) if self.pooled else (*self.context.plan.arms.names, "")

    @property
    def compared(self) -> tuple[str, ...]:
        """The arms that a figure shows: all together only when there is nothing else."""
        return self.arms[:-1] or self.arms

    def each(self, **parts: Any) -> list[View]:
        return [self.view.at(arm=arm, **parts) for arm in self.arms]

    def headings(self, span: int = 1) -> list[Heading]:
        return [
            Heading((f"{self.context.arm(view.key.arm)}\n(N = ", view.count("patients"), ")"), span)
            for view in self.each()
        ]

    def notes(self) -> list[Text]:
        if self.view.key.population == self.planned:
            return []
        planned = in_sentence(self.context.population(self.planned))
        return [f"All randomised patients are shown, as the {planned} population needs withheld data."]


def columns_of(context: Context, view: View, population: str = "") -> Columns:
    planned = view.at(population=population)
    return Columns(context, planned if planned.has("patients") else view.at(population=""), population)


def is_withheld(view: View) -> bool:
    return not view.is_shell and view.has("withheld")
