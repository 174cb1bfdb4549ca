"""The whole path from plan and data file to results, on the colon trial, against R."""

from collections.abc import Iterator
from functools import cache, partial
from importlib.resources import files
from pathlib import Path

from sap import steps
from sap.analyses.recorder import Recorder
from sap.qualification.check import Check, Comparison
from sap.qualification.shipped import case_file
from sap.results import Results, Statistic, read_results
from sap.tasks.study import open_study

AGREEMENT = 1e-4  # relative


def checks() -> Iterator[Check]:
    groups: dict[tuple[str, str], list[Statistic]] = {}
    for row in read_results(Path(str(case_file("colon.csv")))).rows:
        groups.setdefault((row.key.analysis, row.key.endpoint), []).append(row)
    for (analysis, endpoint), rows in groups.items():
        case = "-".join(filter(None, ["colon", analysis, endpoint]))
        yield Check(
            f"A plan gives R's {analysis} results",
            case,
            "R survival 3.5, cmprsk 2.2",
            partial(_compare, rows),
        )


@cache
def _results() -> Results:
    out = Recorder()
    steps.analyse(
        open_study(str(files("sap.templates") / "studies" / "colon" / "plan.yaml")).final_data(), out
    )
    return out.results()


def _compare(expected: list[Statistic]) -> list[Comparison]:
    comparisons = []
    for row in expected:
        found = _results().find(row.key)
        quantity = " ".join(f"{part:g}" if isinstance(part, float) else part for part in row.key[3:] if part)
        obtained = found[1].value if found else "no such row"
        comparisons.append(Comparison(quantity, row.value, obtained, AGREEMENT * abs(row.value or 0)))
    return comparisons
