"""The linearity of numeric covariates, and the model refitted with splines."""

from collections.abc import Iterator

from sap.report.context import joined
from sap.report.document import Block, Paragraph, Reference, Row, Table, Text
from sap.report.figures.model_checks import martingale_figure, spline_figure
from sap.report.rounding import plain
from sap.report.sections.checked_model import THINNED, Checked, missing, remark
from sap.report.view import View, flat


def linearity(checked: Checked) -> Iterator[Block]:
    settings = checked.settings.linearity
    assert settings
    if not checked.numeric:
        yield Paragraph(f"{checked.opening}The adjusted model has no numeric covariate to check.")
        return
    tests = {name: checked.at("linearity", variable=name) for name in checked.numeric}
    table = Table(
        checked.name("linearity"),
        checked.caption("tests of linearity"),
        [["Covariate", "Knots", "χ²", "df", "p"]],
        [
            Row(
                [
                    checked.label(name),
                    _knots(test),
                    test.number("chisq", 2),
                    test.count("df"),
                    test.p(against=settings.alpha),
                ]
            )
            for name, test in tests.items()
        ],
        text_columns=2,
    )
    yield Paragraph(
        (checked.opening, _finding(checked, tests, settings.alpha), " (", Reference(table.name), ").")
    )
    yield table
    yield from checked.panel_figures(
        "martingale",
        "martingale residuals of the adjusted model",
        martingale_figure,
        [(checked.label(name), test) for name, test in tests.items()],
        "The solid line is a loess smooth of all the residuals; it follows the dashed line at zero if the "
        "covariate acts linearly.",
        THINNED,
    )
    if checked.nonlinear or checked.view.is_shell:
        yield from _refit(checked)


def _knots(test: View) -> Text:
    def shown(level: str) -> Text:
        return test.at(level=level).shown("knot", lambda knot: plain(float(f"{knot:.4g}")), "xx")

    return joined(map(shown, test.distinct("level", ["1", "2", "3"])), ", ")


def _finding(checked: Checked, tests: dict[str, View], alpha: float) -> str:
    level = f"the {plain(100 * alpha)}% level"
    if checked.view.is_shell:
        return f"Each numeric covariate's linearity is tested at {level}"
    untested = [name for name, test in tests.items() if missing(test, "p")]
    if len(untested) == len(tests):
        return "The linearity of no covariate could be tested"
    found = (
        f"Linearity fails at {level} for {checked.labels(checked.nonlinear)}"
        if checked.nonlinear
        else f"No covariate{' tested' * bool(untested)} departs from linearity at {level}"
    )
    return f"{found}; {checked.labels(untested)} could not be tested" if untested else found


def _refit(checked: Checked) -> Iterator[Block]:
    context, shell = checked.context, checked.view.is_shell
    linear, refit = checked.at("cox_adjusted"), checked.at("cox_splines")
    splined = checked.labels(checked.nonlinear) or "covariates that fail the test, if any"
    table = Table(
        checked.name("splines"),
        checked.caption("the treatment's hazard ratio with and without splines"),
        [["Adjusted model", "Parameters", f"Hazard ratio ({context.ci})", "p"]],
        [
            Row([label, view.count("parameters"), view.ratio(), view.p()])
            for label, view in (("Linear, as listed", linear), (f"Splines for {splined}", refit))
        ],
    )
    yield Paragraph(
        (
            (f"With restricted cubic splines for {splined}, the adjusted hazard ratio was ",),
            (refit.ratio(name=context.ci), ", against ", linear.ratio(), " in the linear model ("),
            (Reference(table.name), ")."),
        )
    )
    yield table
    shapes = {name: refit.at(variable=name) for name in checked.nonlinear}
    panels = [
        (f"{checked.label(name)}\nagainst the median, {flat(view.number('reference'))}", view)
        for name, view in shapes.items()
    ]
    yield from checked.panel_figures(
        "spline_shapes",
        "fitted splines",
        spline_figure,
        [("Each covariate that fails the test", refit)] if shell else panels,
        f"The solid line is the spline, with its knots and pointwise {context.ci}; the dashed line is the "
        "linear model. The other covariates are held fixed.",
        *(remark(view, "reference") for view in shapes.values()),
    )


def linearity_methods(checked: Checked) -> str:
    if not (settings := checked.settings.linearity):
        return ""
    return (
        "Martingale residuals of the adjusted model are plotted against each numeric covariate. Each in turn "
        f"becomes a restricted cubic spline with {settings.knots} knots at Harrell's quantiles (ties can "
        "move them or change their number), and its non-linear terms get a Wald test. Those that fail at "
        f"{plain(100 * settings.alpha)}% are splines together in a refitted model, which is reported beside "
        "the linear one and does not replace it."
    )
