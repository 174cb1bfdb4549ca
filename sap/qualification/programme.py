"""The cases of drugdevelopR's validation report, for the correct model and as published."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from design.errors import DesignError, DesignWarning
from sap.qualification.check import Check, Comparison
from sap.qualification.shipped import load_cases

Case = Mapping[str, Any]

SETTINGS = {
    "01": "basic setting",
    "02": "bias adjustment",
    "03": "several phase III trials",
    "04": "several arms",
    "05": "two endpoints",
}


def cases() -> list[Case]:
    return [*load_cases("programme-two-arm"), *load_cases("programme-multi")]


def is_reproducible(case: Case) -> bool:
    """Whether `as_published` aims at the case: it imitates the 2023 report, and draws no random numbers."""
    return not case["id"].endswith("-v102") and "r_prior_draws" not in case


def checks() -> Iterator[Check]:
    for case in cases():
        requirement = f"Phase II/III programmes: {SETTINGS[case['id'][:2]]}"
        report = "drugdevelopR validation report, " + ("1.0.2" if case["id"].endswith("-v102") else "2023")
        source = "drugdevelopR's model with its departures corrected" if "corrected" in case else report
        yield Check(requirement, case["id"], source, partial(compare, case, as_published=False))
        if is_reproducible(case):
            run = partial(compare, case, as_published=True)
            yield Check(f"{requirement}, as published", f"{case['id']} as published", report, run)


def obtained_rows(case: Case, *, as_published: bool) -> list[dict[str, Any]]:
    from design import programme

    function, arguments = getattr(programme, case["function"]), case["args"]
    if not case["function"].startswith("optimal_"):
        # A helper's case lists ten sets of arguments side by side.
        ((column,), count) = case["tolerance"], len(case["published"])
        sets = [{k: v[i] if isinstance(v, list) else v for k, v in arguments.items()} for i in range(count)]
        return [{column: function(**one, as_published=as_published)} for one in sets]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DesignWarning)  # many of the report's optima are on their grid's edge
        return function(**arguments, as_published=as_published).to_dict("records")


def compare(case: Case, *, as_published: bool) -> Sequence[Comparison]:
    if case.get("error"):
        try:
            obtained_rows(case, as_published=as_published)
        except DesignError as error:
            return [Comparison("argument refused", "strategy", error.argument)]
        return [Comparison("argument refused", "strategy", None)]
    expected = case["published"] if as_published else case.get("corrected", case["published"])
    obtained = obtained_rows(case, as_published=as_published)
    return [
        Comparison("rows", len(expected), len(obtained)),
        *(
            Comparison(f"row {number}: {column}", value, row.get(column), case["tolerance"].get(column, 0))
            for number, (wanted, row) in enumerate(zip(expected, obtained, strict=False), start=1)
            for column, value in wanted.items()
        ),
    ]
