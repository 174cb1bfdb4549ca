"""The open or the closed report of a look, from its results."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sap.plan.model import Plan
from sap.plan.monitoring import Look
from sap.report.assemble import assemble
from sap.report.context import Context, Part, listed
from sap.report.document import Block, Bullets, Document, Paragraph, Section, Table
from sap.report.interim import accrual, endpoints, forecast, rule, thresholds
from sap.report.interim.edition import Edition
from sap.report.interim.path import look_title, trigger_words
from sap.report.provenance import Provenance
from sap.report.sections import adverse_events, conduct
from sap.report.sections.baseline import variable_rows
from sap.report.sections.columns import columns_of
from sap.report.view import View
from sap.results import Results

_TOPICS = {
    "accrual": "accrual",
    "baseline": "baseline characteristics",
    "conduct": "the conduct of the trial",
    "safety": "adverse events",
}


def document(
    plan: Plan, results: Results, edition: Edition, provenance: Provenance, warnings: Sequence[str]
) -> Document:
    """`warnings` are those that a reader should see on the first page."""
    context, look = Context(plan, View(results)), _look(plan, edition)
    side = "Closed" if edition.closed else "Open"
    marks = ["Closed: committee only"] * edition.closed + ["Arms coded"] * edition.coded
    if not edition.closed:
        # The data's checksums change with the arms. They stay in the manifest, and the report is the same
        # whichever way the patients were allocated.
        provenance = replace(provenance, inputs={})
    parts = [
        *_parts(context, edition, look),
        *(Part("answer", Paragraph(text, "warning")) for text in warnings),
    ]
    subtitle = f"{side} report. {look_title(edition.name, look)}"
    return assemble(context, parts, provenance, subtitle, [*marks, *provenance.marks(plan)])


def _look(plan: Plan, edition: Edition) -> Look:
    assert plan.monitoring is not None
    return plan.monitoring.looks[edition.name]


def _parts(context: Context, edition: Edition, look: Look) -> Iterator[Part]:
    if edition.closed:
        if look.is_test(edition.whole_plan):
            yield from rule.parts(context, edition)
        yield from thresholds.parts(context, look)
    if "accrual" in look.shows:
        yield from accrual.parts(context, edition)
    if context.plan.baseline:
        yield Part("patients", Section("Baseline characteristics", [_baseline(context)]))
    yield from conduct.parts(context)
    yield from forecast.parts(context)
    if edition.closed:
        yield from endpoints.parts(context)
    yield from adverse_events.parts(context)
    yield Part("answer", Paragraph(_notice(edition, look), "note"))
    yield Part("methods", Section("This look", list(_about(context, edition, look))))
    if omissions := list(_omissions(edition, look)):
        yield Part("methods", Section("What this report leaves out", omissions))


def _baseline(context: Context) -> Table:
    columns = columns_of(context, context.at(analysis="randomised"))
    views = [context.at(analysis="baseline", arm=arm) for arm in columns.arms]
    rows = [row for name in context.plan.baseline for row in variable_rows(context, name, views)]
    note = "All those randomised. Values are number (%) or median (quartiles)."
    return Table(
        "baseline", "Baseline characteristics", [["Characteristic", *columns.headings()]], rows, [note]
    )


def _notice(edition: Edition, look: Look) -> str:
    if edition.closed:
        text = (
            "These findings are advice. The committee weighs them with all the other evidence, and "
            "decides what to recommend."
        )
        text += " The arms are coded; the key is in a separate file." * edition.coded
    else:
        text = "Nothing here is by arm: the report was computed without the allocation."
    return text + " This look shows no outcome data." * ("outcomes" not in look.shows)


def _about(context: Context, edition: Edition, look: Look) -> Iterator[Block]:
    yield Paragraph(
        f"The plan sets this look {trigger_words(context, look)}. Every table is taken as it stood at the "
        "cut-off: later patients and rows are left out, and later dates count as unknown."
    )
    if context.plan.monitoring and context.plan.monitoring.description:
        yield Paragraph(context.plan.monitoring.description.strip())
    if edition.coded:
        yield Paragraph(
            "The codes were drawn at random and are the same at every look. Comparisons are with the first "
            "code, whichever arm that is. Codes hide names, not differences: unequal allocation, or a side "
            "effect typical of one treatment, can still tell which arm is which."
        )


def _omissions(edition: Edition, look: Look) -> Iterator[Block]:
    if "outcomes" not in look.shows:
        yield Paragraph(
            "The plan allows this look no outcome data, on either side: no count of events or deaths, no "
            "time to last contact and no forecast."
        )
    if absent := [words for topic, words in _TOPICS.items() if topic not in look.shows]:
        yield Paragraph(f"The plan does not ask this look for {listed(absent, 'or')}.")
    for items, why in (
        (edition.for_outcomes, "need outcome data"),
        (edition.for_arms, "could reveal the arms"),
    ):
        if items:
            yield Paragraph(f"These are withheld because they {why}:")
            yield Bullets(list(items))
