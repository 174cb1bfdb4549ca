"""The report of randomisation_list. The summary, which a terminal shows, gives no allocation away."""

from sap.report.designs.results import Arguments, Results, Tables
from sap.report.designs.sequential_tables import assumptions_table
from sap.report.document import Block, Document, Paragraph, Row, Section, Table

_MOST_ROWS_PRINTED = 5000
_SHORTEST_SAFE_SEED = 10**14
_METHOD = (
    "Each block takes one of the block sizes with equal probability, and its order is a Fisher-Yates "
    "shuffle. The random numbers are SHA-256 digests of the seed, the stratum's levels and a counter, so "
    "a longer list or a further stratum leaves the allocations here as they are."
)


def list_document(arguments: Arguments, tables: Tables) -> Document:
    results, allocations = Results.of(tables), tables["randomisation_list"]
    strata = " stratum." if results.value("strata") == 1 else " strata."
    summary: list[Block] = [
        Paragraph(
            [
                "The list has ",
                results.fixed("allocations"),
                " allocations in ",
                results.fixed("strata"),
                strata,
            ],
            "lead",
        ),
        Paragraph(
            "The allocations are in the output folder only, as randomisation_list.csv. Keep that folder and "
            "the design file, which holds the seed, from everyone who enrols or assesses patients."
        ),
    ]
    if len(arguments["block_sizes"]) == 1:
        caution = "With one block size, anyone who knows earlier allocations can foresee the end of a block."
        summary.append(Paragraph(caution, "warning"))
    if arguments["seed"] < _SHORTEST_SAFE_SEED:
        caution = (
            "So short a seed can be found by trial and error. For a real trial use 15 to 30 random digits."
        )
        summary.append(Paragraph(caution, "warning"))
    sections = [Section("Assumptions and method", [assumptions_table(arguments), Paragraph(_METHOD)])]
    if len(allocations) <= _MOST_ROWS_PRINTED:
        sections.append(Section("The list", [_list_table(tables)]))
    return results.document("Randomisation list", summary, sections, "Confidential: treatment allocations")


def _list_table(tables: Tables) -> Table:
    allocations = tables["randomisation_list"]
    factors = allocations.columns[: allocations.columns.get_loc("sequence")]
    # Every row names its stratum, since a printed page may be read alone.
    rows = [
        Row([*map(str, levels), str(sequence), arm, str(block), str(size)])
        for *levels, sequence, block, size, arm in allocations.itertuples(index=False, name=None)
    ]
    header = [*map(str, factors), "Number", "Arm", "Block", "Block size"]
    return Table("list", "Allocations in order", [header], rows, text_columns=len(factors) + 2)
