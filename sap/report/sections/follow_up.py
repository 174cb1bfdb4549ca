"""The length of follow-up and the timing of losses, for the section on patient flow."""

from collections.abc import Iterator, Mapping
from functools import partial

from sap.plan.flow import TimeFollowed
from sap.report.context import Context, in_sentence, listed
from sap.report.document import Block, Figure, Paragraph, Row, Table, Text
from sap.report.figures.curves import Line, counts_at, curve_figure
from sap.report.sections.columns import WHY_WITHHELD, Columns, is_withheld
from sap.report.view import View


def _lines(columns: Columns, view: View, tables: Mapping[str, str]) -> tuple[list[Line], list[float]]:
    ticks = view.distinct("time", [0])
    lines = [
        Line(
            columns.context.arm(arm),
            view.at(arm=arm),
            {title: counts_at(view.at(arm=arm), ticks, statistic) for title, statistic in tables.items()},
        )
        for arm in columns.compared
    ]
    return lines, ticks


def _notes(context: Context, view: View, estimator: str) -> list[Text]:
    notes: list[Text] = [f"All randomised patients. {estimator}; bands are pointwise {context.ci}s."]
    if view.value("no_time"):
        notes.append(("Left out for a missing first or last date: ", view.count("no_time"), "."))
    return notes


def reverse_curve(columns: Columns) -> list[Block]:
    context = columns.context
    view, unit = context.at(analysis="follow_up"), context.plan.time_unit
    if is_withheld(view):
        return [Paragraph(f"Length of follow-up. {WHY_WITHHELD}", "note")]
    tables = {"Number at risk": "at_risk", "Censored by death before then": "died"}
    draw = partial(
        curve_figure, *_lines(columns, view, tables), context.time_axis, "Still followed (%)", rising=False
    )
    figure = Figure(
        context.name("reverse_kaplan_meier"),
        "Length of follow-up: reverse Kaplan-Meier estimate",
        draw,
        "The share of patients still followed over time, with the numbers at risk and censored by death",
        _notes(
            context, view, "The end of a living patient's follow-up is the event, and deaths are censored"
        ),
    )
    medians = (view.at(arm=arm).interval("median", 2 if unit == "years" else 1) for arm in columns.arms)
    rows = [Row([f"Median, {unit} ({context.ci})", *medians])]
    return [
        figure,
        Table(context.name("follow_up"), "Length of follow-up", [["", *columns.headings()]], rows),
    ]


def loss_incidence(columns: Columns, entry: TimeFollowed) -> Iterator[Block]:
    context = columns.context
    view = context.at(analysis="loss_incidence")
    caption = (
        f"Cumulative incidence of {listed([in_sentence(context.event(name)) for name in entry.loss], 'or')}"
    )
    if is_withheld(view):
        yield Paragraph(f"{caption}. {WHY_WITHHELD}", "note")
        return
    lines, ticks = _lines(columns, view, {"Number at risk": "at_risk"})
    draw = partial(curve_figure, lines, ticks, context.time_axis, "Cumulative incidence (%)", rising=True)
    notes = _notes(context, view, "Aalen-Johansen estimates with death competing")
    yield Figure(context.name("loss"), caption, draw, f"{caption} over time, with numbers at risk", notes)
    arms = [view.at(arm=arm) for arm in columns.arms]
    rows = [
        Row(["Events", *(arm.count("events") for arm in arms)]),
        Row(["Died first", *(arm.count("competing") for arm in arms)]),
    ]
    for time in ticks[1:]:
        cells = (arm.at(time=time).interval("incidence", scale=100) for arm in arms)
        rows.append(Row([f"At {context.duration(time)}, % ({context.ci})", *cells]))
    if view.is_shell:  # the times are those of the figure's axis, which follows the data
        cells = (arm.interval("incidence", scale=100) for arm in arms)
        rows.append(Row([f"At xx {context.plan.time_unit}, % ({context.ci}): a row for each time", *cells]))
    yield Table(context.name("loss_incidence"), caption, [["", *columns.headings()]], rows)
