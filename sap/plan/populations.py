"""The arms, and who is analysed in them."""

from typing import TYPE_CHECKING

from pydantic import Field

from sap.plan.base import Formula, Level, Many, Name, Section

if TYPE_CHECKING:
    from sap.plan.checker import Checker

ITT = "itt"


class Arms(Section):
    """Each experimental arm is compared with control on those two arms alone."""

    column: Name
    """The column of `subjects` that holds the randomised arm. Expressions call it `arm`."""
    control: Level
    """The control arm, as the data write it."""
    experimental: Many[Level] = Field(min_length=1)
    """The experimental arms."""
    labels: dict[Level, str] = {}
    """What reports show for each arm, where that differs from the data."""

    @property
    def names(self) -> tuple[str, ...]:
        return (self.control, *self.experimental)

    def label(self, arm: str) -> str:
        return self.labels.get(arm, arm)

    def check(self, checker: "Checker") -> None:
        checker.not_the_id("column", self.column, None)
        if self.control in self.experimental:
            checker.fail("experimental", f"lists the control arm {self.control!r}", "Remove it.")
        for arm in self.labels:
            checker.known(("labels", arm), arm, self.names, "arm")


class Population(Section):
    """An analysis population. `itt`, everyone as randomised, exists without being declared."""

    label: str | None = None
    """The name shown in reports."""
    description: str | None = None
    """The definition in words, for the methods section."""
    where: Formula | None = None
    """Who belongs. Default: everyone."""
    exclude: dict[Name, Formula] = {}
    """Reasons for leaving a subject out, with their conditions. The first that holds is counted."""
    arm: Name | None = None
    """A variable that gives the arm to analyse by, for an as-treated population."""

    @property
    def conditions(self) -> list[str]:
        return [*filter(None, [self.where]), *self.exclude.values()]

    def check(self, checker: "Checker") -> None:
        checker.expression("where", self.where, "flag")
        for reason, condition in self.exclude.items():
            checker.expression(("exclude", reason), condition, "flag")
        checker.variable("arm", self.arm, "category")
