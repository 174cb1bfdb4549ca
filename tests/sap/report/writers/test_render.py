import gc
import subprocess
import sys
from dataclasses import replace

import pytest

from sap.report.document import (
    Document,
    Figure,
    Number,
    Paragraph,
    Reference,
    Row,
    Section,
    Table,
    inlines,
    walk,
)
from sap.report.writers import FORMATS, render
from tests.sap.report.writers.reading import squeezed, text_of
from tests.sap.report.writers.sample import curves, sample_document


def test_the_files_are_the_reports_and_one_svg_for_each_figure(sample_files):
    assert set(sample_files) == {
        "figures/answer.svg",
        "figures/curves.svg",
        *(f"report.{name}" for name in FORMATS),
    }


@pytest.mark.parametrize("name", FORMATS)
def test_every_row_of_every_table_is_printed_in_order(sample_files, name):
    text, place = squeezed(text_of(name, sample_files[f"report.{name}"])), 0
    for table in (block for block in walk(sample_document().sections) if isinstance(block, Table)):
        for row in table.rows:
            written = "".join(
                piece.text if isinstance(piece, Number) else piece for piece in inlines(row.cells)
            )
            assert squeezed(written) in text[place:]
            place = text.index(squeezed(written), place)


@pytest.mark.parametrize("name", FORMATS)
def test_sections_tables_and_figures_are_numbered_alike_in_every_format(sample_files, name):
    text = squeezed(text_of(name, sample_files[f"report.{name}"]))
    for expected in (
        "2.1.1 Curves",
        "Appendix A Provenance",
        "A.1 Inputs",
        "2. Treatment effect",
        "2. Survival again",
    ):
        assert squeezed(expected) in text
    assert text.index("non-inferior") < text.index("Contents") < text.index("Characteristic1")


def test_the_same_document_gives_the_same_bytes(sample_files, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "86400")
    assert render(sample_document(), FORMATS) == sample_files


def test_a_figure_is_drawn_once_for_all_formats_and_progress_ends_complete():
    drawn, steps = [], {}
    figure = Figure("one", "One", lambda: drawn.append(1) or curves())
    render(Document("T", summary=[figure]), FORMATS, progress=lambda task, *step: steps.update({task: step}))
    assert drawn == [1]
    assert steps["Drawing figures"] == (1, 1)
    assert all(done == total for done, total in steps.values())


@pytest.mark.parametrize(
    "blocks", [[], [Table("t", "Empty", [], [])], [Table("t", "Bare", [["a"]], [])], [Section("S", [])]]
)
def test_empty_parts_are_written(blocks):
    files = render(Document("Nothing yet", summary=blocks), FORMATS)
    assert all("Nothing yet" in text_of(name, files[f"report.{name}"]) for name in FORMATS)


TABLE = Table("t", "T", [["a"]], [])


@pytest.mark.parametrize(
    ("blocks", "message"),
    [
        ([TABLE, Figure("t", "F", curves)], "two tables or figures are named 't'"),
        ([Figure("os", "F", curves), Figure("OS", "F", curves)], "named 'OS'"),
        ([Figure("../f", "F", curves)], "only letters, digits"),
        ([Paragraph(Reference("lost"))], "refers to 'lost'"),
        ([replace(TABLE, rows=[Row(["1", "2"])])], "2 cells under 1 headings"),
    ],
)
def test_a_faulty_document_is_a_bug(blocks, message):
    with pytest.raises(ValueError, match=message):
        render(Document("T", sections=[Section("S", blocks)]))


def test_an_unknown_format_is_refused():
    with pytest.raises(ValueError, match="unknown format 'doc'"):
        render(Document("T"), ["doc"])


def test_importing_the_package_loads_no_heavy_library():
    code = (
        "import sys, sap.report.writers; print(*{'matplotlib', 'jinja2', 'docx', 'typst'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.strip() == b""


@pytest.mark.parametrize("collecting", [True, False])
def test_a_failed_figure_leaves_the_garbage_collector_as_it_was(collecting):
    (gc.enable if collecting else gc.disable)()
    try:
        with pytest.raises(ZeroDivisionError):
            render(Document("T", summary=[Figure("f", "F", lambda: 1 / 0)]))
        assert gc.isenabled() is collecting
    finally:
        gc.enable()
