"""What DOCX and RTF share: their styles, paragraphs, fields and sections."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import NamedTuple

from sap.report.writers.nodes import (
    Bullets,
    Cell,
    Figure,
    Heading,
    Listing,
    Node,
    Paragraph,
    Report,
    Row,
    Run,
    Runs,
    Table,
)
from sap.report.writers.paging import TABLE_SIZE, Page, paginate
from sap.report.writers.typesetter import Picture

_HEADER_LINE = 120  # characters
FONT = "Arial"
INK, GREY, RULE, ALERT = "1F2933", "56616E", "D5DAE0", "9A3B00"


class Style(NamedTuple):
    """A paragraph style. Lengths are in points."""

    size: float = 10
    before: float = 0
    after: float = 0
    spacing: float = 1  # lines
    bold: bool = False
    colour: str = INK
    keep: bool = False  # with the next paragraph
    outline: int | None = None
    indent: float = 0
    hanging: float = 0
    border: str = ""  # bottom or left
    right: bool = False


STYLES = {
    "Normal": Style(),
    "Body Text": Style(before=3, after=6, spacing=1.12),
    "Title": Style(18, 6, 6, bold=True, keep=True),
    "Subtitle": Style(11, 0, 12, colour=GREY, border="bottom"),
    "Report Status": Style(9, 6, 2, bold=True, colour=ALERT, keep=True),
    "Report Lead": Style(11.5, 3, 8, 1.12),
    "Report Note": Style(9, 3, 6, 1.1, colour=GREY),
    "Report Warning": Style(10, 6, 8, 1.12, colour=INK, indent=9, border="left"),
    "List Bullet": Style(before=2, after=3, spacing=1.12, indent=16, hanging=12),
    "heading 1": Style(14, 20, 6, bold=True, keep=True, outline=0),
    "heading 2": Style(11.5, 14, 4, bold=True, keep=True, outline=1),
    "heading 3": Style(10, 12, 3, bold=True, keep=True, outline=2),
    "heading 4": Style(10, 10, 3, bold=True, colour=GREY, keep=True, outline=3),
    "caption": Style(9, 12, 5, bold=True, keep=True),
    "Table Text": Style(TABLE_SIZE, 1.8, 1.8),
    "Table Heading": Style(TABLE_SIZE, 2.5, 2.5, bold=True, keep=True),
    "Table Note": Style(7.5, 3, 0, colour=GREY),
    "Figure": Style(),
    "Report Gap": Style(4),
    "TOC Heading": Style(14, 16, 6, bold=True, keep=True),
    "toc 1": Style(9.5, 5, 1, bold=True, indent=18, hanging=18),
    "toc 2": Style(9.5, 1, 1, indent=46, hanging=28),
    "table of figures": Style(9, 1.5, 1.5),
    "Report Header": Style(7.5, after=8, colour=GREY),
    "Report Footer": Style(7.5, colour=GREY, right=True),
}
_PARAGRAPHS = {"body": "Body Text", "lead": "Report Lead", "note": "Report Note", "warning": "Report Warning"}
_CONTENTS = {
    "heading": r'TOC \o "1-2" \h \z',
    "table": r'TOC \h \z \c "Table"',
    "figure": r'TOC \h \z \c "Figure"',
}


def twips(points: float) -> int:
    return round(points * 20)


def bookmark_name(anchor: str) -> str:
    return anchor.replace("-", "_")


class RowFormat(NamedTuple):
    row: Row
    style: str
    keep: bool  # with the next row
    rule_above: tuple[float, str] | None  # points and colour
    rule_below: tuple[float, str] | None

    def underlines(self, cell: Cell) -> bool:
        """A heading over several columns has its own short rule."""
        return self.row.style == "header" and not self.rule_below and cell.span > 1 and bool(cell.runs)


def row_formats(table: Table) -> Iterator[RowFormat]:
    rows = table.header + table.rows
    for index, row in enumerate(rows):
        after = len(rows) - index - 1
        keep = table.short or row.keep or row.style == "header"
        yield RowFormat(
            row,
            "Table Heading" if row.style == "header" else "Table Text",
            keep and bool(after or table.footnotes),
            (1, INK) if index == 0 else (0.5, RULE) if row.style == "total" else None,
            (1, INK) if after == 0 else (0.5, INK) if index + 1 == len(table.header) else None,
        )


class Flow(ABC):
    """A subclass gives the syntax: each of its methods returns a piece of source."""

    TAB: str

    def __init__(
        self, report: Report, pictures: Mapping[str, Picture], page: Page, stretch: float = 1
    ) -> None:
        self.report = paginate(report, page, stretch=stretch)
        self.pictures = pictures
        self.page = page

    @abstractmethod
    def text(self, text: str, *, bold: bool = False, colour: str = "", size: float = 0) -> str: ...

    @abstractmethod
    def field(self, code: str, result: str) -> str: ...

    @abstractmethod
    def contents_field(self, code: str) -> tuple[str, str]:
        """The start and end of a field whose result is several paragraphs."""

    @abstractmethod
    def bookmark(self, anchor: str, content: str) -> str: ...

    @abstractmethod
    def link(self, anchor: str, content: str) -> str: ...

    @abstractmethod
    def paragraph(self, style: str, content: str, *, keep: bool = False, new_page: bool = False) -> str: ...

    @abstractmethod
    def table(self, table: Table) -> str: ...

    @abstractmethod
    def picture(self, figure: Figure, picture: Picture, width: float, height: float) -> str: ...

    def inline(self, runs: Runs, *, bold: bool = False, size: float = 0) -> str:
        pieces = []
        for (strong, target), group in groupby(runs, lambda run: (run.bold, run.target)):
            text = self.text("".join(run.text for run in group), bold=bold or strong, size=size)
            pieces.append(self.link(target, text) if target else text)
        return "".join(pieces)

    def cell_text(self, table: Table, row: Row, index: int) -> str:
        bold = row.style == "total" or (row.style == "group" and index == 0)
        return self.inline(
            row.cells[index].runs, bold=bold, size=0 if table.size == TABLE_SIZE else table.size
        )

    def header(self) -> str:
        report = self.report
        gap = " · " if len(report.byline + report.status) <= _HEADER_LINE else "\n"
        status = self.text(gap if report.byline and report.status else "")
        status += self.text(report.status, bold=True, colour=ALERT)
        lines = f"{report.running_title}\n{report.byline}"
        return self.paragraph("Report Header", self.text(lines) + status)

    def footer(self) -> str:
        pages = self.text("Page ") + self.field("PAGE", "1") + self.text(" of ") + self.field("NUMPAGES", "1")
        return self.paragraph("Report Footer", pages)

    def sections(self) -> list[tuple[bool, str]]:
        """Whether each is landscape, and its source. Each starts a page."""
        report = self.report
        opening = [("Report Status", report.status), ("Title", report.title), ("Subtitle", report.byline)]
        pieces = [(False, self.paragraph(style, self.text(text))) for style, text in opening if text]

        def starts_page(wanted: bool, landscape: bool) -> bool:
            return wanted and bool(pieces) and pieces[-1][0] == landscape  # else the new section does

        for node in report.summary:
            pieces.append((node.landscape, self._node(node, new_page=False)))
        for index, listing in enumerate(report.listings):
            pieces.append(
                (
                    False,
                    self._listing(
                        listing,
                        starts_page(index == 0 and report.summary_apart, False),
                    ),
                )
            )
        for index, node in enumerate(report.body):
            wanted = index == 0 and report.contents_apart
            pieces.append((node.landscape, self._node(node, starts_page(wanted, node.landscape))))
        grouped = groupby(pieces or [(False, "")], lambda piece: piece[0])
        return [(landscape, "".join(source for _, source in group)) for landscape, group in grouped]

    def _listing(self, listing: Listing, new_page: bool) -> str:
        start, end = self.contents_field(_CONTENTS[listing.kind])
        lines = [self.paragraph("TOC Heading", self.text(listing.title), new_page=new_page)]
        for entry in listing.entries:
            if isinstance(entry, Heading):
                style = f"toc {entry.level}"
                gap = self.text("\u2002") if " " in entry.label else self.TAB
                name = self.text(entry.label) + gap + self.text(entry.title)
            else:
                style, name = "table of figures", self.text(f"{entry.label}. {entry.title}")
            page = self.field(rf"PAGEREF {bookmark_name(entry.anchor)} \h", "")
            line = self.link(entry.anchor, name + self.TAB) + page
            lines.append(
                self.paragraph(
                    style,
                    start * (entry is listing.entries[0]) + line + end * (entry is listing.entries[-1]),
                    keep=style == "toc 1" and entry is not listing.entries[-1],
                )
            )
        return "".join(lines)

    def _node(self, node: Node, new_page: bool) -> str:
        if isinstance(node, Heading):
            content = self.text(f"{node.label}\u2002{node.title}" if node.label else node.title)
            return self.paragraph(
                f"heading {min(node.level, 4)}", self.bookmark(node.anchor, content), new_page=new_page
            )
        if isinstance(node, Paragraph):
            return self.paragraph(_PARAGRAPHS[node.style], self.inline(node.runs), keep=node.introduces)
        if isinstance(node, Bullets):
            return "".join(self.paragraph("List Bullet", self.inline(item)) for item in node.items)
        notes = list(node.footnotes)
        if isinstance(node, Table):
            body = self.table(node)
        else:
            picture = self.pictures[node.name]
            notes += [(Run(picture.note),)] if picture.note else []
            drawn = self.picture(node, picture, *self.page.fit(node, picture.width, picture.height))
            body = self.paragraph("Figure", drawn, keep=bool(notes))
        below = [
            self.paragraph("Table Note", self.inline(note), keep=i < len(notes))
            for i, note in enumerate(notes, 1)
        ]
        return (
            self.paragraph("caption", self._caption(node), keep=True)
            + body
            + "".join(below)
            + self.paragraph("Report Gap", "")
        )

    def _caption(self, node: Table | Figure) -> str:
        if isinstance(node, Table) and node.continued:
            return self.text(f"{node.label} (continued)")
        kind = node.kind.title()
        label = self.text(f"{kind} ") + self.field(rf"SEQ {kind} \* ARABIC", str(node.number))
        return self.bookmark(node.anchor, label) + self.text(f". {node.title}")
