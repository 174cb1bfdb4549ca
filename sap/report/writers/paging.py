"""Fits tables to the page: column widths, size of type and orientation, all decided from their content."""

import math
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from sap.report.writers.nodes import (
    Bullets,
    Cell,
    Figure,
    Heading,
    Node,
    Paragraph,
    Report,
    Row,
    Table,
    plain,
)

UNBROKEN = 28  # characters: an estimate with its interval stays on one line
TABLE_SIZE = 8.5  # points, of Arial
PADDING = 4.0  # points, on each side of a cell
INDENT = 9.0

_TEXT_COLUMN = 12.0  # ems below which prose in a cell reads badly
_LONGEST_WORD = 18.0  # ems beyond which a word may be broken
_SHORT = 22  # lines: a table of no more is not split between pages
# Arial's widths in ems, by class; other characters are about as wide as a digit.
_EMS = {
    character: width
    for characters, width in {
        "ijl'|": 0.23,
        " \u00a0.,:;!/[]ftI": 0.28,
        "()-r": 0.34,
        "cksvxyz": 0.5,
        "w": 0.73,
        "mMW%@—": 0.92,
    }.items()
    for character in characters
}


class Page(NamedTuple):
    """In points, upright. The default is A4 with a text as wide as a figure."""

    width: float = 595.3
    height: float = 841.9
    left: float = 60
    right: float = 60
    top: float = 74
    bottom: float = 60

    def text_width(self, landscape: bool) -> float:
        return (self.height if landscape else self.width) - self.left - self.right

    def fit(self, width: float, height: float, landscape: bool) -> tuple[float, float]:
        """A figure's size, reduced if need be to leave room on its page for a heading, caption and notes."""
        room = 0.8 * ((self.width if landscape else self.height) - self.top - self.bottom)
        scale = min(1.0, self.text_width(landscape) / width, room / height)
        return width * scale, height * scale


A4 = Page()


class _Needs(NamedTuple):
    """The width of each column in ems."""

    least: list[float]  # no word is broken
    fair: list[float]  # no number is parted from its interval
    ideal: list[float]  # no line is wrapped


def paginate(report: Report, page: Page = A4, *, split: bool = True) -> Report:
    """With `split`, a table too wide even for landscape continues in further tables."""
    summary, body = (_oriented(list(_fitted(part, page, split))) for part in (report.summary, report.body))
    return replace(report, summary=summary, body=body)


def _fitted(nodes: Sequence[Node], page: Page, split: bool) -> Iterator[Node]:
    for node in nodes:
        if isinstance(node, Table):
            yield from _fit(node, page, split)
        else:
            yield node


def _oriented(nodes: list[Node]) -> tuple[Node, ...]:
    """A landscape table takes with it the headings and few words that would be stranded on a page alone."""

    def brief(node: Node) -> bool:
        return isinstance(node, Heading) or (isinstance(node, Paragraph) and len(plain(node.runs)) < 700)

    for index in [index for index, node in enumerate(nodes) if node.landscape]:
        start, end = index, index + 1
        while start and brief(nodes[start - 1]):
            start -= 1
        if not (start and nodes[start - 1].landscape):
            start = next((i for i in range(start, index) if isinstance(nodes[i], Heading)), start)
        while end < len(nodes) and isinstance(nodes[end], Paragraph | Bullets):
            end += 1
        if end < len(nodes) and isinstance(nodes[end], Table | Figure):
            end = index + 1  # those words introduce what follows
        nodes[start:end] = [replace(node, landscape=True) for node in nodes[start:end]]
    return tuple(nodes)


@lru_cache(maxsize=4096)
def _ems(text: str) -> float:
    return sum(
        _EMS.get(c) or (1.0 if unicodedata.east_asian_width(c) in "WF" else 0.7 if c.isupper() else 0.57)
        for c in text
    )


def _needs(table: Table) -> _Needs:
    needs = _Needs([1.0] * table.columns, [1.0] * table.columns, [1.0] * table.columns)
    cells = [(row.style, cell) for row in table.header + table.rows for cell in row.cells if cell.runs]
    for style, cell in sorted(cells, key=lambda pair: pair[1].span):
        text = plain(cell.runs)
        weight = 1.02 if style in {"body", "indent"} and not any(run.bold for run in cell.runs) else 1.1
        indent = INDENT / TABLE_SIZE if style == "indent" and cell.column == 0 else 0
        ideal = weight * max(map(_ems, text.split("\n")))
        least = min(weight * max(map(_ems, text.replace("\n", " ").split(" "))), _LONGEST_WORD)
        if style == "header":
            fair = min(ideal / 2.5, _TEXT_COLUMN)
        elif cell.align == "right" and len(text) <= UNBROKEN:
            fair = ideal
        else:
            fair = min(ideal, _TEXT_COLUMN)
        columns = range(cell.column, cell.column + cell.span)
        for widths, need in zip(needs, (least, max(least, fair), ideal), strict=True):
            lacking = max(0, need + indent - sum(widths[column] for column in columns))
            for column in columns:
                widths[column] += lacking / cell.span
    needs.fair[:] = map(max, needs.least, needs.fair)
    needs.ideal[:] = map(max, needs.fair, needs.ideal)
    return needs


def _points(ems: Sequence[float], size: float) -> list[float]:
    return [width * size + 2 * PADDING for width in ems]


def _fit(table: Table, page: Page, split: bool) -> list[Table]:
    needs = _needs(table)
    choices = [
        (False, TABLE_SIZE, needs.fair),
        (False, 8.0, needs.fair),
        (True, TABLE_SIZE, needs.fair),
        (True, 8.0, needs.fair),
        (True, 7.5, needs.fair),
        (True, 8.0, needs.least),
    ]
    for landscape, size, floor in choices:
        if sum(_points(floor, size)) <= page.text_width(landscape):
            break
    else:
        if split and table.columns > 2:
            return [fitted for half in _halves(table) for fitted in _fit(half, page, split)]
    room = page.text_width(landscape)
    ideal = _points(needs.ideal, size)
    widths = _share(room, _points(floor, size), ideal)
    lines = sum(_lines(row, widths, size) for row in table.header + table.rows)
    short = lines <= _SHORT * (0.7 if landscape else 1)
    return [
        replace(
            table, landscape=landscape, size=size, widths=widths, short=short, narrow=sum(widths) < room - 1
        )
    ]


def _share(room: float, floor: list[float], ideal: list[float]) -> tuple[float, ...]:
    if sum(ideal) <= room:
        # A label and one short number are not spread across the whole page.
        total = 0.62 * room if len(ideal) <= 2 and sum(ideal) < 0.55 * room else room
        widths = [width + (total - sum(ideal)) / len(ideal) for width in ideal]
    elif sum(floor) >= room:
        widths = [width * room / sum(floor) for width in floor]
    else:
        # Roots favour the columns that need little more, over one of long prose.
        widths, spare = list(floor), room - sum(floor)
        waiting = sorted(
            (c for c in range(len(floor)) if ideal[c] > floor[c]), key=lambda c: ideal[c] - floor[c]
        )
        for place, column in enumerate(waiting):
            claims = [math.sqrt(ideal[c] - floor[c]) for c in waiting[place:]]
            given = min(ideal[column] - floor[column], spare * claims[0] / sum(claims))
            widths[column] += given
            spare -= given
    return tuple(math.floor(width * 20) / 20 for width in widths)


def _lines(row: Row, widths: Sequence[float], size: float) -> int:
    def height(cell: Cell) -> int:
        room = max(sum(widths[cell.column : cell.column + cell.span]) - 2 * PADDING, size)
        return sum(math.ceil(_ems(line) * size / room) or 1 for line in plain(cell.runs).split("\n"))

    return max(map(height, row.cells))


def _halves(table: Table) -> tuple[Table, Table]:
    """Both repeat the first column. They part between top headings where they can."""
    starts = [cell.column for cell in table.header[0].cells if cell.column > 1] if table.header else []
    middle = min(starts or range(2, table.columns), key=lambda column: abs(2 * column - table.columns - 1))

    def part(columns: list[int]) -> Table:
        def cut(row: Row) -> Row:
            cells = []
            for cell in row.cells:
                if kept := [i for i, c in enumerate(columns) if cell.column <= c < cell.column + cell.span]:
                    cells.append(cell._replace(column=kept[0], span=len(kept)))
            return Row(tuple(cells), row.style)

        return replace(
            table,
            header=tuple(map(cut, table.header)),
            rows=tuple(map(cut, table.rows)),
            columns=len(columns),
        )

    first, second = part(list(range(middle))), part([0, *range(middle, table.columns)])
    return replace(first, footnotes=()), replace(second, continued=True)
