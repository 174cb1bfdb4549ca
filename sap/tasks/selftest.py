"""Qualifying an installation against the shipped reference cases."""

import os
import platform
from collections.abc import Iterator
from datetime import UTC, datetime
from importlib import import_module

import pandas as pd

from sap.output.manifest import versions
from sap.progress import Progress, silent
from sap.qualification.check import Check, Comparison
from sap.report.qualification import validation_report
from sap.tasks.output import Output

# Each is a module of sap.qualification with `checks()`.
SUITES = {
    "colon": "A whole plan on a real trial",
    "survival": "Time-to-event methods",
    "general": "Binary and continuous methods",
    "questionnaires": "Questionnaire scores",
    "sequential": "Group-sequential designs",
    "programme": "Phase II/III programmes",
    "bda": "Bayesian decision analysis",
    "safer": "SAFER randomisation",
}
_COLUMNS = (
    "suite",
    "requirement",
    "case",
    "source",
    "quantity",
    "expected",
    "obtained",
    "tolerance",
    "verdict",
)


def selftest(*, progress: Progress = silent) -> Output:
    """Runs every reference case. `results` has a row for each value compared, with "pass" or "FAIL"."""
    checks = [
        (title, check)
        for name, title in SUITES.items()
        for check in import_module(f"sap.qualification.{name}").checks()
    ]
    rows: list[tuple[object, ...]] = []
    for done, (title, check) in enumerate(checks):
        progress(title, done, len(checks))
        rows += [(title, check.requirement, check.case, check.source, *line) for line in _lines(check)]
    results = pd.DataFrame(rows, columns=list(_COLUMNS), dtype=object)
    environment = {
        "Run at": datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC"),
        "System": platform.platform(),
        "Cores": str(os.cpu_count()),
        **versions(),
    }
    facts = {"passed": bool((results["verdict"] == "pass").all()), "environment": environment}
    return Output({"results": results}, (), validation_report(results, environment), "selftest", facts)


def _lines(check: Check) -> Iterator[tuple[object, ...]]:
    try:
        comparisons = check.run() or [Comparison("comparisons", "some", "none")]
    except (
        Exception
    ) as error:  # a broken installation is the very thing to report, and the rest must still run
        comparisons = [Comparison("the calculation", "completes", f"{type(error).__name__}: {error}")]
    for each in comparisons:
        yield each.quantity, each.expected, each.obtained, each.tolerance, "pass" if each.agrees else "FAIL"
