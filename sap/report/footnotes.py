"""Footnotes from the rows that a table cites, so that no note, method or population goes unprinted."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import count, product
from string import ascii_lowercase

from sap.report.context import Context
from sap.report.document import Block, Number, Row, Section, Table, Text, inlines
from sap.report.view import NOT_ESTIMABLE
from sap.results import FIRST_ROW, Statistic

_CONVENTIONS = re.compile(r"(.+?)(, [^,;]+ (?:ties|variance|interval)(?:, .+)?)?", re.DOTALL)


def method_sentences(methods: Iterable[str]) -> list[str]:
    """Each method once. Those that end in the same conventions share a sentence, which states them once."""
    groups: dict[str, list[str]] = {}
    for method in dict.fromkeys(methods):
        match = _CONVENTIONS.fullmatch(method)
        assert match is not None
        groups.setdefault(match[2] or method, []).append(match[1])
    return [
        f"{'; '.join(names)} (each: {ending.removeprefix(', ')})."
        if len(names) > 1
        else f"{names[0]}{ending * (ending != names[0])}."
        for ending, names in groups.items()
    ]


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
    populations = context.populations(row.key.population for row in cited if row.key.population)
    methods = method_sentences(row.method for row in cited if row.method)
    key = f"{NOT_ESTIMABLE}: not estimable." * abbreviated
    lines = (
        [[populations, key], ["Methods:", *methods]] if len(methods) > 1 else [[populations, *methods, key]]
    )
    source = [" ".join(filter(None, line)) for line in lines if any(line)]
    notes = [f"[{mark}] {note}." for note, mark in marks.items()]
    return replace(block, rows=rows, footnotes=[*source, *block.footnotes, *notes])
