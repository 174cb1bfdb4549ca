"""Numbers a document's sections, tables and figures, and resolves its references, once for all writers."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sap.report import document as model
from sap.report.writers import nodes
from sap.report.writers.characters import fenced, printable

_CONTENTS_DEPTH = 2


class _Target(NamedTuple):
    anchor: str
    number: int
    label: str


def lay_out(document: model.Document) -> nodes.Report:
    """Raises ValueError for a repeated or unusable name, a dangling reference or an overfull row."""
    layout = _Layout([*document.summary, *document.sections], excerpt=False)
    summary = tuple(layout.flatten(document.summary, number=None))
    body = tuple(layout.flatten(document.sections, number=""))
    headings = (node for node in body if isinstance(node, nodes.Heading) and node.level <= _CONTENTS_DEPTH)
    listings = (
        nodes.Listing("heading", "Contents", tuple(headings)),
        nodes.Listing("table", "Tables", tuple(n for n in summary + body if isinstance(n, nodes.Table))),
        nodes.Listing("figure", "Figures", tuple(n for n in summary + body if isinstance(n, nodes.Figure))),
    )
    return nodes.Report(
        title=printable(document.title),
        subtitle=printable(document.subtitle),
        cutoff=_reach(document),
        marks=tuple(map(printable, document.marks)),
        summary=summary,
        body=body,
        listings=tuple(listing for listing in listings if listing.entries and body),
    )


def lay_out_excerpt(blocks: Sequence[model.Block], document: model.Document | None) -> list[nodes.Node]:
    """Some blocks alone. Their references are numbered only when the whole document is given."""
    whole = [*document.summary, *document.sections] if document else []
    return list(_Layout(whole, excerpt=True).flatten(blocks, number=None))


def _reach(document: model.Document) -> str:
    if document.cutoff:
        return f"Data cut-off {printable(document.cutoff)}"
    return f"No cut-off; latest record {printable(document.latest_date)}" if document.latest_date else ""


def _letters(count: int) -> str:
    """A, B, … Z, AA, AB."""
    more, last = divmod(count - 1, 26)
    return (_letters(more) if more else "") + chr(ord("A") + last)


class _Layout:
    def __init__(self, blocks: Sequence[model.Block], *, excerpt: bool) -> None:
        self.excerpt = excerpt
        self.unnumbered = 0
        self.targets: dict[str, _Target] = {}
        counts: Counter[str] = Counter()
        files: set[str] = set()
        for block in model.walk(blocks):
            if not isinstance(block, model.Table | model.Figure):
                continue
            kind = "table" if isinstance(block, model.Table) else "figure"
            if not re.fullmatch(r"[\w-]+", block.name):
                raise ValueError(f"the {kind} name {block.name!r} may hold only letters, digits, - and _")
            # On Windows and macOS, names that differ only in case are one file.
            if block.name in self.targets or (kind == "figure" and block.name.casefold() in files):
                raise ValueError(f"two tables or figures are named {block.name!r}")
            if kind == "figure":
                files.add(block.name.casefold())
            counts[kind] += 1
            number = counts[kind]
            self.targets[block.name] = _Target(f"{kind}-{number}", number, f"{kind.title()} {number}")

    def flatten(
        self, blocks: Sequence[model.Block], number: str | None, level: int = 1
    ) -> Iterator[nodes.Node]:
        """`number` is that of the enclosing section: empty at the top, None where sections have none."""
        chapters = appendices = 0
        for block in blocks:
            if not isinstance(block, model.Section):
                yield self.node(block)
                continue
            lettered = block.appendix and number == ""
            appendices += lettered
            chapters += not lettered
            if number is None:
                self.unnumbered += 1
                own, anchor = None, f"summary-{self.unnumbered}"
            else:
                own = _letters(appendices) if lettered else f"{number}.{chapters}".lstrip(".")
                anchor = "section-" + own.replace(".", "-")
            label = f"Appendix {own}" if lettered else own or ""
            yield nodes.Heading(anchor, label, printable(block.title), level)
            yield from self.flatten(block.blocks, own, level + 1)

    def node(self, block: model.Paragraph | model.Bullets | model.Table | model.Figure) -> nodes.Node:
        if isinstance(block, model.Paragraph):
            return nodes.Paragraph(self.runs(block.text), block.style)
        if isinstance(block, model.Bullets):
            return nodes.Bullets(tuple(map(self.runs, block.items)))
        target = self.targets.get(block.name, _Target("", 0, ""))
        caption, footnotes = printable(block.caption), tuple(map(self.runs, block.footnotes))
        if isinstance(block, model.Figure):
            return nodes.Figure(block.name, *target, caption, printable(block.alt) or caption, footnotes)
        header = [
            [model.Heading(c) if not isinstance(c, model.Heading) else c for c in r] for r in block.header
        ]
        columns = max((sum(cell.span for cell in row) for row in header), default=0)
        longest = max((len(row.cells) for row in block.rows), default=0)
        if longest > columns > 0:
            raise ValueError(f"table {block.name!r} has a row of {longest} cells under {columns} headings")
        columns = max(columns, longest, 1)
        return nodes.Table(
            block.name,
            *target,
            caption,
            tuple(self.row(row, "header", columns, block.text_columns) for row in header if row),
            tuple(self.body_row(row, columns, block.text_columns) for row in block.rows),
            footnotes,
            columns,
        )

    def body_row(self, row: model.Row, columns: int, text_columns: int) -> nodes.Row:
        filled = (
            [index for index, cell in enumerate(row.cells) if self.runs(cell)] if row.style == "group" else []
        )
        if filled == [0]:
            return nodes.Row((nodes.Cell(self.runs(row.cells[0]), 0, columns, "left"),), row.style)
        return self.row([model.Heading(cell) for cell in row.cells], row.style, columns, text_columns)

    def row(
        self, contents: Sequence[model.Heading], style: str, columns: int, text_columns: int
    ) -> nodes.Row:
        padding = [model.Heading("")] * (columns - sum(content.span for content in contents))
        cells, column = [], 0
        for content in [*contents, *padding]:
            align = "left" if column < text_columns else "center" if content.span > 1 else "right"
            cells.append(nodes.Cell(self.runs(content.text), column, content.span, align))
            column += content.span
        return nodes.Row(tuple(cells), style)

    def runs(self, text: model.Text) -> nodes.Runs:
        return tuple(run for run in map(self.run, model.inlines(text)) if run.text)

    def run(self, piece: model.Inline) -> nodes.Run:
        if isinstance(piece, str):
            return nodes.Run(fenced(piece))
        if isinstance(piece, model.Number):
            return nodes.Run(
                printable(piece.text), number=True, row=None if piece.row is None else int(piece.row)
            )
        if isinstance(piece, model.Strong):
            return nodes.Run(fenced(piece.text), bold=True)
        if target := self.targets.get(piece.name):
            return nodes.Run(target.label.replace(" ", "\u00a0"), target=target.anchor)
        if self.excerpt:
            return nodes.Run("the report")
        raise ValueError(f"the text refers to {piece.name!r}, which is no table or figure of the document")
