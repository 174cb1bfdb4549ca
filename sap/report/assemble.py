"""Parts to one document."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from sap.report.context import Context, Part
from sap.report.document import Block, Document, Section
from sap.report.footnotes import with_footnotes
from sap.report.provenance import Provenance


def assemble(
    context: Context,
    parts: Iterable[Part],
    provenance: Provenance,
    subtitle: str,
    marks: Sequence[str] | None = None,
) -> Document:
    """`marks` replace those that the provenance gives."""
    plan = context.plan
    placed: dict[tuple[str, str], list[Block]] = {}
    for part in parts:
        placed.setdefault((part.place, part.endpoint), []).append(with_footnotes(part.block, context))

    def at(place: str, endpoint: str = "") -> list[Block]:
        return placed.get((place, endpoint), [])

    def chapter(name: str) -> Section:
        title = plan.endpoints[name].chapter or context.endpoint(name)
        nested = [chapter(other) for other, entry in plan.endpoints.items() if entry.of == name]
        return Section(title, [*at("endpoint", name), *(each for each in nested if each.blocks)])

    sections = [
        Section("Patients", at("patients")),
        *(chapter(name) for name, entry in plan.endpoints.items() if not entry.of),
        *(block for block in at("chapter") if isinstance(block, Section)),
        Section("Methods", at("methods")),
        *(replace(block, appendix=True) for block in at("appendix") if isinstance(block, Section)),
        provenance.section(plan),
    ]
    results = context.results.results
    return Document(
        title=plan.title,
        subtitle=subtitle,
        cutoff=provenance.cutoff,
        latest_date=provenance.latest_date,
        marks=provenance.marks(plan) if marks is None else marks,
        summary=[*provenance.cautions(plan), *at("answer"), *at("summary")],
        sections=[section for section in sections if section.blocks],
        trace=results.trace() if results else {},
    )
