"""Which of a look's two reports is being written."""

from collections.abc import Sequence
from dataclasses import dataclass

from sap.plan.model import Plan


@dataclass(frozen=True)
class Edition:
    whole_plan: Plan  # the context's plan holds only what this side shows
    name: str  # of the look
    closed: bool
    coded: bool
    for_outcomes: Sequence[str] = ()  # what is left out as it needs outcome data
    for_arms: Sequence[str] = ()  # and what as it would reveal the arms
