"""The adjusted Cox model as a predictor of risk: bootstrap validation and the nomogram."""

from collections.abc import Iterator
from functools import partial

from sap.report.context import Context, Part
from sap.report.document import Block, Paragraph, Reference, Row, Section, Table
from sap.report.figures.model_checks import calibration_figure
from sap.report.sections.checked_model import Checked, by_wording, checked_endpoints, missing, remark
from sap.report.sections.nomogram import nomogram, nomogram_methods


def parts(context: Context) -> Iterator[Part]:
    endpoints = checked_endpoints(context)
    for name, comparisons in endpoints.items():
        settings = comparisons[0].settings
        for title, wanted, blocks in (
            ("Bootstrap validation", settings.validation, _validation),
            ("Nomogram", settings.nomogram, nomogram),
        ):
            if wanted:
                own = [block for checked in comparisons for block in blocks(checked)]
                yield Part("endpoint", Section(title, own), name)
    methods: list[Block] = [
        Paragraph(text)
        for words in (_model_methods, _validation_methods, nomogram_methods)
        for text in by_wording(endpoints, words)
    ]
    if methods:
        yield Part("methods", Section("Prediction of risk", methods))


def _validation(checked: Checked) -> Iterator[Block]:
    view = checked.at("validation")
    opening = f"{checked.opening}The model validated is {checked.prediction_model}. "
    if missing(view, "failed"):
        yield Paragraph(f"{opening}It has no results. {remark(view, 'failed')}")
        return
    c_index, slope = view.at(variable="c_index"), view.at(variable="slope")
    statistics = ("apparent", "optimism", "corrected", "monte_carlo_se")
    table = Table(
        checked.name("validation"),
        checked.caption("bootstrap validation"),
        [["", "Apparent", "Optimism", "Corrected", "Monte Carlo SE"]],
        [
            *(
                Row([label, *(measure.number(each, 4 if each.endswith("se") else 3) for each in statistics)])
                for label, measure in (("C-index", c_index), ("Calibration slope", slope))
            ),
            Row(["Events / patients", (view.count("events"), " / ", view.count("n"))]),
            Row(["Failed fits / samples", (view.count("failed"), " / ", view.count("resamples"))]),
        ],
        ["A slope below 1 means that the model's predictions are too extreme."],
    )
    yield Paragraph(
        (
            (opening, "Corrected for optimism, its C-index was ", c_index.number("corrected", 3)),
            (" (apparent ", c_index.number("apparent", 3), ") and its calibration slope "),
            (slope.number("corrected", 2), " (", Reference(table.name), "). The fit failed in "),
            (view.count("failed"), " of ", view.count("resamples"), " bootstrap samples."),
        )
    )
    yield table
    yield from _calibration(checked)


def _calibration(checked: Checked) -> Iterator[Block]:
    context, settings = checked.context, checked.settings.validation
    view, when = checked.at("calibration", time=checked.horizon), context.duration(checked.horizon)
    assert settings
    if missing(view, "groups"):
        yield Paragraph(f"At {when}: {remark(view, 'groups')}")
        return
    groups = view.distinct("level", [str(number + 1) for number in range(settings.groups)])
    competing = checked.endpoint.has_competing * "Both risks treat competing events as censoring."
    yield checked.figure(
        "calibration",
        f"calibration at {when}",
        partial(calibration_figure, view, groups, when),
        f"Each point is a group of patients with like predictions, with the {context.ci} of its "
        "Kaplan-Meier risk.",
        competing,
        remark(view, "groups"),
    )
    rows = [
        Row(
            [
                group,
                (own.count("events"), " / ", own.count("n")),
                own.number("predicted", scale=100),
                own.interval("observed", scale=100),
                own.number("corrected", scale=100),
            ]
        )
        for group in groups
        for own in [view.at(level=group)]
    ]
    headings = ["Group", f"Events by {when}\n/ patients", "Predicted, %", f"Observed, %\n({context.ci})"]
    yield Table(
        checked.name("calibration_groups"),
        checked.caption(f"predicted and observed risk at {when}"),
        [[*headings, "Observed,\ncorrected, %"]],
        rows,
        [competing] if competing else [],
    )


def _model_methods(checked: Checked) -> str:
    settings = checked.settings
    if not (settings.validation or settings.nomogram):
        return ""
    splines = settings.linearity and settings.linearity.adopt
    form = "with splines for the covariates that fail the test of linearity" if splines else "as listed"
    strata = (
        " The model is stratified: each stratum has its own baseline risk, and the C-index compares patients "
        "within strata only."
    )
    return (
        f"Risk is predicted by the adjusted Cox model of complete cases, {form}."
        f"{strata * bool(checked.endpoint.strata)}"
    )


def _validation_methods(checked: Checked) -> str:
    if not (settings := checked.settings.validation):
        return ""
    chosen = checked.settings.linearity and checked.settings.linearity.adopt
    return (
        f"The model is refitted to {settings.resamples:,} bootstrap samples of patients, drawn from the "
        "plan's seed. Optimism is the mean of how much better each fit does on its own sample than on the "
        "original patients, and is taken from Harrell's C-index, the calibration slope, and the "
        f"Kaplan-Meier risk at {checked.context.duration(checked.horizon)} in up to {settings.groups} "
        "groups of predicted risk. Samples in which a coefficient is infinite or not identified are "
        "counted and left out."
    ) + (" The choice of splines is not repeated in the samples, so some optimism remains." if chosen else "")
