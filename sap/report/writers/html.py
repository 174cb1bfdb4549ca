"""The report as one self-contained HTML page."""

import json
import re
from collections.abc import Mapping
from html import escape
from typing import Any

from markupsafe import Markup

from sap.report.writers.characters import printable
from sap.report.writers.figures import Drawing
from sap.report.writers.nodes import Cell, Report, Runs, plain
from sap.report.writers.paging import LONG_WORD, UNBROKEN, paginate
from sap.report.writers.templating import Templates, data_address

_LONG_WORD = re.compile(rf"\S{{{LONG_WORD}}}")


def page(
    report: Report,
    drawings: Mapping[str, Drawing],
    trace: Mapping[int, Mapping[str, str]],
    templates: Templates,
) -> str:
    report = paginate(report, split=False)
    return _render("report.html", templates, drawings, report=report, trace=_packed(report, trace))


def fragment(report: Report, drawings: Mapping[str, Drawing]) -> str:
    return _render("fragment.html", Templates(), drawings, report=report)


def _render(name: str, templates: Templates, drawings: Mapping[str, Drawing], **values: Any) -> str:
    values["pictures"] = {
        figure: {
            "address": data_address("image/svg+xml", drawing.svg.encode()),
            "width": round(drawing.width * 1.6),
            "height": round(drawing.height * 1.6),
        }
        for figure, drawing in drawings.items()
    }
    values["image"] = lambda file: data_address(*templates.image(file))
    filters: dict[str, Any] = {
        "inline": _inline,
        "plain": plain,
        "cell_attributes": _cell_attributes,
        "css_string": _css_string,
    }
    return templates.render(name, values, filters)


def _inline(runs: Runs) -> Markup:
    parts = []
    for run in runs:
        text = escape(run.text, quote=False).replace("\n", "<br>")
        if run.row is not None:
            text = f'<span data-row="{run.row}">{text}</span>'
        elif run.target:
            text = f'<a href="#{run.target}">{text}</a>'
        elif run.bold:
            text = f"<strong>{text}</strong>"
        parts.append(text)
    return Markup("".join(parts))


def _cell_attributes(cell: Cell) -> Markup:
    """Nothing for the commonest cell, a short number, to keep the file small."""
    span = f' colspan="{cell.span}"' if cell.span > 1 else ""
    text = plain(cell.runs)
    classes = [cell.align] if cell.align != "right" else ["long"] if len(text) > UNBROKEN else []
    if _LONG_WORD.search(text):
        classes.append("hash")
    return Markup(span + (f' class="{" ".join(classes)}"' if classes else ""))


def _css_string(text: str) -> Markup:
    return Markup('"' + "".join(c if c.isalnum() or c == " " else f"\\{ord(c):06x} " for c in text) + '"')


def _packed(report: Report, trace: Mapping[int, Mapping[str, str]]) -> Markup:
    """The rows that the report cites, as JSON in which each distinct string stands once."""
    cited = sorted({run.row for run in report.runs() if run.row is not None and run.row in trace})
    columns = list(dict.fromkeys(column for row in cited for column in trace[row]))
    strings = {"": 0}
    rows = {
        row: [strings.setdefault(str(trace[row].get(column, "")), len(strings)) for column in columns]
        for row in cited
    }
    packed = {
        "columns": list(map(printable, columns)),
        "strings": list(map(printable, strings)),
        "rows": rows,
    }
    return Markup(json.dumps(packed, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c"))
