"""SAFER against its reference cases: every sizing case, and a seeded few of the simulations."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from sap.qualification.check import Check, Comparison
from sap.qualification.shipped import load_cases

# Between them: the three designs, both weights, the null and drop-out.
_QUICK = (
    "s0-type1-pi0.8-if0.2",
    "s1-pi0.8-gamma0.05",
    "s3b-pi0.8-gamma0.05",
    "s3a-cox-weight",
    "s5-type1-dropout0.15",
)


def checks() -> Iterator[Check]:
    return (
        _check(case)
        for case in load_cases("safer")["cases"]
        if case["task"] == "size" or case["id"] in _QUICK
    )


def every_check() -> Iterator[Check]:
    """Some minutes of CPU time."""
    return map(_check, load_cases("safer")["cases"])


def _check(case: dict[str, Any]) -> Check:
    requirement = "SAFER's size and boundaries" if case["task"] == "size" else "SAFER's simulated results"
    published = case["basis"].startswith("published")
    source = (
        "Chiaruttini, Pin and Villar's results" if published else "A separate implementation of the method"
    )
    return Check(requirement, case["id"], source, partial(_compare, case))


def _compare(case: dict[str, Any]) -> list[Comparison]:
    from design.safer import simulate_safer, size_safer

    found = size_safer(**case["args"]) if case["task"] == "size" else simulate_safer(**case["args"])
    comparisons = []
    for name, expected in case["expected"].items():
        obtained, tolerance = getattr(found, name), case["tolerance"][name]
        if isinstance(expected, list):
            comparisons.append(Comparison(f"length of {name}", len(expected), len(obtained)))
            for step, pair in enumerate(zip(expected, obtained, strict=False), start=1):
                comparisons.append(Comparison(f"{name}, update {step}", *pair, tolerance))
        else:
            comparisons.append(Comparison(name, expected, obtained, tolerance))
    return comparisons
