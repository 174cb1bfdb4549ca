"""The comparison of arms on each time-to-event endpoint, and its sensitivity analyses."""

from collections.abc import Callable, Iterator

from sap.plan.time_to_event import TimeToEvent
from sap.report.context import Context, Part, in_sentence, listed
from sap.report.document import Block, Heading, Paragraph, Row, Section, Table, Text
from sap.report.rounding import plain
from sap.report.sections.verdict import events_of, finding, hazard_ratio_name, verdict_cell
from sap.report.view import View

_NOT_PLANNED = "\N{EM DASH}"


def parts(context: Context) -> Iterator[Part]:
    compared = {name: entry for name, entry in context.in_detail(TimeToEvent).items() if entry.compare}
    for name, endpoint in compared.items():
        blocks: list[Block] = [
            Paragraph(finding(context, name, arm)) for arm in context.plan.arms.experimental
        ]
        blocks += _cautions(context, name, endpoint)
        blocks.append(_table(context, name, endpoint))
        if endpoint.of:
            yield from (Part("endpoint", block, name) for block in blocks)
        else:
            yield Part("endpoint", Section("Comparison of the arms", blocks), name)
    for name in context.plan.endpoints:
        if table := _sensitivity(context, name):
            yield Part("endpoint", Section("Sensitivity analyses", [table]), name)
    if compared:
        yield Part("methods", Section("Comparisons of time to event", _methods(context, compared)))


def _cautions(context: Context, name: str, endpoint: TimeToEvent) -> Iterator[Paragraph]:
    for arm in context.plan.arms.experimental:
        test = context.at(
            analysis="proportional_hazards", endpoint=name, population=endpoint.populations[0], arm=arm
        )
        if (p := test.value("p")) is not None and p < 0.05:
            text = f"For {context.versus(arm)} the hazards do not appear proportional (", test.p_phrase(), ")"
            yield Paragraph((text, ", so the hazard ratio is an average over follow-up."), "note")


def _table(context: Context, name: str, endpoint: TimeToEvent) -> Table:
    arms, populations = context.plan.arms.experimental, endpoint.populations
    columns = [context.at(endpoint=name, arm=arm, population=each) for arm in arms for each in populations]
    ci, margin, unit = context.ci, endpoint.margin, context.plan.time_unit

    def row(label: str, analysis: str, cell: Callable[[View], Text], time: float | None = None) -> Row:
        return Row([label, *(cell(column.at(analysis=analysis, time=time)) for column in columns)], "indent")

    rows = [
        Row(["Cox model, unadjusted"], "group"),
        row("Events / patients", "cox", lambda view: (view.count("events"), " / ", view.count("n"))),
        row(
            f"{hazard_ratio_name(endpoint).capitalize()} ({ci})",
            "cox",
            lambda view: view.ratio(margin=margin),
        ),
        row("p for a ratio of 1, two-sided", "cox", View.p),
    ]
    if margin:
        alpha = context.one_sided_alpha
        rows += [
            row(
                f"p for the margin of {plain(margin)}, one-sided",
                "cox",
                lambda v: v.p("p_non_inferiority", against=alpha),
            ),
            row("Non-inferiority", "cox", verdict_cell),
        ]
    rows += [
        row("p for proportional hazards", "proportional_hazards", View.p),
        row("p by the log-rank test", "log_rank", View.p),
    ]
    if endpoint.has_competing:
        rows += [
            Row(["Cumulative incidence"], "group"),
            row(f"Subdistribution hazard ratio ({ci})", "fine_gray", View.ratio),
            row("p by Gray's test", "gray", View.p),
        ]
    if endpoint.landmarks:
        rows.append(Row([f"Difference in risk, percentage points ({ci})"], "group"))
        for time in endpoint.landmarks:
            rows.append(
                row(
                    f"At {context.duration(time)}",
                    "risk_difference",
                    lambda v: v.interval("difference", scale=100),
                    time,
                )
            )
    rows += [
        Row(
            ["Measures of time" + (", censoring competing events" if endpoint.has_competing else "")], "group"
        ),
        row(f"Weibull time ratio ({ci})", "aft_weibull", lambda view: view.ratio("time_ratio")),
    ]
    if horizon := endpoint.rmst_horizon:
        label = f"Difference in restricted mean to {context.duration(horizon)} ({ci})"
        rows.append(
            row(
                label,
                "rmst_difference",
                lambda v: v.interval("difference", 2 if unit == "years" else 1),
                horizon,
            )
        )
    header: list[list[str | Heading]] = [
        ["", *(Heading(context.versus(arm), len(populations)) for arm in arms)]
    ]
    if len(populations) > 1:
        header.append(["", *(context.population(each) for _ in arms for each in populations)])
    note = (
        "Ratios are experimental over control, and differences experimental minus control. Events come "
        "later in the experimental arm if the hazard ratio is below 1, or the time ratio above 1."
    )
    return Table(
        context.name("comparison", name),
        f"{context.endpoint(name)}: comparison of the arms",
        header,
        rows,
        [note],
    )


def _sensitivity(context: Context, parent: str) -> Table | None:
    endpoints = context.plan.endpoints_of(TimeToEvent)
    brief = {
        name: entry for name, entry in endpoints.items() if entry.of == parent and entry.role == "sensitivity"
    }
    if not brief:
        return None
    control, arms, rows = context.plan.arms.control, context.plan.arms.experimental, []
    several = len(arms) > 1
    times = {max(endpoint.landmarks) for endpoint in brief.values() if endpoint.landmarks}
    for arm in arms:
        rows += [Row([context.versus(arm)], "group")] * several
        for name, endpoint in brief.items():
            for population in endpoint.populations:
                view = context.at(endpoint=name, population=population, arm=arm)
                cox = view.at(analysis="cox")
                both = [view.at(arm=each) for each in (control, arm)]
                risks = [_last_risk(context, endpoint, each, len(times) > 1) for each in both if times]
                suffix = (
                    f", {in_sentence(context.population(population))}"
                    if len(endpoint.populations) > 1
                    else ""
                )
                ratio = cox.ratio(margin=endpoint.margin) if endpoint.compare else ""
                cells = [context.endpoint(name) + suffix, *map(events_of, both), *risks, ratio]
                cells += [verdict_cell(cox)] if endpoint.margin else []
                rows.append(Row(cells, "indent" if several else "body"))
    pair = [context.arm(control), "Experimental" if several else context.arm(arms[0])]
    risk = f"Risk at {context.duration(max(times))}, %" if len(times) == 1 else "Risk, %"
    groups = [Heading(title, 2) for title in ("Events / patients", *[risk] * bool(times))]
    verdicts = any(endpoint.margin for endpoint in brief.values())
    header: list[list[str | Heading]] = [
        ["", *groups, "", *[""] * verdicts],
        ["Analysis", *pair * len(groups), f"Hazard ratio\n({context.ci})", *["Non-inferiority"] * verdicts],
    ]
    key = "Hazard ratios are experimental over control."
    if times and not all(endpoint.landmarks for endpoint in brief.values()):
        key += " A dash means that the plan sets no time at which to give the risk."
    notes = [
        f"{context.endpoint(name)}: {entry.description.strip()}"
        for name, entry in brief.items()
        if entry.description
    ]
    return Table(
        context.name("sensitivity", parent),
        f"{context.endpoint(parent)}: sensitivity analyses",
        header,
        rows,
        [key, *notes],
    )


def _last_risk(context: Context, endpoint: TimeToEvent, view: View, with_time: bool) -> Text:
    if not endpoint.landmarks:
        return _NOT_PLANNED
    time = max(endpoint.landmarks)
    analysis, statistic = (
        ("cumulative_incidence", "incidence") if endpoint.has_competing else ("kaplan_meier", "risk")
    )
    risk = view.at(analysis=analysis, time=time).number(statistic, scale=100)
    return risk, f" at {context.duration(time)}" * with_time


def _methods(context: Context, endpoints: dict[str, TimeToEvent]) -> list[Block]:
    plan = context.plan
    sentences = [
        "Each experimental arm is compared with control on those two arms alone."
        * (len(plan.arms.experimental) > 1),
        f"Hazard ratios come from a Cox model with the arm as its only term, {plan.methods.ties.title()}'s "
        "method for ties and a Wald interval; the log-rank test stands beside it.",
    ]
    for name, endpoint in endpoints.items():
        if endpoint.strata:
            strata = listed([in_sentence(plan.scope.label(variable)) for variable in endpoint.strata])
            sentences.append(f"For {in_sentence(context.endpoint(name))}, both are stratified by {strata}.")
    if margins := [
        f"{plain(e.margin)} for {in_sentence(context.endpoint(n))}" for n, e in endpoints.items() if e.margin
    ]:
        sentences.append(
            f"Non-inferiority is concluded when the upper limit of the two-sided {context.ci} of the "
            f"unadjusted hazard ratio, unrounded, is below the margin: {listed(margins)}. This is a "
            f"one-sided test at {plain(100 * context.one_sided_alpha)}%."
        )
    if any(endpoint.has_competing for endpoint in endpoints.values()):
        sentences.append(
            "Where events compete, the Cox model censors them and so gives a cause-specific hazard ratio; "
            "Gray's test and the Fine-Gray model, both unstratified, compare the cumulative incidences."
        )
    sentences.append(
        "Proportional hazards are tested by the score test for an interaction with log time. The Weibull "
        "accelerated failure time model is unstratified. No adjustment is made for multiple comparisons."
    )
    return [Paragraph(" ".join(filter(None, sentences)))]
