"""Where a page may end within a table, decided once for all formats."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from sap.report.writers.nodes import Row

_SMALL_GROUP = 8  # rows


def held_together(rows: Sequence[Row], heights: Sequence[float], most: float) -> tuple[Row, ...]:
    """Marks the rows that stay with the next, and those so tall that they must split.

    `heights` has one more for the notes. Nothing taller than `most` is held together, for whatever
    cannot be split and is taller than a page runs off it.
    """
    kept: set[int] = set()
    for index in _wishes(rows):
        first, last = index, index + 1
        while first - 1 in kept:
            first -= 1
        while last in kept:
            last += 1
        if sum(heights[first : last + 1]) <= most:
            kept.add(index)
    return tuple(row._replace(keep=i in kept, long=heights[i] > most) for i, row in enumerate(rows))


def _wishes(rows: Sequence[Row]) -> Iterator[int]:
    """The rows that had better not end a page, the worst first."""
    count = len(rows)
    yield from (index for index, row in enumerate(rows) if row.style == "group")
    yield from (i for i in range(count - 1) if rows[i].style != "indent" and rows[i + 1].style == "indent")
    yield from (index for index in (count - 1, count - 2, 0) if 0 <= index < count)
    for indented, run in groupby(range(count), lambda index: rows[index].style == "indent"):
        joins = list(run)[:-1]
        if indented:
            yield from joins if len(joins) < _SMALL_GROUP else (joins[0], joins[-1])
