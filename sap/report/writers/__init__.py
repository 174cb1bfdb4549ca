"""One writer per format for the document model. Nothing here writes to disk."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from sap.progress import Progress, silent
from sap.report.document import Document
from sap.report.writers.errors import TemplateError

__all__ = ["FORMATS", "TemplateError", "html_fragment", "html_text", "render"]

FORMATS = ("html", "docx", "pdf", "rtf")


def render(
    document: Document,
    formats: Sequence[str] = ("html",),
    *,
    templates: Path | None = None,
    reference_docx: Path | None = None,
    progress: Progress = silent,
) -> dict[str, bytes]:
    """The contents of `report.FORMAT` and `figures/NAME.svg`, by relative path.

    Raises TemplateError for a fault in the `templates` folder or in `reference_docx`.
    """
    from sap.report.writers import figures, html, layout, paging, templating

    if unknown := [name for name in formats if name not in FORMATS]:
        raise ValueError(f"unknown format {unknown[0]!r}: choose from {', '.join(FORMATS)}")
    report = layout.lay_out(document)
    folder = templating.Templates(templates)
    if "docx" in formats:
        from sap.report.writers import word, word_base

        base = word_base.open_base(reference_docx)  # a fault shows before the slow work
    drawings = figures.draw_all(document, progress)
    heights = {name: drawing.height for name, drawing in drawings.items()}
    report = replace(report, summary_overruns=paging.summary_overruns(report, heights))
    files = {f"figures/{name}.svg": drawing.svg.encode() for name, drawing in drawings.items()}

    wanted = [name for name in FORMATS if name in formats]
    if set(wanted) - {"html"}:
        from sap.report.writers import pdf, rtf, typesetter

        setter = typesetter.Typesetter(folder.fonts())
        pictures = setter.pictures(drawings, progress) if {"docx", "rtf"} & set(wanted) else {}
    writers = {
        "html": lambda: html.page(report, drawings, document.trace, folder).encode(),
        "docx": lambda: word.write(report, pictures, base),
        "pdf": lambda: pdf.write(report, drawings, folder, setter),
        "rtf": lambda: rtf.write(report, pictures),
    }
    for done, name in enumerate(wanted):
        progress("Writing the report", done, len(wanted))
        files[f"report.{name}"] = writers[name]()
    progress("Writing the report", len(wanted), len(wanted))
    return files


def html_text(document: Document, *, templates: Path | None = None) -> str:
    """The whole report as one self-contained HTML page."""
    return render(document, templates=templates)["report.html"].decode()


def html_fragment(document: Document) -> str:
    """The report for a notebook's `_repr_html_`: no script, and styles that reach nothing outside it."""
    from sap.report.writers import figures, html, layout

    return html.fragment(layout.lay_out(document), figures.draw_all(document, silent))
