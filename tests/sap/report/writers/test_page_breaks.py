import re
from collections import Counter

import pytest
import typst

from sap import OutputError
from sap.report.document import Document, Heading, Row, Table
from sap.report.writers import render
from sap.report.writers.paging import A4
from tests.sap.report.writers.reading import pdf_pages

# Each table starts a page that has only as many points left as its caption says.
SQUEEZE = """{% extends "builtin/report.typ" %}{% block style %}
#let unsqueezed = show-table
#let show-table(node) = {
  pagebreak(weak: true)
  layout(room => block(height: room.height - float(node.title) * 1pt))
  unsqueezed(node)
}
{% endblock %}"""
STYLES = {"b": "body", "g": "group", "n": "group", "i": "indent", "t": "total"}


def table(name, left, shape, notes=("note",), tall=1):
    """A letter of `shape` is a row: n is a group's name alone, and g a group with numbers."""
    rows = [
        Row(["\n".join([f"{name}{kind}{index}x"] * tall), *["1"] * (kind != "n")], STYLES[kind])
        for index, kind in enumerate(shape)
    ]
    header = [["", Heading("Arm")], [f"{name}head", "n"]]
    return Table(name, str(left), header, rows, [f"{name}{note}" for note in notes])


def printed(tables, folder):
    """The words between the margins of each page."""
    (folder / "report.typ").write_text(SQUEEZE, encoding="utf-8")
    pages = []

    def note(text, matrix, inner, *_):
        height = inner[5] * matrix[3] + matrix[5]
        pages[-1] += f" {text}" * (A4.bottom - 1 < height < A4.height - A4.top + 12)

    for page in pdf_pages(render(Document("T", summary=tables), ["pdf"], templates=folder)["report.pdf"]):
        pages.append("")
        page.extract_text(visitor_text=note)
    return [" ".join(page.split()) for page in pages]


@pytest.mark.parametrize("shape", ["nniiigiibbnnbiigggniiiiiit", "bniiiiiiiiiiiiiiiiiinbbbgn"])
def test_a_table_survives_a_page_break_wherever_it_falls(shape, tmp_path):
    tables = [table(f"t{left}", left, shape) for left in [*range(20, 140, 11), *range(140, 520, 29)]]
    pages = printed(tables, tmp_path)
    for number, each in enumerate(tables, 1):
        names = [row.cells[0] for row in each.rows]
        found = [re.findall(rf"(?<!: )\b{each.name}[a-z]\d+x", page) for page in pages]
        assert [name for names in found for name in names] == names
        own = [(page, rows) for page, rows in zip(pages, found, strict=True) if rows]
        assert f"Table {number}." in own[0][0]
        assert f"{each.name}note" in own[-1][0]
        assert all(f"Table {number} (continued)" in page for page, _ in own[1:])
        assert sum(f"{each.name}head" in page for page in pages) == len(own)
        assert all(f"{each.name}head" in page and len(rows) > 1 for page, rows in own)
        assert all(each.rows[names.index(rows[-1])].style != "group" for _, rows in own[:-1])


def test_a_group_that_runs_on_is_named_again(tmp_path):
    assert "Table 1 (continued): tn1x" in printed([table("t", 300, "bn" + "i" * 30)], tmp_path)[-1]


@pytest.mark.parametrize(
    ("shape", "tall", "notes"), [("g" * 70, 1, 1), ("bbb", 30, 1), ("bb", 90, 1), ("b", 1, 120)]
)
def test_what_is_taller_than_a_page_is_split_rather_than_lost(shape, tall, notes, tmp_path):
    given = table("t", 200, shape, ["note"] * notes, tall)
    words = Counter(" ".join(printed([given], tmp_path)).split())
    assert [words[f"t{kind}{index}x"] for index, kind in enumerate(shape)] == [tall] * len(shape)
    assert words["tnote"] == notes


def test_a_crash_of_the_typesetter_is_a_clear_error(monkeypatch):
    class PanicException(BaseException):
        pass

    def crash(*_, **__):
        raise PanicException("index out of range")

    monkeypatch.setattr(typst, "compile", crash)
    with pytest.raises(OutputError, match=r"Typst .* crashed \(index out of range\).*another format"):
        render(Document("T"), ["pdf"])
