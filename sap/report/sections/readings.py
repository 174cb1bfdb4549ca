"""The readings adopted where the written plan is wrong or unclear, and how numbers are shown."""

from collections.abc import Iterator

from sap.report.context import Context, Part
from sap.report.document import Paragraph, Row, Section, Table


def parts(context: Context) -> Iterator[Part]:
    conventions = (
        f"Intervals are two-sided {context.ci}s, and p values two-sided, unless marked. Numbers are rounded "
        "half away from zero, for display only; a limit close to a margin gets more decimals. What the "
        "data cannot determine is shown as NE, with the reason."
    )
    yield Part("methods", Section("Presentation", [Paragraph(conventions)]))
    if readings := context.plan.readings:
        rows = [Row([f"{key}. {entry.topic}", entry.says, entry.reading]) for key, entry in readings.items()]
        header = [["Topic", "The written plan", "The reading adopted"]]
        table = Table("readings", "Readings of the written plan", header, rows, text_columns=3)
        opening = Paragraph("Where the written plan is wrong or unclear, this analysis reads it as follows.")
        yield Part("appendix", Section("Readings of the written plan", [opening, table]))
