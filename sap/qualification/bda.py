"""Bayesian decision analysis against its reference cases."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from sap.qualification.check import Check, Comparison
from sap.qualification.shipped import load_cases

_PUBLISHED = "Montazerhodjat et al. 2017, with inputs fitted to the published results"
_INDEPENDENT = "A separate implementation of the published formulas"


def checks() -> Iterator[Check]:
    for case in load_cases("bda")["cases"]:
        source = _PUBLISHED if case["basis"].startswith("published") else _INDEPENDENT
        yield Check("Size and alpha of least expected harm", case["id"], source, partial(_compare, case))


def _compare(case: dict[str, Any]) -> list[Comparison]:
    from design.bda import bda_design

    found = bda_design(**case["args"])
    return [
        Comparison(name, value, getattr(found, name), case["tolerance"][name])
        for name, value in case["expected"].items()
    ]
