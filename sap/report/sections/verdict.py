"""The answer on the time-to-event endpoints: a sentence, the interval against the margin, and a table."""

from collections.abc import Iterator
from functools import partial

from sap.plan.time_to_event import TimeToEvent
from sap.report.context import Context, Part, in_sentence, joined
from sap.report.document import Figure, Heading, Paragraph, Row, Strong, Table, Text
from sap.report.figures.forest import Entry, forest, interval_of
from sap.report.rounding import plain
from sap.report.view import View, flat


def parts(context: Context) -> Iterator[Part]:
    compared = {
        name: entry
        for name, entry in context.in_detail(TimeToEvent).items()
        if entry.compare and not entry.of
    }
    primary = {name: entry for name, entry in compared.items() if context.plan.role(name) == "primary"}
    for name in primary:
        for arm in context.plan.arms.experimental:
            yield Part(
                "answer",
                Paragraph((Strong(f"{context.endpoint(name)}:"), " ", finding(context, name, arm)), "lead"),
            )
    if primary:
        yield Part("summary", _figure(context, primary))
    if compared:
        yield Part("summary", _table(context, compared))


def hazard_ratio_name(endpoint: TimeToEvent) -> str:
    return "cause-specific hazard ratio" if endpoint.has_competing else "hazard ratio"


def verdict_cell(view: View) -> Text:
    return view.shown("non_inferior", lambda shown: "Shown" if shown else "Not shown", "xxxx")


def events_of(view: View) -> Text:
    counts = view.at(analysis="events")
    return counts.count("events"), " / ", counts.count("n")


def finding(context: Context, name: str, arm: str) -> Text:
    """The result of one comparison in words, with whether the other populations agree."""
    endpoint = context.plan.endpoints_of(TimeToEvent)[name]
    main, *others = (
        context.at(analysis="cox", endpoint=name, population=each, arm=arm) for each in endpoint.populations
    )
    treated, control, margin = context.arm(arm), context.arm(context.plan.arms.control), endpoint.margin
    kind, estimate = hazard_ratio_name(endpoint), main.ratio(margin=margin, name=context.ci)
    if not main.is_shell and main.value("hr") is None:
        verdict = " No verdict on non-inferiority can be given." if margin else ""
        return f"No {kind} can be given for {context.versus(arm)}. {main.note('hr')}.{verdict}"
    if not margin:
        return f"For {context.versus(arm)} the {kind} was ", estimate, ", ", main.p_phrase(), "."
    shown, lower = main.value("non_inferior"), main.value("lower")
    if main.is_shell:
        claim, side = (
            f"{treated} [was / was not shown to be] non-inferior to {control}",
            "[is / is not] below",
        )
    elif shown:
        claim, side = f"{treated} was non-inferior to {control}", "is below"
    else:
        claim, side = f"Non-inferiority of {treated} to {control} was not shown", "is not below"
    limit = "whole interval is above" if lower and lower > margin else f"upper limit {side}"
    one_sided = main.p_phrase("p_non_inferiority", against=context.one_sided_alpha)
    sentence = (
        f"{claim}. The {kind} was ",
        estimate,
        f"; the {limit} the margin of {plain(margin)} (one-sided ",
        one_sided,
        ").",
    )
    return joined([sentence, *(_agreement(context, other, shown, margin) for other in others)])


def _agreement(context: Context, view: View, shown: float | None, margin: float) -> Text:
    opening = f"The {in_sentence(context.population(view.key.population))} analysis"
    if view.is_shell:
        return f"{opening} [agrees / does not agree]: ", view.ratio(), "."
    if view.value("non_inferior") is None:
        return f"{opening} gives no estimate, so it cannot confirm this."
    if view.value("non_inferior") == shown:
        return f"{opening} agrees: ", view.ratio(margin=margin), "."
    consequence = "so the conclusion holds only with reservation" if shown else "but it does not decide"
    return f"{opening} does not agree, {consequence}: ", view.ratio(margin=margin), "."


def _figure(context: Context, endpoints: dict[str, TimeToEvent]) -> Figure:
    arms, entries = context.plan.arms.experimental, []
    for name, endpoint in endpoints.items():
        entries.append(Entry(context.endpoint(name), heading=True, margin=endpoint.margin))
        for arm in arms:
            for population in endpoint.populations:
                view = context.at(analysis="cox", endpoint=name, population=population, arm=arm)
                names = [context.versus(arm)] * (len(arms) > 1 or len(endpoint.populations) == 1)
                names += [context.population(population)] * (len(endpoint.populations) > 1)
                ratio = flat(view.ratio(margin=endpoint.margin))
                entries.append(Entry(", ".join(names), (), [ratio], interval_of(view, "hr"), endpoint.margin))
    favours = (
        context.arm(arms[0]) if len(arms) == 1 else "experimental",
        context.arm(context.plan.arms.control),
    )
    has_margin = any(endpoint.margin for endpoint in endpoints.values())
    populations = dict.fromkeys(
        context.population(each) for entry in endpoints.values() for each in entry.populations
    )
    rule = " Non-inferiority is shown when the whole interval lies left of the shaded region." * has_margin
    caption = f"Hazard ratio with its {context.ci}" + " against the non-inferiority margin" * has_margin
    return Figure(
        "verdict",
        caption,
        partial(
            forest,
            entries,
            (),
            [f"Hazard ratio ({context.ci})"],
            axis="Hazard ratio (log scale)",
            favours=favours,
        ),
        alt=caption,
        footnotes=[f"Population: {'; '.join(populations)}. Unadjusted Cox model.{rule}"],
    )


def _table(context: Context, endpoints: dict[str, TimeToEvent]) -> Table:
    arms, control = context.plan.arms.experimental, context.plan.arms.control
    has_margin = any(endpoint.margin for endpoint in endpoints.values())
    rows = []
    for name, endpoint in endpoints.items():
        rows.append(Row([context.endpoint(name)], "group"))
        for arm in arms:
            for population in endpoint.populations:
                view = context.at(analysis="cox", endpoint=name, population=population, arm=arm)
                names = [context.arm(arm)] * (len(arms) > 1)
                names += [context.population(population)] * (len(arms) == 1 or len(endpoint.populations) > 1)
                cells = [
                    ", ".join(names),
                    events_of(view),
                    events_of(view.at(arm=control)),
                    view.ratio(margin=endpoint.margin),
                    view.p(),
                ]
                verdict = (
                    [view.shown("margin", plain, plain(endpoint.margin)), verdict_cell(view)]
                    if endpoint.margin
                    else []
                )
                rows.append(Row([*cells, *verdict], "indent"))
    treated = context.arm(arms[0]) if len(arms) == 1 else "Experimental"
    header: list[list[str | Heading]] = [
        ["", Heading("Events / patients", 2), "", "", *[Heading("Non-inferiority", 2)] * has_margin],
        [
            "Endpoint",
            treated,
            context.arm(control),
            f"Hazard ratio\n({context.ci})",
            "p",
            *["Margin", "Verdict"] * has_margin,
        ],
    ]
    note = "The p value is two-sided, for a hazard ratio of 1."
    return Table("summary-time-to-event", "Time-to-event endpoints", header, rows, [note])
