"""The report of `safer_grid`."""

from collections.abc import Sequence
from functools import partial

import pandas as pd

from sap.report.designs import safer_figures
from sap.report.designs.results import Arguments, Results, Tables, assumptions, written
from sap.report.designs.safer import IN_BRACKETS, INPUTS, MEASURES, METHOD, run_words
from sap.report.document import Block, Document, Figure, Paragraph, Row, Section, Table, Text

HEADINGS = {
    "share_experimental": "Share",
    "power_interim": "Interim power",
    "power": "Power",
    "ae_rate_per_year": "AE rate",
    "type_one_error": "Type I error",
}
KEY = "Share is that of the experimental arm. AE rate is adverse events a patient-year."
DAGGER = "† Above nominal by more than two Monte Carlo standard errors."
_MOST_PATHS = 12


def measure_cell(setting: Results, name: str, settings: pd.DataFrame) -> Text:
    """With its Monte Carlo error, and a dagger on an inflated type I error."""
    (number,) = setting.levels("setting")
    inflated = name == "type_one_error" and settings["clearly_inflated"].iloc[number - 1]
    return [setting.with_error(name, MEASURES[name][1]), "†" if inflated else ""]


def grid_document(varied: Sequence[str], arguments: Arguments, tables: Tables) -> Document:
    results, settings = Results.of(tables), tables["settings"]
    labels = {
        int(record["setting"]): [written(record[name]) for name in varied]
        for record in settings.to_dict("records")
    }
    cells = {number: results.at(setting=number) for number in labels}
    sizes = ["n_patients"] if "n_patients" not in (*arguments, *varied) else []

    def table(name: str, caption: str, measures: Sequence[str], notes: Sequence[str]) -> Table:
        rows = [
            Row(
                [
                    *labels[number],
                    *map(cell.fixed, sizes),
                    *(measure_cell(cell, measure, settings) for measure in measures),
                ]
            )
            for number, cell in cells.items()
        ]
        header = [
            *(key.replace("_", " ") for key in varied),
            *["Patients"] * len(sizes),
            *map(HEADINGS.__getitem__, measures),
        ]
        return Table(name, caption, [header], rows, notes, text_columns=len(varied))

    def span(name: str) -> Text:
        ordered = sorted(cells.values(), key=lambda cell: cell.value(name))
        return [ordered[0].fixed(name, MEASURES[name][1]), " to ", ordered[-1].fixed(name, MEASURES[name][1])]

    lead = [
        "Over the grid, power runs from ",
        span("power"),
        " and type I error from ",
        span("type_one_error"),
        ".",
    ]
    summary: list[Block] = [
        Paragraph(lead, "lead"),
        table(
            "errors",
            "Power and type I error",
            ["power_interim", "power", "type_one_error"],
            [IN_BRACKETS, DAGGER, run_words(arguments)],
        ),
        table("safety", "Allocation and safety", ["share_experimental", "ae_rate_per_year"], [KEY]),
    ]
    names = {number: ", ".join(label) for number, label in labels.items()}
    figures: list[Block] = [
        Figure(
            "grid",
            f"Results by {', '.join(varied)}",
            partial(safer_figures.by_setting, settings, list(names.values()), HEADINGS),
            alt="For each setting, its allocation, power, adverse-event rate and type I error.",
            footnotes=["Bars are ± 2 Monte Carlo standard errors. The dotted line is the nominal alpha."],
        )
    ]
    paths = tables["allocation_paths"]
    if len(paths) and len(names) <= _MOST_PATHS:
        series = paths.assign(series=paths["setting"].map(names), panel="")
        figures.append(
            Figure(
                "allocation-paths",
                "Mean probability of the experimental arm at each update",
                partial(safer_figures.panels, series, "month", "allocation", ", ".join(varied)),
                alt="The mean allocation probability by month, a line for each setting.",
            )
        )
    sections = [Section("Figures", figures), assumptions(INPUTS, arguments, *METHOD)]
    return results.document("SAFER: grid of designs", summary, sections)
