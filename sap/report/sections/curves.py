"""Each arm's course over time: the curves, and the estimates read from them."""

from collections.abc import Iterator
from functools import partial

from matplotlib.figure import Figure as Drawing

from sap.plan.time_to_event import TimeToEvent
from sap.report import style
from sap.report.context import Context, Part, in_sentence
from sap.report.document import Block, Figure, Paragraph, Row, Section, Table
from sap.report.figures.curves import Line, counts_at, curve_figure, draw_step, scale_axes
from sap.report.figures.text import wrapped
from sap.report.view import View


def parts(context: Context) -> Iterator[Part]:
    for name, endpoint in context.in_detail(TimeToEvent).items():
        main = context.at(endpoint=name, population=endpoint.populations[0])
        blocks: list[Block] = [_figure(context, name, endpoint, main)]
        blocks += [_estimates(context, name, endpoint, population) for population in endpoint.populations]
        if endpoint.of:
            yield from (Part("endpoint", block, name) for block in blocks)
        else:
            yield Part("endpoint", Section("Events over time", blocks), name)
        if endpoint.components:
            yield Part("endpoint", _components(context, name, endpoint, main), name)
    if endpoints := context.plan.endpoints_of(TimeToEvent).values():
        yield Part("methods", Section("Curves over time", _methods(context, list(endpoints))))


def ticks_of(view: View, endpoint: TimeToEvent) -> list[float]:
    return view.at(analysis="at_risk").distinct("time", sorted({0, *endpoint.landmarks}))


def _figure(context: Context, name: str, endpoint: TimeToEvent, view: View) -> Figure:
    rising, label, ticks = endpoint.has_competing, context.endpoint(name), ticks_of(view, endpoint)
    analysis = "cumulative_incidence" if rising else "kaplan_meier"
    lines = [
        Line(
            context.arm(arm),
            view.at(analysis=analysis, arm=arm),
            {"Number at risk": counts_at(view.at(analysis="at_risk", arm=arm), ticks)},
        )
        for arm in context.plan.arms.names
    ]
    kind = "cumulative incidence" if rising else "Kaplan-Meier estimate"
    estimator = "Aalen-Johansen" if rising else "Kaplan-Meier"
    y_label = "Cumulative incidence (%)" if rising else "Free of the event (%)"
    return Figure(
        context.name(analysis, name),
        f"{label}: {kind}",
        partial(curve_figure, lines, ticks, context.time_axis, y_label, rising=rising),
        alt=f"The {kind} of {in_sentence(label)} over time in each arm, with numbers at risk",
        footnotes=[
            f"Population: {context.population(view.key.population)}. {estimator} estimates; "
            f"bands are pointwise {context.ci}s. The vertical axis is fitted to the curves."
        ],
    )


def _estimates(context: Context, name: str, endpoint: TimeToEvent, population: str) -> Table:
    arms = [context.at(endpoint=name, population=population, arm=arm) for arm in context.plan.arms.names]
    counts = {"Events": "events", "Competing events": "competing", "Censored": "censored"}
    rows = [
        Row([label, *(arm.at(analysis="events").count(statistic) for arm in arms)])
        for label, statistic in counts.items()
        if statistic != "competing" or endpoint.has_competing
    ]

    def at_landmarks(analysis: str, statistic: str) -> Iterator[Row]:
        for time in endpoint.landmarks:
            cells = (arm.at(analysis=analysis, time=time).interval(statistic, scale=100) for arm in arms)
            yield Row([f"At {context.duration(time)}, %", *cells], "indent")

    if endpoint.has_competing and endpoint.landmarks:
        rows.append(Row([f"Cumulative incidence ({context.ci})"], "group"))
        rows += at_landmarks("cumulative_incidence", "incidence")
    censoring = ", censoring competing events" if endpoint.has_competing else ""
    rows.append(Row([f"Free of the event{censoring} ({context.ci})"], "group"))
    rows += at_landmarks("kaplan_meier", "survival")
    unit = context.plan.time_unit
    decimals = 2 if unit == "years" else 1
    limits = ("median_lower", "median_upper")
    medians = (arm.at(analysis="kaplan_meier").interval("median", decimals, limits=limits) for arm in arms)
    rows.append(Row([f"Median, {unit}", *medians], "indent"))
    if horizon := endpoint.rmst_horizon:
        means = (arm.at(analysis="rmst", time=horizon).interval("rmst", decimals) for arm in arms)
        rows.append(Row([f"Restricted mean to {context.duration(horizon)}", *means], "indent"))
    if endpoint.landmarks:
        rows.append(Row(["Number at risk"], "group"))
        for time in endpoint.landmarks:
            cells = (arm.at(analysis="kaplan_meier", time=time).count("at_risk") for arm in arms)
            rows.append(Row([f"At {context.duration(time)}", *cells], "indent"))
    caution = "Censoring competing events overstates the risk; the cumulative incidence does not."
    return Table(
        context.name("estimates", name, population),
        f"{context.endpoint(name)}: events and estimates by arm, "
        f"{in_sentence(context.population(population))}",
        [["", *context.arm_headings(population)]],
        rows,
        [caution] if endpoint.has_competing else [],
    )


def _components(context: Context, name: str, endpoint: TimeToEvent, main: View) -> Section:
    view, rows = main.at(analysis="component_incidence"), []
    for cause in endpoint.definition.event:
        arms = [view.at(arm=arm, level=cause) for arm in context.plan.arms.names]
        rows += [
            Row([context.event(cause)], "group"),
            Row(["First events", *(arm.count("events") for arm in arms)], "indent"),
        ]
        for time in endpoint.landmarks:
            cells = (arm.at(time=time).interval("incidence", scale=100) for arm in arms)
            rows.append(Row([f"At {context.duration(time)}, % ({context.ci})", *cells], "indent"))
    caption = f"{context.endpoint(name)}: cumulative incidence of each first event"
    note = "Each patient counts once, for the first event, so the incidences add up to that of the composite."
    population = (
        f"Population: {context.population(main.key.population)}. Aalen-Johansen estimates with {context.ci}s."
    )
    draw = partial(_component_panels, context, endpoint, view, ticks_of(main, endpoint))
    return Section(
        "First events",
        [
            Figure(context.name("first_events", name), caption, draw, caption, [population]),
            Table(
                context.name("components", name),
                caption,
                [["", *context.arm_headings(main.key.population)]],
                rows,
                [note],
            ),
        ],
    )


def _component_panels(context: Context, endpoint: TimeToEvent, view: View, ticks: list[float]) -> Drawing:
    causes, arms = endpoint.definition.event, context.plan.arms.names
    rows = -(-len(causes) // 2)
    figure = style.canvas(0.6 + 1.8 * rows)
    curves = {(cause, arm): view.at(arm=arm, level=cause).series("curve") for cause in causes for arm in arms}
    for position, cause in enumerate(causes, 1):
        axes = figure.add_subplot(rows, 2, position)
        handles = [draw_step(axes, curves[cause, arm], style.line_style(i)) for i, arm in enumerate(arms)]
        scale_axes(axes, [curve for curve in curves.values() if curve is not None], ticks, rising=True)
        axes.set_title(wrapped(context.event(cause), 2.8, 9), loc="left")
    figure.legend(handles, [context.arm(arm) for arm in arms], loc="outside upper center", ncols=3)
    figure.supxlabel(context.time_axis, size=8.5)
    figure.supylabel("Cumulative incidence (%)", size=8.5)
    return figure


def _methods(context: Context, endpoints: list[TimeToEvent]) -> list[Block]:
    plan = context.plan
    sentences = [f"Times are in {plan.time_unit}; a year is 365.25 days and a month a twelfth of that."]
    if any(endpoint.dates for endpoint in endpoints):
        order = ", ".join(
            in_sentence(context.event(event)) for event in plan.events if event not in plan.follow_up.censor
        )
        sentences += [
            f"They count from {in_sentence(plan.scope.label(str(plan.origin)))}, which is day "
            f"{plan.follow_up.add_day:d}.",
            "Unless an endpoint says otherwise, events on the same day take priority in this order: "
            f"{order}.",
        ]
    sentences.append(
        f"Kaplan-Meier estimates have Greenwood's variance and {plan.methods.survival_ci} intervals, from "
        "which the limits of the median are read. A patient is at risk at a time if followed to that time "
        "or beyond. Nothing is estimated beyond an arm's last follow-up."
    )
    if any(endpoint.has_competing or endpoint.components for endpoint in endpoints):
        sentences.append(
            "Where events compete, risk is the Aalen-Johansen cumulative incidence, with Aalen's variance "
            "and log-log intervals."
        )
    if any(endpoint.rmst_horizon for endpoint in endpoints):
        sentences.append(
            "The restricted mean is the area under the Kaplan-Meier curve up to the planned horizon."
        )
    return [Paragraph(" ".join(sentences))]
