"""The baseline table."""

from collections.abc import Iterator, Sequence

from sap.plan.populations import ITT
from sap.report.context import Context, Part
from sap.report.document import Row, Section, Table
from sap.report.view import View


def parts(context: Context) -> Iterator[Part]:
    if not context.plan.baseline:
        return
    arms = (*context.plan.arms.names, "")
    columns = [context.at(analysis="baseline", population=ITT, arm=arm) for arm in arms]
    table = Table(
        "baseline",
        "Baseline characteristics",
        [["Characteristic", *context.arm_headings(ITT, arms)]],
        [row for name in context.plan.baseline for row in variable_rows(context, name, columns)],
        ["Values are number (%) or median (quartiles). No tests are made, as the arms were randomised."],
    )
    yield Part("patients", Section("Baseline characteristics", [table]))


def variable_rows(context: Context, name: str, columns: Sequence[View]) -> Iterator[Row]:
    """The rows for a variable that `sap.analyses.baseline.summarise` recorded under each column."""
    scope = context.plan.scope
    views = [column.at(variable=name) for column in columns]
    if levels := scope.shape(name).levels:
        yield Row([scope.label(name)], "group")
        for level in levels:
            yield Row(
                [scope.level_label(name, level), *(view.at(level=level).count_percent() for view in views)],
                "indent",
            )
    else:
        decimals = decimals_for([view.value(quartile) for view in views for quartile in ("q1", "q3")])
        yield Row([scope.label(name)], "group")
        yield Row(
            [
                "Median (quartiles)",
                *(view.interval("median", decimals, limits=("q1", "q3")) for view in views),
            ],
            "indent",
        )
    if any(view.value("missing") != 0 for view in views):
        yield Row(["Missing", *(view.count("missing") for view in views)], "indent")


def decimals_for(values: Sequence[float | None]) -> int:
    """One decimal, or as many as small values need to show two digits."""
    largest = max((abs(value) for value in values if value), default=1)
    return next((decimals for decimals in range(1, 9) if largest * 10**decimals >= 10), 9)
