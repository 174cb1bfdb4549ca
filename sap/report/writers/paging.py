"""Fits tables to the page: column widths, size of type and orientation, all decided from their content."""

import math
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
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
    Runs,
    Table,
    plain,
)
from sap.report.writers.page_breaks import held_together

UNBROKEN = 28  # characters: an estimate with its interval stays on one line
LONG_WORD = 30  # characters: a checksum or a path, which may break anywhere
TABLE_SIZE = 8.5  # points, of Arial
PADDING = 4.0  # points, on each side of a cell
INDENT = 9.0

_TEXT_COLUMN = 12.0  # ems below which prose in a cell reads badly
_SLACK = 0.3  # ems, in case the reader's font is a little wider
_FEW = 6  # rows: too few to be worth a landscape page
_LEADING = 1.2  # ems from line to line
_ROW_GAP = 5.0  # points
_TITLE = 110.0  # points
_CAPTION = 50.0  # points, with the space around the table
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

    def text_height(self, landscape: bool) -> float:
        return (self.width if landscape else self.height) - self.top - self.bottom

    def fit(self, figure: Figure, width: float, height: float) -> tuple[float, float]:
        """A figure's size, reduced if need be to leave room on its page for a heading, caption and notes."""
        across, down = self.text_width(False), self.text_height(False)
        lines = sum(_lines(note, across, TABLE_SIZE) for note in figure.footnotes)
        scale = min(1.0, across / width, max(down - 110 - 12 * lines, down / 2) / height)
        return width * scale, height * scale


A4 = Page()


class _Needs(NamedTuple):
    """The width of each column in ems."""

    fair: list[float]  # no word is broken, and no number parted from its interval
    ideal: list[float]  # no line is wrapped


def paginate(report: Report, page: Page = A4, *, split: bool = True, stretch: float = 1) -> Report:
    """With `split`, a table too wide even for landscape continues in further tables.

    `stretch` is how much wider the tables' type is than ours.
    """
    summary, body = (
        _oriented(list(_fitted(part, page, split, stretch))) for part in (report.summary, report.body)
    )
    return replace(report, summary=summary, body=body)


def _fitted(nodes: Sequence[Node], page: Page, split: bool, stretch: float) -> Iterator[Node]:
    for before, node, after in zip([None, *nodes], nodes, [*nodes[1:], None], strict=False):
        if isinstance(node, Table):
            yield from _fit(node, page, split, stretch)
        elif (
            isinstance(node, Paragraph) and isinstance(before, Heading) and isinstance(after, Table | Figure)
        ):
            yield replace(node, introduces=len(plain(node.runs)) < 300)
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


def _needs(table: Table, stretch: float, prose: float = _TEXT_COLUMN) -> _Needs:
    needs = _Needs([1.0] * table.columns, [1.0] * table.columns)
    cells = [(row.style, cell) for row in table.header + table.rows for cell in row.cells if cell.runs]
    for style, cell in sorted(cells, key=lambda pair: pair[1].span):
        text = plain(cell.runs)
        ideal = max(map(_ems, text.split("\n")))
        if style == "header":
            fair = min(ideal / 2.5, _TEXT_COLUMN)
        else:
            fair = ideal if _is_number(cell) else min(ideal, prose)
        words = text.replace("\n", " ").split(" ")
        fair = max(fair, *(_ems(word) if len(word) < LONG_WORD else _TEXT_COLUMN for word in words))
        bold = style not in {"body", "indent"} or any(run.bold for run in cell.runs)
        indent = INDENT / TABLE_SIZE if style == "indent" and cell.column == 0 else 0
        columns = range(cell.column, cell.column + cell.span)
        for widths, need in zip(needs, (fair, ideal), strict=True):
            wanted = need * stretch * (1.08 if bold else 1) + indent + _SLACK
            lacking = max(0, wanted - sum(widths[column] for column in columns))
            for column in columns:
                widths[column] += lacking / cell.span
    return _Needs(needs.fair, list(map(max, needs.fair, needs.ideal)))


def _is_number(cell: Cell) -> bool:
    return cell.align == "right" and len(plain(cell.runs)) <= UNBROKEN


def _stacked(table: Table, over: float = 0) -> Table:
    """Each interval or percentage goes under its number, in cells of `over` so many ems."""

    def stack(cell: Cell) -> Cell:
        runs = tuple(run._replace(text=run.text.replace(" (", "\n(")) for run in cell.runs)
        return cell._replace(runs=runs) if _is_number(cell) and _ems(plain(cell.runs)) > over else cell

    return replace(table, rows=tuple(Row(tuple(map(stack, row.cells)), row.style) for row in table.rows))


def _points(ems: Sequence[float], size: float) -> list[float]:
    return [width * size + 2 * PADDING for width in ems]


def _fit(table: Table, page: Page, split: bool, stretch: float) -> list[Table]:
    given, needs = table, _needs(table, stretch)
    for landscape, size in ((False, TABLE_SIZE), (False, 8.0), (True, TABLE_SIZE), (True, 8.0), (True, 7.5)):
        room = page.text_width(landscape)
        if sum(_points(needs.fair, size)) <= room:
            break
    else:
        stacked = _stacked(table)
        needs = _needs(stacked, stretch)
        if split and table.columns > 2 and sum(_points(needs.fair, size)) > room:
            return [fitted for half in _halves(table) for fitted in _fit(half, page, split, stretch)]
        table = stacked
    if landscape and (upright := _kept_upright(given, page.text_width(False), stretch)):
        (table, needs), landscape, size, room = upright, False, 8.0, page.text_width(False)
    widths = _share(room, _points(needs.fair, size), _points(needs.ideal, size))
    table = replace(table, landscape=landscape, size=size, widths=widths, narrow=sum(widths) < room - 1)
    (head, heights), down = _heights(table, stretch), page.text_height(landscape)
    rows = held_together(table.rows, heights, (down - head) / 2)
    return [replace(table, rows=rows, short=head + sum(heights) <= 0.55 * down)]


def _kept_upright(table: Table, room: float, stretch: float) -> tuple[Table, _Needs] | None:
    """With narrower prose, and its widest numbers stacked if that lengthens few rows."""
    for over in (0,) if len(table.rows) <= _FEW else (math.inf, 12, 11, 10, 9, 8):
        stacked = _stacked(table, over)
        if sum(old != new for old, new in zip(table.rows, stacked.rows, strict=True)) > max(
            _FEW, len(table.rows) / 3
        ):
            break
        needs = _needs(stacked, stretch, prose=0.7 * _TEXT_COLUMN)
        if sum(_points(needs.fair, 8.0)) <= room:
            return stacked, needs
    return None


def _heights(table: Table, stretch: float = 1) -> tuple[float, list[float]]:
    """Estimates in points: the caption with the header; then each row, and the notes."""
    size = table.size * stretch

    def height(row: Row) -> float:
        lines = (_lines(c.runs, sum(table.widths[c.column : c.column + c.span]), size) for c in row.cells)
        return max(lines) * size * _LEADING + _ROW_GAP

    notes = sum(_lines(note, sum(table.widths), size) for note in table.footnotes) * size * _LEADING
    return _CAPTION + sum(map(height, table.header)), [*map(height, table.rows), notes]


def summary_overruns(report: Report, figure_heights: Mapping[str, float]) -> bool:
    """Whether the summary is likely to reach a second page."""

    def height(node: Node) -> float:
        if isinstance(node, Table):
            head, rows = _heights(node)
            return head + sum(rows)
        if isinstance(node, Figure):
            return _CAPTION + figure_heights[node.name] + 20 * len(node.footnotes)
        if isinstance(node, Heading):
            return _CAPTION
        texts = node.items if isinstance(node, Bullets) else (node.runs,)
        return sum(8 + 14 * _lines(text, A4.text_width(False), 10) for text in texts)

    return _TITLE + sum(map(height, _fitted(report.summary, A4, True, 1))) > A4.text_height(False)


def _share(room: float, floor: list[float], ideal: list[float]) -> tuple[float, ...]:
    if sum(ideal) <= room:
        # A label and one short number are not spread across the whole page.
        total = 0.62 * room if len(ideal) <= 2 and sum(ideal) < 0.55 * room else room
        widths = [width + (total - sum(ideal)) / len(ideal) for width in ideal]
    elif sum(floor) >= room:
        widths = [width * room / sum(floor) for width in floor]
    else:
        # Roots favour the columns that need little more. Those that wrap anyway share by their needs.
        widths, spare = list(floor), room - sum(floor)
        waiting = sorted(
            (c for c in range(len(floor)) if ideal[c] > floor[c]), key=lambda c: ideal[c] - floor[c]
        )
        for place, column in enumerate(waiting):
            claims = [ideal[c] - floor[c] for c in waiting[place:]]
            in_full = claims[0] <= spare * math.sqrt(claims[0]) / sum(map(math.sqrt, claims))
            given = claims[0] if in_full else min(claims[0], spare * claims[0] / sum(claims))
            widths[column] += given
            spare -= given
    return tuple(math.floor(width * 20) / 20 for width in widths)


def _lines(runs: Runs, width: float, size: float) -> int:
    room = max(width - 2 * PADDING, size)
    return sum(math.ceil(_ems(line) * size / room) or 1 for line in plain(runs).split("\n"))


def _halves(table: Table) -> tuple[Table, Table]:
    """Both repeat the first column. They part between top headings where they can."""
    starts = [cell.column for cell in table.header[0].cells if cell.column > 1] if table.header else []
    middle = min(starts or range(2, table.columns), key=lambda column: abs(2 * column - table.columns - 1))
    first, second = table.only(range(middle)), table.only([0, *range(middle, table.columns)])
    return replace(first, footnotes=()), replace(second, continued=True)
