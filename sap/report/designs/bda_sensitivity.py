"""The report of `bda_sensitivity`."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from sap.report.designs import bda_figures
from sap.report.designs.bda import INPUTS, METHOD
from sap.report.designs.results import Arguments, Results, Tables, assumptions, written
from sap.report.document import Block, Document, Figure, Heading, Paragraph, Row, Section, Table, Text

# Each study's subject, and its five values in the order of the results.
_STUDIES = {
    "accrual_per_year": ("rate of accrual", ("50%", "75%", "100%", "125%", "150%")),
    "prob_effective": ("probability that the drug is effective", ("20%", "27.5%", "35%", "42.5%", "50%")),
    "toxic_burden": ("burden of an ineffective drug", ("0%", "3.15%", "6.3%", "9.45%", "12.6%")),
    "toxic_life_loss_years": ("months of life lost to an ineffective drug", ("0", "1", "2", "3", "4")),
}
_OUTCOMES = {"alpha": "One-sided alpha", "n_total": "Patients"}


def sensitivity_document(arguments: Arguments, tables: Tables) -> Document:
    results = Results.of(tables)
    diseases = {name: results.at(disease=name) for name in results.levels("disease")}
    header: list[list[str | Heading]] = [
        ["", Heading("With the inputs as given", 3), Heading("Over the four studies", 2)],
        ["Disease", "Patients", "Alpha", "Power", "Patients", "Alpha"],
    ]
    rows = []
    for name, disease in diseases.items():
        base = disease.at(study="base")
        ranges = [_range(disease, outcome) for outcome in ("n_total", "alpha")]
        rows.append(
            Row([name, _cell(base, "n_total"), base.percent("alpha"), base.percent("power"), *ranges])
        )
    overall = [
        "from ",
        _range(results, "n_total"),
        " patients, and its alpha from ",
        _range(results, "alpha"),
    ]
    summary: list[Block] = [
        Paragraph(["Varying one input at a time, the design of least harm has ", overall, "."], "lead"),
        Table(
            "ranges", "The design of least harm, and how far it moves", header, rows, ["Alpha is one-sided."]
        ),
    ]
    sections = [
        Section(subject.capitalize(), list(_study(study, diseases, tables)))
        for study, (subject, _) in _STUDIES.items()
    ]
    inputs = assumptions(INPUTS, arguments, *_disease_inputs(tables), *METHOD)
    return results.document(
        "Bayesian decision analysis: sensitivity", summary, [*sections, inputs], arguments["label"]
    )


def _cell(design: Results, outcome: str) -> Text:
    return design.percent(outcome) if outcome == "alpha" else design.fixed(outcome)


def _range(results: Results, outcome: str) -> Text:
    rows = results.at(statistic=outcome).rows
    ordered = sorted((row["value"], number) for number, row in rows.items() if row["value"] >= 0)
    least, most = (Results({number: rows[number]}) for _, number in (ordered[0], ordered[-1]))
    return [_cell(least, outcome), " to ", _cell(most, outcome)]


def _study(study: str, diseases: dict[str, Results], tables: Tables) -> Iterator[Block]:
    subject, levels = _STUDIES[study]
    rows, notes = [], []
    for name, disease in diseases.items():
        varied = disease.at(study=study)
        designs = [varied.at(input=value) for value in varied.levels("input")]
        rows.append(Row([name], "group"))
        for outcome, label in _OUTCOMES.items():
            rows.append(Row([label, *(_cell(design, outcome) for design in designs)], "indent"))
        for level, design in zip(levels, designs, strict=True):
            if note := design.value("alpha", "note"):
                notes.append(f"{name}, at {level}: {note}.")
    varied_rows = tables["sensitivity"][tables["sensitivity"]["study"] == study]
    for outcome, label in _OUTCOMES.items():
        yield Figure(
            f"{study}-{outcome}",
            f"{label} by the {subject}",
            partial(bda_figures.boxes, varied_rows, outcome, label, subject.capitalize(), levels),
            alt=f"For each disease, a box plot of its best designs at five values of the {subject}.",
            footnotes=["Each box plot summarises the five designs marked on it."],
        )
    header: list[list[str | Heading]] = [["", Heading(subject.capitalize(), len(levels))], ["", *levels]]
    yield Table(study, f"The design of least harm by the {subject}", header, rows, notes)


def _disease_inputs(tables: Tables) -> Iterator[Table]:
    if "diseases" not in tables:
        return
    rows = []
    for record in tables["diseases"].to_dict("records"):
        rows.append(Row([record.pop("disease")], "group"))
        given = {str(key): value for key, value in record.items() if pd.notna(value)}
        rows += [Row([INPUTS[key], key, written(value)], "indent") for key, value in given.items()]
    caption = "Each disease's own inputs, which come before those above"
    yield Table("diseases", caption, [["Input", "Key", "Value"]], rows, text_columns=3)
