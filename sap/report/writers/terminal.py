"""Blocks of a document in the terminal."""

from collections.abc import Sequence

from rich import box
from rich.cells import cell_len
from rich.console import Console, Group, RenderableType
from rich.table import Table
from rich.text import Text

from sap.report.document import Block, Document
from sap.report.writers import nodes
from sap.report.writers.layout import lay_out_excerpt

__all__ = ["print_blocks"]

_STYLES = {"lead": "bold", "note": "dim", "warning": "yellow", "group": "bold", "total": "bold"}
_GAP = 2


def print_blocks(blocks: Sequence[Block], console: Console, *, document: Document | None = None) -> None:
    """Prints all but figures. References read "Table 3" given the whole document, else "the report"."""
    shown = [node for node in lay_out_excerpt(blocks, document) if not isinstance(node, nodes.Figure)]
    for index, node in enumerate(shown):
        if index:
            console.print()
        if isinstance(node, nodes.Heading):
            console.print(Text(node.title, style="bold underline" if node.level == 1 else "bold"))
        elif isinstance(node, nodes.Paragraph):
            console.print(_text(node.runs, node.style))
        elif isinstance(node, nodes.Bullets):
            grid = Table.grid(padding=(0, 1))
            grid.add_column()
            grid.add_column(overflow="fold")
            for item in node.items:
                grid.add_row("-" if console.options.ascii_only else "•", _text(item))
            console.print(grid)
        else:
            console.print(_table(node, console.width))


def _text(runs: nodes.Runs, style: str = "") -> Text:
    parts = ((run.text, "bold" if run.bold else "") for run in runs)
    return Text.assemble(*parts, style=_STYLES.get(style, ""))


def _table(table: nodes.Table, width: int) -> RenderableType:
    """A table too wide for the terminal is printed in parts, so that no number is cut or folded."""
    headings: list[list[str]] = [[] for _ in range(table.columns)]
    for row in table.header:
        for cell in row.cells:
            for column in range(cell.column, cell.column + cell.span):
                headings[column] += filter(None, [nodes.plain(cell.runs)])
    least = [max(map(cell_len, " ".join(heading).split()), default=1) for heading in headings]
    right = set()
    for cell in (cell for row in table.rows for cell in row.cells):
        text = nodes.plain(cell.runs)
        word = max(map(cell_len, text.split()), default=0) + 2 * (cell.column == 0)
        least[cell.column] = max(least[cell.column], min(word, width // 2), min(cell_len(text), 22))
        if cell.align == "right":
            right.add(cell.column)
    parts = [[0]]
    for column in range(1, table.columns):
        if len(parts[-1]) > 1 and sum(least[c] + _GAP + 1 for c in [*parts[-1], column]) > width:
            parts.append([0])
        parts[-1].append(column)

    printed: list[RenderableType] = [Text(table.title, style="bold")]
    for part in parts:
        grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, show_header=bool(table.header))
        for column in part:
            heading = Text("\n".join(headings[column]))
            if column in right:
                grid.add_column(heading, justify="right", overflow="fold", width=least[column])
            else:
                grid.add_column(heading, overflow="fold")
        for row in table.rows:
            texts = {cell.column: _text(cell.runs, row.style) for cell in row.cells}
            if row.style == "indent":
                texts[0].pad_left(2)
            grid.add_row(*(texts.get(column, Text()) for column in part))
        printed += [grid] if part is parts[0] else [Text(), grid]
    return Group(*printed, *(_text(note, "note") for note in table.footnotes))
