from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sap.report.document import Document, Heading, Paragraph, Row, Section, Table
from sap.report.writers import render
from sap.report.writers.layout import lay_out
from sap.report.writers.nodes import plain
from sap.report.writers.paging import A4, paginate
from tests.sap.report.writers.reading import pdf_pages


def paged(*sections):
    return paginate(lay_out(Document("T", sections=sections))).body


def table(columns, cell="0.87 (0.70 to 1.09)"):
    header = [
        ["", *(Heading(f"Pair {k}", 2) for k in range(columns // 2))],
        ["Name", *map(str, range(columns))],
    ]
    return Table("t", "T", header, [Row(["Row", *[cell] * columns])], ["Note"])


@pytest.mark.parametrize(
    ("columns", "cell", "landscape"),
    [(4, "0.87 (0.70 to 1.09)", False), (8, "0.87 (0.70 to 1.09)", True), (12, "31", False)],
)
def test_content_decides_the_orientation_not_the_count_of_columns(columns, cell, landscape):
    assert paged(Section("S", [table(columns, cell)]))[-1].landscape is landscape


def test_a_landscape_table_takes_its_heading_and_introduction_and_no_more():
    words = Paragraph("Words.")
    nodes = paged(
        Section("Before", [Paragraph("Long. " * 200)]),
        Section("Wide", [words, table(8)]),
        Section("After", [words]),
    )
    assert [node.landscape for node in nodes] == [False, False, True, True, True, False, False]


@pytest.mark.parametrize(("rows", "landscape"), [(2, False), (20, True)])
def test_a_few_rows_are_stacked_upright_rather_than_given_a_page(rows, landscape):
    wide = table(6)
    _, fitted = paged(Section("S", [replace(wide, rows=wide.rows * rows)]))
    assert fitted.landscape is landscape
    assert ("\n" in plain(fitted.rows[0].cells[1].runs)) is not landscape


def test_one_wide_row_does_not_turn_a_long_table():
    wide, plain_rows = table(6), table(6, "31").rows * 20
    _, fitted = paged(Section("S", [replace(wide, rows=[*plain_rows, *wide.rows])]))
    assert not fitted.landscape
    assert ["\n" in plain(row.cells[1].runs) for row in fitted.rows] == [False] * 20 + [True]


@pytest.mark.parametrize("rows", [2, 50])
def test_the_contents_start_on_the_second_page_whether_or_not_the_summary_reaches_it(rows):
    summary = [replace(table(2), rows=table(2).rows * rows)]
    document = Document("T", summary=summary, sections=[Section("S", [])] * 25)
    texts = [page.extract_text() for page in pdf_pages(render(document, ["pdf"])["report.pdf"])]
    assert ["Contents" in text for text in texts].index(True) == 1


def test_a_heading_and_its_one_sentence_stay_with_their_table():
    words = Paragraph("Words.")
    nodes = paged(Section("A", [words]), Section("B", [words, table(2), words]))
    assert [node.introduces for node in nodes if node.kind == "paragraph"] == [False, True, False]


def test_intervals_go_under_their_estimates_before_a_table_is_split():
    _, fitted = paged(Section("S", [table(10)]))
    assert plain(fitted.rows[0].cells[1].runs) == "0.87\n(0.70 to 1.09)"


def test_a_table_too_wide_for_landscape_continues_with_its_first_column_and_whole_headings():
    _, *parts = paged(Section("S", [table(30)]))
    headings = [[plain(cell.runs) for cell in part.header[1].cells] for part in parts]
    assert {names[0] for names in headings} == {"Name"}
    assert [name for names in headings for name in names[1:]] == list(map(str, range(30)))
    assert {cell.span for part in parts for cell in part.header[0].cells[1:]} == {2}
    assert [part.continued for part in parts] == [False] + [True] * (len(parts) - 1)
    assert [bool(part.footnotes) for part in parts] == [False] * (len(parts) - 1) + [True]


@given(st.lists(st.text("Wi0 \n", max_size=200), min_size=1, max_size=14), st.integers(0, 3))
def test_every_table_fits_its_page(cells, text_columns):
    _, *parts = paged(Section("S", [Table("t", "T", [cells[::-1]], [Row(cells)], text_columns=text_columns)]))
    for part in parts:
        assert sum(part.widths) <= A4.text_width(part.landscape) + 1e-9
        assert min(part.widths) >= 15
