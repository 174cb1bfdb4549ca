"""Accrual against the plan, overall and by site."""

from collections.abc import Iterator
from functools import partial

from matplotlib.figure import Figure as Drawing

from sap.report import style
from sap.report.context import Context, Part
from sap.report.document import Block, Figure, Paragraph, Row, Section, Strong, Table, Text
from sap.report.interim.edition import Edition
from sap.report.interim.path import date_of
from sap.report.sections.columns import Columns, columns_of
from sap.report.view import View

_AGAINST_PLAN = {
    "planned": "Planned\nby now",
    "percent_of_planned": "% of\nplanned",
    "target": "Final\ntarget",
}


def parts(context: Context, edition: Edition) -> Iterator[Part]:
    columns = columns_of(context, context.at(analysis="accrual"))
    view, caption = columns.view, "Patients randomised over time"
    yield Part("answer", Paragraph(_sentence(view), "body" if edition.closed else "lead"))
    caption += " against the plan" * (view.series("planned") is not None)
    figure = Figure("accrual", caption, partial(_draw, context, view), caption)
    blocks: list[Block] = [_sites(context, columns), _time_in_trial(context, columns)]
    if not edition.closed:
        yield Part("summary", figure)
    yield Part("patients", Section("Accrual", blocks))


def _sentence(view: View) -> Text:
    text: list[Text] = [Strong("Accrual:"), " ", view.count("patients")]
    text += [(" of ", view.count("target"))] if view.has("target") else []
    text += [" patients have been randomised since ", date_of(view, "first")]
    if view.has("planned") and view.value("planned"):
        text += [
            ", ",
            view.count("percent_of_planned"),
            "% of the ",
            view.count("planned"),
            " planned by now",
        ]
    return [
        *text,
        ". The recent rate is ",
        view.number("recent_per_month"),
        " a month.",
    ]


def _sites(context: Context, columns: Columns) -> Table:
    site = context.plan.monitoring.site if context.plan.monitoring else None
    levels = columns.view.at(variable=site).distinct("level") if site else []
    lines = [
        (context.plan.scope.level_label(str(site), level), {"variable": site, "level": level})
        for level in levels
    ]
    lines.append(("All sites" if site else "Randomised", {}))
    shown = [name for name in _AGAINST_PLAN if any(columns.view.at(**key).has(name) for _, key in lines)]
    rows = []
    for label, key in lines:
        overall = columns.view.at(**key)
        counts = [view.count("patients") for view in columns.each(**key)]
        planned = [overall.count(name) if overall.has(name) else "" for name in shown]
        rows.append(Row([label, *counts, *planned], "body" if key else "total"))
    arms = ["Randomised"] if columns.pooled else list(map(context.arm, columns.arms))
    header = [context.plan.scope.label(site) if site else "", *arms, *(_AGAINST_PLAN[name] for name in shown)]
    note = "The recent rate is that of the last year, or since the start if that is less."
    return Table("accrual-table", "Accrual" + " by site" * bool(site), [header], rows, [note])


def _time_in_trial(context: Context, columns: Columns) -> Table:
    views = [view.at(analysis="time_in_trial") for view in columns.each()]
    decimals = 2 if context.plan.time_unit == "years" else 1
    rows = [
        Row(
            [
                "Median (quartiles)",
                *(view.interval("median", decimals, limits=("q1", "q3")) for view in views),
            ]
        ),
        Row(["Longest", *(view.number("max", decimals) for view in views)]),
    ]
    caption = f"Potential follow-up: {context.plan.time_unit} from randomisation to the cut-off"
    return Table("time-in-trial", caption, [["", *columns.headings()]], rows)


def calendar_axis(context: Context) -> str:
    return f"{context.plan.time_unit.title()} since the first randomisation"


def _draw(context: Context, view: View) -> Drawing:
    figure = style.canvas(2.0, automatic_layout=False)
    axes = figure.add_axes((0.1, 0.21, 0.87, 0.76))
    observed, planned = view.series("observed"), view.series("planned")
    assert observed is not None
    axes.step(observed["time"], observed["patients"], where="post", label="Randomised", **style.line_style(0))
    if planned is not None:
        axes.plot(planned["time"], planned["patients"], label="Planned", color=style.GREY, linestyle="--")
    axes.set(xlabel=calendar_axis(context), ylabel="Patients", xlim=(0, None), ylim=(0, None))
    axes.grid(axis="y")
    axes.legend(loc="upper left")
    return figure
