"""Footnotes from the rows that a table cites, so that no note, method or population goes unprinted."""

from dataclasses import replace
from itertools import count, product
from string import ascii_lowercase

from sap.report.context import Context
from sap.report.document import Block, Number, Row, Section, Table, Text, inlines
from sap.report.view import NOT_ESTIMABLE
from sap.results import FIRST_ROW, Statistic


def with_footnotes(block: Block, context: Context) -> Block:
    if isinstance(block, Section):
        return replace(block, blocks=[with_footnotes(inner, context) for inner in block.blocks])
    if not isinstance(block, Table) or context.results.results is None:
        return block
    results = context.results.results.rows
    letters = ("".join(word) for length in count(1) for word in product(ascii_lowercase, repeat=length))
    marks: dict[str, str] = {}
    cited: list[Statistic] = []
    abbreviated = False

    def marked(cell: Text) -> Text:
        nonlocal abbreviated
        numbers = [part for part in inlines(cell) if isinstance(part, Number) and part.row is not None]
        statistics = [results[number.row - FIRST_ROW] for number in numbers if number.row is not None]
        cited.extend(statistics)
        abbreviated |= any(number.text == NOT_ESTIMABLE for number in numbers)
        notes = list(dict.fromkeys(statistic.note for statistic in statistics if statistic.note))
        for note in notes:
            if note not in marks:
                marks[note] = next(letters)
        return (cell, f"\N{NO-BREAK SPACE}[{','.join(marks[note] for note in notes)}]") if notes else cell

    rows = [Row([marked(cell) for cell in row.cells], row.style) for row in block.rows]
    populations = dict.fromkeys(context.population(row.key.population) for row in cited if row.key.population)
    methods = dict.fromkeys(row.method for row in cited if row.method)
    sentences = [
        *([f"Population{'s' * (len(populations) > 1)}: {'; '.join(populations)}"] if populations else []),
        *methods,
        *([f"{NOT_ESTIMABLE}: not estimable"] if abbreviated else []),
    ]
    source = [f"{'. '.join(sentences)}."] if sentences else []
    notes = [f"[{mark}] {note}." for note, mark in marks.items()]
    return replace(block, rows=rows, footnotes=[*source, *block.footnotes, *notes])
