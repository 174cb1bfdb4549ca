"""A synthetic document with every kind of block. Its numbers mean nothing."""

import numpy as np

from sap.report.document import (
    Bullets,
    Document,
    Figure,
    Heading,
    Number,
    Paragraph,
    Reference,
    Row,
    Section,
    Strong,
    Table,
)
from sap.report.style import canvas, line_style

ARMS = ("Standard care", "Short course")


def curves(label="Event-free survival"):
    figure = canvas(3.2, automatic_layout=False)
    axes = figure.add_axes((0.1, 0.15, 0.87, 0.8), xlabel="Years since randomisation", ylabel=label)
    time = np.linspace(0, 5, 60)
    for index, arm in enumerate(ARMS):
        survival = np.exp(-time * (0.15 - 0.04 * index))
        axes.step(time, survival, label=arm, **line_style(index))
        axes.fill_between(time, survival**1.2, survival**0.8, alpha=0.15, step="pre", linewidth=0)
    axes.legend()
    return figure


def sample_document():
    trace = {}

    def number(value, digits=2):
        row = len(trace) + 2
        trace[row] = {
            "analysis": "cox",
            "population": "itt",
            "level": "",
            "value": repr(value),
            "method": "Cox, Efron ties",
        }
        return Number(f"{value:.{digits}f}", row)

    def interval(value):
        return [number(value), " (", number(value * 0.8), " to ", number(value * 1.25), ")"]

    def count(n):
        return [number(n, 0), " (", number(n / 3.1, 1), "%)"]

    lead = [Strong("The short course is non-inferior."), " The hazard ratio is ", interval(0.8712345678), "."]
    baseline = []
    for group in range(14):
        baseline.append(Row([f"Characteristic {group + 1}, n (%)"], "group"))
        baseline += [
            Row([f"Level {k + 1}", *(count(7 * group + 40 * k + arm) for arm in range(3))], "indent")
            for k in range(3)
        ]
    baseline.append(Row(["All patients", count(310), count(310), count(310)], "total"))
    wide = Table(
        "wide",
        "Estimates at each year of follow-up",
        [
            ["", *(Heading(arm, 4) for arm in ARMS)],
            ["Endpoint", *(f"Year {1 + k % 4}\n(95% CI)" for k in range(8))],
        ],
        [
            Row([name, *(interval(0.5 + k / 50) for k in range(8))])
            for name in ("Overall survival", "Local control")
        ],
        ["Kaplan-Meier estimates; intention-to-treat population."],
    )
    models = Table(
        "models",
        "Treatment effect",
        [["Model", "Events", "Hazard ratio (95% CI)", "p"]],
        [
            Row(["Unadjusted", number(291, 0), interval(0.87), number(0.21)]),
            Row(
                [
                    "Adjusted for age, sex, nodes, extent of spread and time since surgery",
                    number(280, 0),
                    interval(0.85),
                    "<0.001",
                ]
            ),
            Row(["Per protocol", number(0, 0), "not estimable"]),
        ],
        [
            "CI, confidence interval. Cox model with Efron's ties; χ² ≥ 3.84, α = 0.05, −1.",
            ["See also ", Reference("wide"), "."],
        ],
    )
    files = Table(
        "files", "Files", [["File", "SHA-256"]], [Row(["plan.yaml", "0123456789abcdef" * 4])], text_columns=2
    )
    prose = "Patients were analysed in the arm to which they were randomised, whatever they received. " * 4
    return Document(
        title="EXAMPLE: a short course against standard care in a synthetic trial",
        subtitle="Final analysis",
        cutoff="2024-06-30",
        marks=["Draft: data not locked", "Synthetic data"],
        summary=[
            Paragraph(lead, "lead"),
            Figure("answer", "Survival by arm", curves, "Two falling curves", ["Bands are 95% intervals."]),
            Bullets([["Details are in ", Reference("models"), " and ", Reference("answer"), "."], prose]),
            Paragraph("Hazards may not be proportional.", "warning"),
        ],
        sections=[
            Section(
                "Patients",
                [
                    Paragraph(prose),
                    Table(
                        "baseline",
                        "Baseline characteristics",
                        [["Characteristic", *(f"{arm}\n(N = 310)" for arm in (*ARMS, "All"))]],
                        baseline,
                        ["Percentages are of known values."],
                    ),
                ],
            ),
            Section(
                "Efficacy",
                [
                    Section(
                        "Primary endpoint",
                        [
                            Paragraph(prose),
                            models,
                            Section("Curves", [Figure("curves", "Survival again", curves)]),
                        ],
                    ),
                    Section("Landmarks", [wide]),
                    Section("Remarks", [Paragraph(prose, "note")]),
                ],
            ),
            Section("Provenance", [Section("Inputs", [files])], appendix=True),
        ],
        trace=trace,
    )
