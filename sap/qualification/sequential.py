"""Bounds, sample sizes and power against gsDesign."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import zip_longest
from typing import Any

import design
from sap.qualification.check import Check, Comparison
from sap.qualification.shipped import load_cases

_GSDESIGN = "gsDesign 3.9.0"
# A case's kind: the function that it calls, and what it shows.
_KINDS = {
    "bounds": ("sequential_bounds", "Group-sequential bounds and conditional power"),
    "survival": ("survival_design", "Sample size and power for a time-to-event outcome"),
    "proportions": ("proportions_design", "Sample size and power for two proportions"),
    "single_arm": ("single_arm_design", "Exact single-arm design"),
}


def checks() -> Iterator[Check]:
    for case in load_cases("group-sequential"):
        function, requirement = _KINDS[case["kind"]]
        yield Check(requirement, case["id"], _GSDESIGN, partial(_compare, function, case))


def _compare(function: str, case: Mapping[str, Any]) -> list[Comparison]:
    result = getattr(design, function)(**case["args"])
    comparisons = []
    for name, expected in case["expected"].items():
        obtained, tolerance = getattr(result, name), case["tolerance"][name]
        if isinstance(expected, list):
            comparisons += [
                Comparison(f"{name}, look {look}", wanted, found, tolerance)
                for look, (wanted, found) in enumerate(zip_longest(expected, obtained or []), start=1)
            ]
        else:
            comparisons.append(Comparison(name, expected, obtained, tolerance))
    return comparisons
