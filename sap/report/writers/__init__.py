"""One writer per format for the document model. Nothing here writes to disk."""

from collections.abc import Sequence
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
    from sap.report.writers import figures, html, layout, templating

    if unknown := [name for name in formats if name not in FORMATS]:
        raise ValueError(f"unknown format {unknown[0]!r}: choose from {', '.join(FORMATS)}")
    report = layout.lay_out(document)
    folder = templating.Templates(templates)
    drawings = figures.draw_all(document, progress)
    files = {f"figures/{name}.svg": drawing.svg.encode() for name, drawing in drawings.items()}
    if "html" in formats:
        files["report.html"] = html.page(report, drawings, document.trace, folder).encode()
    return files


def html_text(document: Document, *, templates: Path | None = None) -> str:
    """The whole report as one self-contained HTML page."""
    return render(document, templates=templates)["report.html"].decode()


def html_fragment(document: Document) -> str:
    """The report for a notebook's `_repr_html_`: no script, and styles that reach nothing outside it."""
    from sap.report.writers import figures, html, layout

    return html.fragment(layout.lay_out(document), figures.draw_all(document, silent))
