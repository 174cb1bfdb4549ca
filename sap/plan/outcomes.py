"""Binary and continuous endpoints."""

from typing import TYPE_CHECKING, Literal

from sap.plan.base import Formula
from sap.plan.endpoint import Endpoint

if TYPE_CHECKING:
    from sap.plan.checker import Checker


class Binary(Endpoint):
    """An outcome that a subject has or has not."""

    type: Literal["binary"]
    """Marks the endpoint as binary."""
    outcome: Formula
    """The condition that is the outcome."""

    def check(self, checker: "Checker") -> None:
        super().check(checker)
        checker.expression("outcome", self.outcome, "flag")


class Continuous(Endpoint):
    """A number for each subject."""

    type: Literal["continuous"]
    """Marks the endpoint as continuous."""
    outcome: Formula
    """The number that is the outcome."""

    def check(self, checker: "Checker") -> None:
        super().check(checker)
        checker.expression("outcome", self.outcome, "number")
