"""The report as PDF. Its text reaches Typst as JSON, so none of it is ever read as markup."""

import json
import re
import textwrap
from collections.abc import Mapping
from itertools import count, groupby
from pathlib import Path
from typing import Any

import typst

from sap.report.writers.errors import TemplateError
from sap.report.writers.figures import Drawing
from sap.report.writers.nodes import Bullets, Figure, Heading, Node, Paragraph, Report, Row, Runs, plain
from sap.report.writers.paging import A4, paginate
from sap.report.writers.templating import Templates
from sap.report.writers.typesetter import LACKING_NOTE, Typesetter

_PACKAGE = re.compile(r'"@[\w-]+/[^"]*"')


def write(report: Report, drawings: Mapping[str, Drawing], templates: Templates, setter: Typesetter) -> bytes:
    report = paginate(report)
    files: dict[str, bytes] = {}
    lacking = False
    for node in report.summary + report.body:
        if isinstance(node, Figure):
            files[f"{node.anchor}.svg"], spelt_out = setter.svg(drawings[node.name])
            lacking |= spelt_out

    keys = (f"block-{number}" for number in count())  # the parts of a wide table share one anchor

    def stretches(nodes: tuple[Node, ...]) -> list[dict[str, Any]]:
        return [
            {
                "landscape": landscape,
                "blocks": [_block(node, drawings) | {"key": next(keys)} for node in group],
            }
            for landscape, group in groupby(nodes, lambda node: node.landscape)
        ]

    names = ("title", "byline", "marks", "status", "running_title", "contents_apart", "summary_apart")
    content = {name: getattr(report, name) for name in names} | {
        "summary": stretches(report.summary),
        "body": stretches(report.body),
        "listings": [
            {
                "title": listing.title,
                "entries": [[e.anchor, e.label, e.title, getattr(e, "level", 0)] for e in listing.entries],
            }
            for listing in report.listings
        ],
    }
    as_written = json.dumps(content, ensure_ascii=False)
    spelt = setter.spelt(as_written)
    setup = {
        "page": A4._asdict(),
        "fonts": setter.families,
        "note": LACKING_NOTE if lacking or spelt != as_written else "",
    }
    files |= {"report.json": spelt.encode(), "setup.json": json.dumps(setup).encode()}

    source = templates.render(
        "report.typ", {"report": report}, {"plain": plain}, lambda value: _literal(setter.spelt(str(value)))
    )
    if package := _PACKAGE.search(source):
        raise _fault(
            templates,
            package[0],
            "Typst packages are not downloaded",
            "Copy what you need into the template.",
        )
    try:
        return setter.compile(files | {"main.typ": source.encode()}, templates.folder, format="pdf")
    except typst.TypstError as error:
        if not templates.used:
            raise  # our own bug
        place = re.search(r"main\.typ:(\d+)", error.diagnostic)
        line = source.split("\n")[int(place[1]) - 1] if place else ""
        raise _fault(
            templates, line, f"Typst reports: {error.message}", "Correct the Typst code there."
        ) from error


def _fault(templates: Templates, text: str, problem: str, remedy: str) -> TemplateError:
    """Places a piece of the rendered source in the user's file that it came from."""
    start = text.split('#"')[0].strip()  # what follows may have been filled in
    for file in templates.used:
        for number, line in enumerate(Path(file).read_text(encoding="utf-8-sig").split("\n"), 1):
            if start and start in line:
                return TemplateError(file, number, problem, remedy)
    return TemplateError(templates.used[0], None, problem, remedy)


def _literal(text: str) -> str:
    """Typst markup that shows the text, with no character that could end a string or start code."""
    return '#"' + "".join(c if c.isalnum() or c == " " else f"\\u{{{ord(c):x}}}" for c in text) + '";'


def _runs(runs: Runs) -> Any:
    if not any(run.bold or run.target for run in runs):
        return plain(runs)
    return [[run.text, run.bold, run.target] for run in runs]


def _row(row: Row) -> dict[str, Any]:
    cells = [[_runs(cell.runs), cell.column, cell.span, cell.align] for cell in row.cells]
    return {"style": row.style, "cells": cells, "keep": row.keep, "long": row.long}


def _block(node: Node, drawings: Mapping[str, Drawing]) -> dict[str, Any]:
    block = {"kind": node.kind, **vars(node)}
    if isinstance(node, Heading):
        return block
    if isinstance(node, Paragraph):
        return block | {"runs": _runs(node.runs)}
    if isinstance(node, Bullets):
        return block | {"items": list(map(_runs, node.items))}
    block |= {"name": "", "footnotes": list(map(_runs, node.footnotes))}
    if isinstance(node, Figure):
        drawing = drawings[node.name]
        return block | {"width": A4.fit(node, drawing.width, drawing.height)[0]}
    rows, group = [], ""
    for row in node.rows:
        rows.append(_row(row) | {"group": group * (row.style == "indent")})
        if row.style != "indent":
            name = plain(row.cells[0].runs)
            group = textwrap.shorten(name, int(sum(node.widths) / 6), placeholder=" …")
    return block | {"header": list(map(_row, node.header)), "rows": rows}
