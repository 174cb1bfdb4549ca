"""The report of a utility-optimal phase II/III programme."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd

from design.programme.economics import INFEASIBLE
from design.programme.endpoints import Scale
from design.programme.result import ProgrammeResult, problem_of
from design.programme.search import Programme
from design.programme.strategies import TWO_PLUS_ONE
from design.programme.summary import AVERAGES, discount_rule, go_rule
from sap.report import rounding
from sap.report.designs.programme_figures import draw_sensitivity, draw_surface
from sap.report.designs.programme_inputs import input_labels, inputs_section
from sap.report.designs.results import NO_VALUE, Results, Tables
from sap.report.document import Block, Bullets, Document, Figure, Number, Paragraph, Row, Section, Table, Text

Design = Mapping[str, Any]  # a row of the results or of the sensitivity table
Line = tuple[str, str, int | None]  # label, column and decimals; None prints a grid's value as it is

_THIRD = ("pgo3", "n33", "sProg13", "sProg23", "sProg33")


def programme_document(title: str, result: ProgrammeResult, tables: Tables, label: str) -> Document:
    results, problem = Results.of(tables), problem_of(result)
    designs, scale = results.rows, problem.scale
    names = [_name(design) for design in designs.values()]
    summary: list[Block] = [_lead(designs, problem.programmes)]
    if any(not design["infeasible"] for design in designs.values()):
        summary.append(_designs_table(designs, names, problem.titles, scale))
    for design, words in zip(designs.values(), problem.titles, strict=True):
        if design["infeasible"]:
            summary.append(Paragraph(f"{words}. No design is feasible: {design['infeasible']}.", "warning"))
    if result.differences:
        first, *reasons = result.differences
        summary += [Paragraph(first, "warning" if problem.as_published else "body"), Bullets(reasons)]
    sections = [Section("Utility surface", figures)] if (figures := list(_surfaces(result))) else []
    if "sensitivity" in tables:
        sections.append(_sensitivity(tables, problem.inputs, names, scale))
    return results.document(title, summary, [*sections, inputs_section(problem.inputs)], label)


def _name(design: Design) -> str:
    if "skipII" in design:
        return "Without phase II" if design["skipII"] else "With phase II"
    return f"Strategy {design['Strategy']}" if "Strategy" in design else design.get("Method", "Best design")


def _number(design: Design, column: str, decimals: int | None, row: int | None = None) -> Number:
    value = design[column]
    no_third = column in _THIRD and design["Strategy"] != TWO_PLUS_ONE
    if design["infeasible"] or no_third or not math.isfinite(value) or value == INFEASIBLE:
        return Number(NO_VALUE, row)
    return Number(rounding.plain(value) if decimals is None else rounding.fixed(value, decimals), row)


def _lead(designs: Mapping[int, Design], programmes: Sequence[Programme]) -> Paragraph:
    feasible = [pair for pair in zip(designs, programmes, strict=True) if not designs[pair[0]]["infeasible"]]
    if not feasible:
        return Paragraph("No design on the grid is feasible.", "lead")
    row, programme = max(feasible, key=lambda candidate: designs[candidate[0]]["u"])
    best, title = designs[row], programme.title
    number = partial(_number, best, row=row)
    text: list[Text] = ["The greatest expected utility is ", number("u", 1)]
    text.append(f" ({title[0].lower()}{title[1:]}). " if len(designs) > 1 else ". ")
    if best["n2"]:
        text += ["Enrol ", number("n2", 0), " patients in phase II"]
        if "d2" in best:
            text += [", wait for ", number("d2", 0), " events"]
        text += [f", and go on if {go_rule(programme)} ", number(programme.scale.column, None), ". "]
    if "Adj" in best:
        text += [f"Plan phase III on {discount_rule(programme)} ", number("Adj", None), ". "]
    text += ["The programme succeeds with probability ", number("sProg", 2), "."]
    if best["u"] < 0:
        text.append(" It is expected to make a loss.")
    return Paragraph(text, "lead")


def _groups(first: Design, scale: Scale) -> dict[str, list[Line]]:
    """sProg2 and sProg3 count arms where there are two treatments, and otherwise the sizes of effects."""
    sizes = dict(enumerate(("small", "medium", "large"), start=1))
    parts: list[Line] = [
        (f"{size.title()} effect", f"sProg_{size}" if "sProg_small" in first else f"sProg{i}", 3)
        for i, size in sizes.items()
    ]
    parts += [(f"{size.title()} effect, after a third trial", f"sProg{i}3", 3) for i, size in sizes.items()]
    if "Strategy" in first and "Case" not in first:
        parts += [("Any effect, with two arms", "sProg2", 3), ("Any effect, with three arms", "sProg3", 3)]
    return {
        "Phase II": [
            ("Patients", "n2", 0),
            ("Events", "d2", 0),
            (f"Go threshold, {scale.measure}", scale.column, None),
            ("Discount (lambda or alphaCI)", "Adj", None),
            ("Cost", "K2", 1),
            ("Probability of a go", "pgo", 3),
        ],
        "Phase III": [
            *((f"Planned on the {scale.measure}", f"median_prior_{x}", 3) for x in ("HR", "RR", "Delta")),
            ("Patients, on average", "n3", 0),
            ("Patients, given a go", "n3_given_go", 0),
            ("Events, on average", "d3", 0),
            ("Events, given a go", "d3_given_go", 0),
            ("Probability of a third trial", "pgo3", 3),
            ("Third trial's patients, on average", "n33", 0),
            ("Cost, on average", "K3", 1),
        ],
        "Probability of success": [
            ("In all", "sProg", 3),
            *parts,
            ("Endpoint 1 significant, given success", "OS", 3),
        ],
    }


def _designs_table(
    designs: Mapping[int, Design], names: Sequence[str], titles: Sequence[str], scale: Scale
) -> Table:
    def cells(words: str, column: str, decimals: int | None) -> list[Text]:
        return [words, *(_number(design, column, decimals, row) for row, design in designs.items())]

    first = next(iter(designs.values()))
    unused = () if any(design.get("Strategy") == TWO_PLUS_ONE for design in designs.values()) else _THIRD
    rows = [Row(cells("Expected utility", "u", 1), "total")]
    for group, lines in _groups(first, scale).items():
        rows.append(Row([group], "group"))
        rows += [Row(cells(*line), "indent") for line in lines if line[1] in first and line[1] not in unused]
    keys = [
        f"{title}." if title.startswith(name) else f"{name}: {title[0].lower()}{title[1:]}."
        for name, title in zip(names, titles, strict=True)
    ]
    footnotes = [" ".join(keys), AVERAGES] if {"Strategy", "Method"} & first.keys() else [AVERAGES]
    if "Case" in first:
        footnotes.append("The patients and events of phase III are totals over its planned trials.")
    caption = "The best design" if len(designs) == 1 else "The best design of each kind"
    return Table("designs", caption, [["", *names]], rows, footnotes)


def _surfaces(result: ProgrammeResult) -> Iterator[Figure]:
    for row, programme in enumerate(problem_of(result).programmes):
        if not programme.grid.has_surface:
            continue
        design = result.iloc[row]
        caption = "Expected utility over the grid" + (f". {programme.title}" if len(result) > 1 else "")
        notes = [f"At the discount Adj = {rounding.plain(design['Adj'])}."] if "Adj" in design else []
        alt = "Expected utility by phase II size and go threshold, with the optimum and infeasible region."
        yield Figure(f"utility-surface-{row + 1}", caption, partial(draw_surface, result, row), alt, notes)


def _sensitivity(tables: Tables, inputs: Mapping[str, Any], names: Sequence[str], scale: Scale) -> Section:
    varied: pd.DataFrame = tables["sensitivity"]
    lines: list[Line] = [
        ("Utility", "u", 1),
        ("Phase II\npatients", "n2", 0),
        (scale.column, scale.column, None),
        *([("Adj", "Adj", None)] if "Adj" in varied else []),
        ("Phase III\npatients", "n3", 0),
        ("Success", "sProg", 3),
        ("Utility of the\nunchanged design", "u_unchanged", 1),
    ]
    labels, rows = input_labels(inputs), []
    for argument, table in varied.groupby("argument", sort=False):
        base = f", planned as {rounding.plain(inputs[argument])}" if argument in inputs else ""
        rows.append(Row([f"{labels[argument]} ({argument}{base})"], "group"))
        for design in table.to_dict("records"):
            value = rounding.plain(design["value"]) + (f", {_name(design)}" if len(names) > 1 else "")
            cells = [_number(design, column, decimals) for _, column, decimals in lines]
            rows.append(Row([value + (" *" if design["on_edge"] else ""), *cells], "indent"))
    notes = [
        "The last column keeps the design found above. A dash marks what is infeasible or does not apply."
    ]
    if varied["on_edge"].any():
        notes.append("* The optimum is on or near the edge of the grid.")
    figure = Figure(
        "sensitivity-of-utility",
        "The greatest expected utility as one input varies",
        partial(draw_sensitivity, varied, tables["results"], inputs, names),
        "Expected utility of the best design against each varied input.",
        ["The vertical line is the planned value. Infeasible points are left out."],
    )
    header = [["Value", *(words for words, _, _ in lines)]]
    return Section(
        "Sensitivity",
        [figure, Table("sensitivity", "The best design as one input varies", header, rows, notes)],
    )
