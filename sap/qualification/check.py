"""One reference case, as the tests and `sap selftest` both run it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Comparison:
    """One value beside its reference. None is "not estimable" or "missing", and matches only itself."""

    quantity: str
    expected: float | str | None
    obtained: float | str | None
    tolerance: float = 0.0  # absolute

    @property
    def agrees(self) -> bool:
        if self.expected == self.obtained:
            return True
        if isinstance(self.expected, str | None) or isinstance(self.obtained, str | None):
            return False
        return abs(self.obtained - self.expected) <= self.tolerance


@dataclass(frozen=True)
class Check:
    """Listing checks is cheap; only `run` computes."""

    requirement: str  # what the case shows, in a few words
    case: str  # unique within its module
    source: str  # where the expected values come from: "gsDesign 3.9.0"
    run: Callable[[], Sequence[Comparison]]

    def __str__(self) -> str:
        return self.case

    def disagreements(self) -> list[Comparison]:
        comparisons = self.run()
        if not comparisons:
            raise ValueError(f"case {self.case} compares nothing")
        return [comparison for comparison in comparisons if not comparison.agrees]
