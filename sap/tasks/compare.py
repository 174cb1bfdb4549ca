"""What changed between two runs."""

from pathlib import Path

from sap.differences import changes
from sap.differences.folders import open_run
from sap.report.differences import differences_report
from sap.tasks.output import Output
from sap.tasks.study import FilePath


def compare(before: FilePath, after: FilePath) -> Output:
    """Compares two output folders. `tables` has the changes in `results`, `plan`, `settings` and `data`."""
    first, second = open_run(Path(before)), open_run(Path(after))
    results = changes.result_changes(first.results, second.results)
    is_verdict = results["statistic"].map(changes.is_verdict).astype(bool)
    tables = {
        "results": results,
        "plan": changes.plan_changes(first, second),
        "settings": changes.setting_changes(first, second),
        "data": changes.data_changes(first, second),
    }
    warnings = tuple(
        f"{folder.path / name} was edited or removed after the run."
        for folder in (first, second)
        for name in folder.edited()
    )
    names = str(before), str(after)
    document = differences_report(
        names, results[is_verdict], tables | {"results": results[~is_verdict]}, warnings
    )
    facts = {
        "before": first.manifest["outputs"]["results.csv"],
        "after": second.manifest["outputs"]["results.csv"],
    }
    return Output(tables, warnings, document, "compare", facts)
