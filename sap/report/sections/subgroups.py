"""Subgroups: a forest plot, and its numbers as a table."""

from collections.abc import Iterator
from functools import partial

from sap.plan.time_to_event import TimeToEvent
from sap.report.context import Context, Part
from sap.report.document import Block, Figure, Heading, Paragraph, Reference, Row, Section, Table, Text
from sap.report.figures.forest import Entry, forest, interval_of
from sap.report.sections.verdict import events_of
from sap.report.view import View, flat


def parts(context: Context) -> Iterator[Part]:
    endpoints = {name: entry for name, entry in context.in_detail(TimeToEvent).items() if entry.subgroups}
    for name, endpoint in endpoints.items():
        blocks: list[Block] = []
        for arm in context.plan.arms.experimental:
            blocks += _blocks(
                context, endpoint, context.at(endpoint=name, population=endpoint.populations[0], arm=arm)
            )
        yield Part("endpoint", Section("Subgroups", blocks), name)
    if endpoints:
        text = (
            "The unadjusted Cox model is fitted within each level of each planned factor, among the "
            "patients whose level is known. One likelihood-ratio test for each factor asks whether the "
            "hazard ratio differs between its levels. Subgroups are exploratory, and no claim of "
            "non-inferiority is made within one."
        )
        yield Part("methods", Section("Subgroups", [Paragraph(text)]))


def _blocks(context: Context, endpoint: TimeToEvent, view: View) -> list[Block]:
    scope, name, arm, control = context.plan.scope, view.key.endpoint, view.key.arm, context.plan.arms.control
    overall = view.at(analysis="cox")
    lines: list[tuple[Row, View | None]] = [
        (Row(["All patients", events_of(view.at(arm=control)), events_of(view), overall.ratio()]), overall)
    ]
    for variable in endpoint.subgroups:
        factor = view.at(analysis="subgroup", variable=variable)
        lines.append((Row([scope.label(variable), "", "", "", factor.p("p_interaction")], "group"), None))
        for level in scope.shape(variable).levels:
            group = factor.at(level=level)
            cells = [
                scope.level_label(variable, level),
                _counts(group, "control"),
                _counts(group, "experimental"),
                group.ratio(),
            ]
            lines.append((Row(cells, "indent"), group))
    arms, ratio = [context.arm(control), context.arm(arm)], f"Hazard ratio\n({context.ci})"
    caption = f"{context.endpoint(name)} by subgroup, {context.versus(arm)}"
    header: list[list[str | Heading]] = [
        ["", Heading("Events / patients", 2), "", ""],
        ["Subgroup", *arms, ratio, "p for\ninteraction"],
    ]
    table = Table(context.name("subgroups", name, arm), caption, header, [row for row, _ in lines])
    entries = [_entry(row, estimate) for row, estimate in lines]
    draw = partial(
        forest,
        entries,
        arms,
        [ratio, "p inter-\naction"],
        axis="Hazard ratio (log scale)",
        favours=(context.arm(arm), context.arm(control)),
    )
    note = (
        f"Population: {context.population(view.key.population)}. Counts are events / patients. Cox model "
        "within each level; likelihood-ratio test of interaction. The notes are under ",
        Reference(table.name),
        ".",
    )
    return [
        Figure(context.name("forest", name, arm), caption, draw, f"Forest plot: {caption}", [note]),
        table,
    ]


def _counts(group: View, side: str) -> Text:
    return group.count(f"events_{side}"), " / ", group.count(f"n_{side}")


def _entry(row: Row, estimate: View | None) -> Entry:
    label, *cells = (flat(cell) for cell in row.cells)
    counts = [count.replace(" ", "") for count in cells[:2] if count]
    return Entry(
        label,
        counts,
        cells[2:],
        interval_of(estimate, "hr") if estimate else None,
        heading=row.style != "indent",
    )
