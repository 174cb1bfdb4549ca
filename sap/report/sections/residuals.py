"""The residual plots of a Cox model."""

from collections.abc import Iterator
from functools import partial

from sap.plan.scope import ARM
from sap.report.document import Block, Paragraph, Reference, Row, Table, Text
from sap.report.figures.model_checks import influence_figure, schoenfeld_figure
from sap.report.sections.checked_model import THINNED, Checked, missing, remark
from sap.report.view import View, flat

_READING = (
    "The solid line is a loess smooth of all the residuals, and estimates the log hazard ratio at each time; "
    "the dashed line is the model's constant one."
)


def proportional_hazards(checked: Checked) -> Iterator[Block]:
    draw = partial(schoenfeld_figure, time_label=checked.context.time_axis)
    test, residuals = checked.at("proportional_hazards"), checked.at("schoenfeld")
    figures = list(
        checked.panel_figures(
            "schoenfeld",
            "scaled Schoenfeld residuals of the treatment, unadjusted model",
            draw,
            [(f"{checked.versus}: {flat(test.p_phrase())}", residuals.at(variable=ARM))],
            _READING,
            THINNED,
            remark(residuals, "events"),
        )
    )
    text = [checked.opening, _test("In the unadjusted model", "the treatment's effect", test)]
    text.append((" (", Reference(figures[0].name), ")."))
    if checked.endpoint.adjust:
        tests, residuals = checked.at("proportional_hazards_adjusted"), checked.at("schoenfeld_adjusted")
        terms = (ARM, *checked.endpoint.adjust)
        several = any(len(checked.context.plan.scope.shape(name).levels) > 2 for name in terms[1:])
        panels = [
            (
                f"{checked.label(term)}\n{flat(tests.at(variable=term).p_phrase())}",
                residuals.at(variable=term),
            )
            for term in terms
        ]
        figures += checked.panel_figures(
            "schoenfeld_adjusted",
            "scaled Schoenfeld residuals, adjusted model",
            draw,
            panels,
            _READING,
            "For a category of three or more levels, the line is a multiplier of their joint effect."
            * several,
            "The p values are not adjusted for their number.",
            THINNED,
            remark(residuals, "events"),
        )
        text += [_test(" In the adjusted model", "any term's effect", tests), " ("]
        text.append((Reference(figures[1].name), ")."))
        if checked.settings.fallback:
            text.append(" The choice of model rests on the unadjusted test alone.")
    yield Paragraph(text)
    yield from figures


def _test(where: str, effect: str, test: View) -> Text:
    if missing(test, "p"):
        return f"{where}, a change in {effect} over time could not be tested"
    return f"{where}, the test for a change in {effect} with log time gave ", test.p_phrase()


def outliers(checked: Checked) -> Iterator[Block]:
    view = checked.at("residuals")
    figure = checked.figure(
        "influence",
        f"deviance residuals and dfbeta, {checked.model}",
        partial(influence_figure, view),
        "Observations are the model's patients in order of their identifiers.",
        THINNED,
        remark(view, "dfbeta_max"),
    )

    def span(name: str, decimals: int) -> Text:
        if missing(view, f"{name}_min"):
            return view.number(f"{name}_min")
        return view.number(f"{name}_min", decimals), " to ", view.number(f"{name}_max", decimals)

    table = Table(
        checked.name("residuals"),
        checked.caption("summary of the residuals"),
        [["", checked.model[0].upper() + checked.model[1:]]],
        [
            Row(["Events / patients", (view.count("events"), " / ", view.count("n"))]),
            Row(["Deviance residuals"], "group"),
            Row(["Mean", view.number("deviance_mean", 2)], "indent"),
            Row(["Standard deviation", view.number("deviance_sd", 2)], "indent"),
            Row(["Range", span("deviance", 2)], "indent"),
            Row(["dfbeta of the treatment"], "group"),
            Row(["Range, log hazard ratio", span("dfbeta", 3)], "indent"),
            Row(["Largest, in standard errors", view.number("dfbetas_largest", 2)], "indent"),
        ],
    )
    yield Paragraph(
        (
            f"{checked.opening}Deviance residuals show patients whom the model fits badly, and dfbeta how "
            "far the treatment's log hazard ratio would fall without each patient (",
            (Reference(figure.name), ", ", Reference(table.name), "). "),
            "There is no pass mark: under heavy censoring even a correct model gives skewed deviance "
            "residuals, with a standard deviation other than 1.",
        )
    )
    yield from (figure, table)


def residual_methods(checked: Checked) -> str:
    return checked.settings.residuals * (
        "Scaled Schoenfeld residuals are plotted against log time with a loess smooth (span two thirds, no "
        "robustness iterations), beside Grambsch and Therneau's score test of a zero slope. Deviance "
        f"residuals and the treatment's dfbeta come from the {checked.model}."
    )
