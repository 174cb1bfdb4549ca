"""The report of `safer_next_allocation`."""

from dataclasses import replace
from functools import partial

from sap.report.designs import safer_figures
from sap.report.designs.results import NO_VALUE, Arguments, Results, Tables, assumptions
from sap.report.designs.safer import INPUTS, SOURCE, design_name
from sap.report.document import Block, Document, Figure, Paragraph, Row, Section, Table, Text

_INPUTS = {
    "date": "Date of this update",
    "opened": "Date on which the trial opened",
    "control": "Control arm",
    "experimental": "Experimental arm",
} | INPUTS
_BY_ARM = {
    "patients": ("Patients", 0),
    "safety_events": ("Safety events", 0),
    "safety_months": ("Months at risk of one", 2),
    "mean_safety_months": ("Mean months to a safety event, θ", 3),
    "pfs_events": ("PFS events", 0),
    "pfs_months": ("Months at risk of one", 2),
    "pfs_hazard_per_month": ("PFS events a month", 4),
}
_STEPS = {
    "safety_target": "Safety target π: the experimental arm's share of the two θ",
    "log_hazard_ratio": "Log hazard ratio for PFS, experimental over control",
    "standard_error": "Its standard error",
    "z": "z, positive when the experimental arm is the better",
    "phi": "Φ(z)",
    "weight": "Weight w = 1 − (2 − 2Φ(z))^η, or 0 unless z > 0",
}
_RULES = {
    "complete": "always ½",
    "safety_rar": "π",
    "safer": "½ + (π − ½)w if π is above ½, and otherwise ½",
}


def update_document(arguments: Arguments, reason: str, tables: Tables) -> Document:
    results = Results.of(tables)
    arms = [results.at(arm=arm) for arm in ("control", "experimental")]
    by_arm = [
        Row([label, *(arm.fixed(name, decimals) for arm in arms)])
        for name, (label, decimals) in _BY_ARM.items()
    ]
    shown = list(_STEPS) if arguments["design"] == "safer" else ["safety_target"]
    steps = [Row([_STEPS[name], results.fixed(name, 4)]) for name in shown]
    steps.append(Row(["Probability of the experimental arm", results.fixed("probability", 4)], "total"))
    notes = [f"After the burn-in the probability is {_RULES[arguments['design']]}."]
    if arguments["design"] == "safer":
        model = (
            "a Cox model with Efron's ties" if arguments["weight_model"] == "cox" else "an exponential model"
        )
        notes.append(f"The hazard ratio is from {model}; z tests it against 1, not against the margin.")
    if any(results.fixed(name).text == NO_VALUE for name in shown):
        notes.append(f"{NO_VALUE} Not estimable, so z is taken as 0.")
    lead: Text = [
        f"From {arguments['date']}, randomise to the experimental arm with probability ",
        results.fixed("probability", 4),
        ".",
    ]
    summary: list[Block] = [
        Paragraph(lead, "lead"),
        Paragraph(reason),
        Table("arms", "The data at that date", [["", "Control", "Experimental"]], by_arm),
        Table("steps", design_name(arguments["design"], arguments["eta"]), [["Step", "Value"]], steps, notes),
    ]
    figure = Figure(
        "rule",
        "The allocation rule at the present safety target",
        partial(
            safer_figures.rule, tables["rule"], *map(results.value, ("z", "probability", "safety_target"))
        ),
        alt="The allocation probability against the efficacy statistic, with this update marked.",
    )
    sections = [Section("The rule", [figure]), assumptions(_INPUTS, arguments, SOURCE)]
    document = results.document("SAFER: next allocation", summary, sections, arguments["label"])
    return replace(
        document, cutoff=str(arguments["date"]), marks=["Unblinded: results by arm", *document.marks]
    )
