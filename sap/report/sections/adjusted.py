"""The adjusted Cox models."""

from collections.abc import Iterator

from sap.plan.scope import ARM
from sap.plan.time_to_event import TimeToEvent
from sap.report.context import Context, Part, in_sentence, listed
from sap.report.document import Block, Paragraph, Reference, Row, Section, Table
from sap.report.view import View

FEW_EVENTS_PER_PARAMETER = 10


def parts(context: Context) -> Iterator[Part]:
    endpoints = {name: entry for name, entry in context.in_detail(TimeToEvent).items() if entry.adjust}
    for name, endpoint in endpoints.items():
        blocks: list[Block] = []
        for arm in context.plan.arms.experimental:
            view = context.at(
                analysis="cox_adjusted", endpoint=name, population=endpoint.populations[0], arm=arm
            )
            table = _table(context, endpoint, view)
            blocks += [_sentence(context, view, table), table]
        yield Part("endpoint", Section("Adjusted model", blocks), name)
    if endpoints:
        yield Part("methods", Section("Adjusted models", [_methods(context, endpoints)]))


def _sentence(context: Context, view: View, table: Table) -> Paragraph:
    text = [
        f"Adjusted, the hazard ratio for {context.versus(view.key.arm)} was ",
        view.ratio(name=context.ci),
        (", from ", view.count("n"), " patients with complete data and ", view.count("events"), " events ("),
        (Reference(table.name), ")."),
    ]
    if (ratio := view.value("events_per_parameter")) is not None and ratio < FEW_EVENTS_PER_PARAMETER:
        number = view.number("events_per_parameter")
        text.append((" With ", number, " events for each parameter, the model may be overfitted."))
    return Paragraph(text)


def _table(context: Context, endpoint: TimeToEvent, view: View) -> Table:
    scope, tests = context.plan.scope, view.at(analysis="proportional_hazards_adjusted")
    rows = [Row([context.versus(view.key.arm), view.ratio(), view.p(), tests.at(variable=ARM).p()])]
    for name in endpoint.adjust:
        term, proportional = view.at(variable=name), tests.at(variable=name).p()
        if not (levels := scope.shape(name).levels):
            rows.append(Row([f"{scope.label(name)}, per unit", term.ratio(), term.p(), proportional]))
            continue
        labels = [scope.level_label(name, level) for level in levels]
        if len(levels) == 2:
            term = term.at(level=levels[1])
            rows.append(
                Row(
                    [
                        f"{scope.label(name)}: {labels[1]} against {labels[0]}",
                        term.ratio(),
                        term.p(),
                        proportional,
                    ]
                )
            )
            continue
        rows.append(Row([f"{scope.label(name)}, against {labels[0]}", "", "", proportional]))
        for level, label in zip(levels[1:], labels[1:], strict=True):
            rows.append(Row([label, term.at(level=level).ratio(), term.at(level=level).p()], "indent"))
    rows += [
        Row(["All terms", "", "", tests.p()], "total"),
        Row(["Events / patients", (view.count("events"), " / ", view.count("n"))]),
        Row(["Events for each parameter", view.number("events_per_parameter")]),
        Row(["Concordance (C-index)", view.number("c_index", 3)]),
    ]
    return Table(
        context.name("adjusted", view.key.endpoint, view.key.arm),
        f"{context.endpoint(view.key.endpoint)}: adjusted Cox model, {context.versus(view.key.arm)}",
        [["Term", f"Hazard ratio ({context.ci})", "p", "p for proportional\nhazards"]],
        rows,
    )


def _methods(context: Context, endpoints: dict[str, TimeToEvent]) -> Paragraph:
    sharing: dict[tuple[str, ...], list[str]] = {}
    for name, endpoint in endpoints.items():
        sharing.setdefault(endpoint.adjust, []).append(in_sentence(context.endpoint(name)))
    sentences = [
        f"For {listed(names)}, a second Cox model adjusts for "
        f"{listed([in_sentence(context.plan.scope.label(name)) for name in covariates])}."
        for covariates, names in sharing.items()
    ]
    sentences.append(
        "Such a model uses the patients with every covariate known. Numbers enter linearly, and categories "
        "against their first level. It supports the unadjusted analysis and decides nothing."
    )
    return Paragraph(" ".join(sentences))
