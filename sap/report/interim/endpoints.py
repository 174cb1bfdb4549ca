"""The endpoints by arm, for the closed report."""

from collections.abc import Iterator

from sap.plan.time_to_event import TimeToEvent
from sap.report.context import Context, Part
from sap.report.document import Paragraph, Reference, Row, Table, Text
from sap.report.sections import curves
from sap.report.sections.verdict import events_of
from sap.report.view import View


def parts(context: Context) -> Iterator[Part]:
    plan = context.plan
    if not plan.endpoints:
        return
    if not context.at(analysis="rule").distinct("arm"):
        yield Part(
            "answer", Paragraph("The outcomes are described by arm. No stopping bound applies at this look.")
        )
    timed = plan.endpoints_of(TimeToEvent)
    others = [name for name in plan.endpoints if name not in timed]
    primary = [name for name in others if plan.role(name) == "primary"]
    if timed:
        yield Part("summary", _times(context, timed))
    for name in others:
        sentence, table = _other(context, name)
        if name in primary:
            yield Part("summary", table)
        else:
            yield from (Part("endpoint", block, name) for block in (sentence, table))
    yield from curves.parts(context)


def _times(context: Context, endpoints: dict[str, TimeToEvent]) -> Table:
    arms, rows = context.plan.arms, []
    for name, endpoint in endpoints.items():
        view = context.at(endpoint=name, population=endpoint.populations[0])
        counts = [events_of(view.at(arm=arm)) for arm in arms.names]
        ratios = [view.at(analysis="cox", arm=arm).ratio() for arm in arms.experimental if endpoint.compare]
        rows.append(Row([context.endpoint(name), *counts, *ratios]))
    ratio_headings = [f"Hazard ratio ({context.ci}),\n{context.versus(arm)}" for arm in arms.experimental]
    header = [["Events / patients", *map(context.arm, arms.names), *ratio_headings]]
    note = "The intervals do not allow for the looks."
    return Table("outcomes", "Time-to-event endpoints by arm", header, rows, [note])


def _other(context: Context, name: str) -> tuple[Paragraph, Table]:
    endpoint = context.plan.endpoints[name]
    population = endpoint.populations[0]
    overall = context.at(analysis="outcome", endpoint=name, population=population)
    views = [overall.at(arm=arm) for arm in context.plan.arms.names]
    is_binary = overall.at(level="Yes").has("n")

    def cell(view: View) -> Text:
        return (
            view.at(level="Yes").count_percent()
            if is_binary
            else view.interval("median", getattr(endpoint, "decimals", 1), limits=("q1", "q3"))
        )

    rows = [
        Row([context.endpoint(name) if is_binary else "Median (quartiles)", *map(cell, views)]),
        Row(["Not known", *(view.count("missing") for view in views)]),
    ]
    if overall.value("not_applicable"):
        rows.append(Row(["Does not apply", *(view.count("not_applicable") for view in views)]))
    header = [["", *context.arm_headings(population)]]
    table = Table(context.name("outcome", name), f"{context.endpoint(name)} by arm", header, rows)
    what = "counts the patients with" if is_binary else "gives the median of"
    sentence = (
        f" {what} the outcome “{context.endpoint(name)}” in each arm, among those for whom it is known so "
        "far. No test is made."
    )
    return Paragraph((Reference(table.name), sentence)), table
