"""The state of follow-up, and the forecast of when the planned events will have occurred."""

from collections.abc import Iterator
from functools import partial

from matplotlib.figure import Figure as Drawing

from sap.plan.time_to_event import TimeToEvent
from sap.report import rounding, style
from sap.report.context import Context, Part, in_sentence
from sap.report.document import Figure, Paragraph, Row, Section, Strong, Table, Text
from sap.report.interim.accrual import calendar_axis
from sap.report.interim.path import date_of
from sap.report.sections.columns import columns_of
from sap.report.view import View

_STATES = {
    "events": "Had the event",
    "competing": "Had a competing event",
    "ended": "Observation ended, as by withdrawal",
    "overdue": "Not seen for over a year",
    "followed": "Still followed",
}
_METHOD = (
    "The forecast pools the arms, and assumes constant rates. Events and losses go on at the rates seen so "
    "far, and accrual at that of the last year until the planned number is reached. Losses are competing "
    "events, ends of observation and patients not seen for over a year. Each rate is drawn from its gamma "
    "posterior, and the rest of the trial is simulated from the plan's seed. Where the design gives an event "
    "rate, it counts as one event. The interval allows for chance and for doubt about the rates, but not for "
    "rates that change with time."
)


def parts(context: Context) -> Iterator[Part]:
    for name in context.at(analysis="state_of_follow_up").distinct("endpoint"):
        yield Part("patients", Section("Follow-up", [_follow_up(context, name)]))
    for name in context.at(analysis="forecast").distinct("endpoint"):
        view = context.at(analysis="forecast", endpoint=name)
        yield Part("answer", Paragraph(_sentence(context, view), "lead"))
        caption = f"{context.endpoint(name)}: events so far and forecast, both arms together"
        note = "The band is a pointwise 90% prediction interval."
        yield Part("summary", Figure("forecast", caption, partial(_draw, context, view), caption, [note]))
        yield Part("patients", Section("Forecast of events", [_table(context, view)]))
        yield Part("methods", Section("Forecast of events", [Paragraph(_METHOD)]))


def _follow_up(context: Context, name: str) -> Table:
    columns = columns_of(context, context.at(analysis="randomised"))
    views = [view.at(analysis="state_of_follow_up", endpoint=name) for view in columns.each()]
    unit, competing = context.plan.time_unit, context.plan.endpoints_of(TimeToEvent)[name].has_competing
    rows = [
        Row([label, *(view.count(state) for view in views)])
        for state, label in _STATES.items()
        if competing or state != "competing"
    ]
    rows += [
        Row(
            [
                f"Median follow-up, {unit}",
                *(view.number("median", 2 if unit == "years" else 1) for view in views),
            ]
        ),
        Row([f"Patient-{unit} observed", *(view.count("time_observed") for view in views)]),
    ]
    caption = f"Follow-up for {in_sentence(context.endpoint(name))}"
    return Table("follow-up", caption, [["Patients", *columns.headings()]], rows)


def _sentence(context: Context, view: View) -> Text:
    text: list[Text] = [
        Strong(f"{context.endpoint(view.key.endpoint)}:"),
        " ",
        view.count("events"),
        " of the ",
    ]
    text += [view.count("planned_events"), " planned events have occurred. "]
    if view.value("date_median") is None:
        return [*text, "At the present rates, the rest would not occur within 50 years."]
    month = partial(date_of, view, month_only=True)
    latest = month("date_upper") if view.value("date_upper") else "more than 50 years from now"
    text += ["The last is forecast for ", month("date_median"), " (90% prediction interval "]
    return [*text, month("date_lower"), " to ", latest, ")."]


def _table(context: Context, view: View) -> Table:
    names = ("median", "lower", "upper")
    rows = [
        Row(["Month", *(date_of(view, f"date_{name}", month_only=True) for name in names)]),
        Row([calendar_axis(context), *(view.number(f"time_{name}") for name in names)]),
    ]
    notes: list[Text] = [
        (
            f"Chance of reaching it within {context.duration(time)} of the first randomisation: ",
            view.at(time=time).shown("percent_chance", _chance, "xx"),
            "%.",
        )
        for time in view.distinct("time")
    ]
    header = [["", "Median", "5th centile", "95th centile"]]
    return Table(
        "forecast-table", "When the planned number of events is forecast to be reached", header, rows, notes
    )


def _chance(percent: float) -> str:
    return "<1" if percent < 1 else ">99" if percent > 99 else rounding.fixed(percent)


def _draw(context: Context, view: View) -> Drawing:
    figure = style.canvas(2.0, automatic_layout=False)
    axes = figure.add_axes((0.1, 0.21, 0.87, 0.76))
    observed, fan, target = view.series("observed"), view.series("fan"), view.value("planned_events") or 1
    assert observed is not None
    assert fan is not None
    look = style.line_style(0)
    axes.step(observed["time"], observed["events"], where="post", label="Observed", **look)
    axes.plot(fan["time"], fan["median"], label="Forecast", color=look["color"], linestyle="--")
    axes.fill_between(fan["time"], fan["lower"], fan["upper"], color=look["color"], alpha=0.14, linewidth=0)
    axes.axhline(target, color=style.GREY, linestyle=":", label="Planned events")
    median = view.value("time_median") or fan["time"].max()
    end = 1.05 * min(view.value("time_upper") or median * 2, median * 2, fan["time"].max())
    axes.set(xlabel=calendar_axis(context), ylabel="Events", xlim=(0, end), ylim=(0, 1.15 * target))
    axes.legend(loc="center left")
    return figure
