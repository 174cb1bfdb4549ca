import io

from rich.console import Console

from sap.report.document import Figure
from sap.report.writers.terminal import print_blocks
from tests.sap.report.writers.sample import sample_document


def printed(blocks, width=80, **options):
    console = Console(file=io.StringIO(), width=width)
    print_blocks(blocks, console, **options)
    return console.file.getvalue()


def test_figures_are_not_drawn():
    assert printed([Figure("f", "F", lambda: 1 / 0)]) == ""


def test_references_are_numbered_only_within_their_document():
    document = sample_document()
    assert "Details are in the report" in printed(document.summary)
    assert "Table\u00a02 and Figure\u00a01" in printed(document.summary, document=document)


def test_a_heading_over_several_columns_is_printed_once():
    assert printed([sample_document().sections[1].blocks[1]], width=200).count("Standard care") == 1


def test_a_wide_table_is_printed_in_parts_with_no_number_cut():
    text = printed([sample_document().sections[1].blocks[1]], width=60)
    assert max(map(len, text.splitlines())) <= 60
    for value in (0.5 + k / 50 for k in range(8)):
        assert text.count(f"{value:.2f} ({value * 0.8:.2f} to {value * 1.25:.2f})") == 2
