"""Blocks of a document in the terminal."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Literal, cast

from rich.cells import cell_len
from rich.console import Console, Group, JustifyMethod, RenderableType
from rich.table import Table
from rich.text import Text

from sap.report.document import Block, Document
from sap.report.writers import nodes
from sap.report.writers.layout import lay_out_excerpt
from sap.report.writers.paging import UNBROKEN

__all__ = ["print_blocks"]

_STYLES = {
    "lead": "bold",
    "note": "dim",
    "warning": "yellow",
    "group": "bold",
    "total": "bold",
    "header": "bold",
}
_GAP = 2
_TEXT_COLUMN = 18  # characters below which prose in a cell reads badly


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
            console.print(_table(node, console))


def _text(runs: nodes.Runs, style: str = "") -> Text:
    parts = ((run.text, "bold" if run.bold else "") for run in runs)
    return Text.assemble(*parts, style=_STYLES.get(style, ""))


def _table(table: nodes.Table, console: Console) -> RenderableType:
    """A table too wide for the terminal is printed in parts, so that no number is cut or folded."""
    parts = [[0]]
    least, _ = _needs(table, console.width)
    for column in range(1, table.columns):
        if len(parts[-1]) > 1 and _across([least[c] for c in [*parts[-1], column]]) > console.width:
            parts.append([0])
        parts[-1].append(column)

    printed: list[RenderableType] = [Text(table.title, style="bold")]
    for columns in parts:
        part = table.only(columns)
        widths, ideal = _needs(part, console.width)
        for column in sorted(range(part.columns), key=lambda column: ideal[column] - widths[column]):
            widths[column] = min(ideal[column], widths[column] + max(0, console.width - _across(widths)))
        rule = ("-" if console.options.ascii_only else "─") * min(_across(widths), console.width)
        printed += [Text()] * (columns is not parts[0])
        printed += [*_grids(part.header, widths), Text(rule), *_grids(part.rows, widths)]
    return Group(*printed, *(_text(note, "note") for note in table.footnotes))


def _across(widths: Sequence[int]) -> int:
    return sum(widths) + _GAP * (len(widths) - 1)


def _needs(table: nodes.Table, room: int) -> tuple[list[int], list[int]]:
    """The least width of each column, and that at which nothing wraps."""
    least, ideal = [1] * table.columns, [1] * table.columns
    cells = [(row.style, cell) for row in table.header + table.rows for cell in row.cells]
    for style, cell in sorted(cells, key=lambda pair: pair[1].span):
        text = nodes.plain(cell.runs)
        line = max(map(cell_len, text.split("\n"))) + 2 * (style == "indent" and cell.column == 0)
        word = min(max(map(cell_len, text.split()), default=0), room // 2)
        whole = 0 if style == "header" else UNBROKEN if cell.align == "right" else _TEXT_COLUMN
        for widths, need in ((least, max(word, min(line, whole))), (ideal, line)):
            widths[cell.column] += max(0, need - _across(widths[cell.column : cell.column + cell.span]))
    return least, list(map(max, least, ideal))


def _grids(rows: Sequence[nodes.Row], widths: Sequence[int]) -> Iterator[Table]:
    """Rich has no spanning cells, so each run of rows of one shape is a grid of its own."""
    vertical: Literal["top", "bottom"] = "bottom" if rows and rows[0].style == "header" else "top"
    for shape, alike in groupby(rows, lambda row: [cell[1:] for cell in row.cells]):
        grid = Table.grid()
        for column, span, align in shape:
            if column:
                grid.add_column(width=_GAP)
            width = _across(widths[column : column + span])
            grid.add_column(
                width=width, justify=cast(JustifyMethod, align), overflow="fold", vertical=vertical
            )
        for row in alike:
            texts = [_text(cell.runs, row.style) for cell in row.cells]
            texts[0].pad_left(2 * (row.style == "indent"))
            grid.add_row(*[piece for text in texts for piece in ("", text)][1:])
        yield grid
