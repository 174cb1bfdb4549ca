"""The reports on one SAFER design: its size, its simulation and its calibration."""

from functools import partial

from sap.report.designs import safer_figures
from sap.report.designs.results import Arguments, Results, Tables, assumptions, written
from sap.report.document import Block, Bullets, Document, Figure, Paragraph, Row, Section, Table, Text

INPUTS = {
    "design": "Design",
    "eta": "Elasticity η",
    "weight_model": "Model behind the efficacy weight",
    "median_pfs_control": "Median PFS in the control arm, months",
    "hazard_ratio": "Hazard ratio for PFS",
    "margin": "Non-inferiority margin",
    "median_safety_control": "Median months to a safety event, control",
    "median_safety_experimental": "Median months to a safety event, experimental",
    "association": "Gain in log mean PFS for each extra cycle",
    "association_shape": "Gamma shape of that gain",
    "cycle_days": "Days in a cycle",
    "baseline_cycles": "Cycles that bring no gain",
    "weibull_shape_pfs": "Weibull shape of PFS (1 is exponential)",
    "weibull_shape_safety": "Weibull shape of the time to a safety event",
    "dropout_probability": "Chance that a safety event ends in drop-out",
    "underreport_probability": "Chance that a safety event is not reported",
    "accrual_months": "Months of accrual",
    "follow_up_months": "Longest follow-up of a patient, months",
    "burn_in_months": "Months to the first update",
    "update_every_months": "Months between updates",
    "alpha": "One-sided alpha",
    "target_power": "Target power",
    "information_fraction": "Information fraction at the interim look",
    "n_patients": "Patients",
    "n_interim": "Patients enrolled by the interim look",
    "z_interim": "Critical value at the interim look",
    "z_final": "Critical value at the final analysis",
    "adjust": "What the search may raise",
    "n_sim": "Simulated trials",
    "seed": "Seed",
}
SOURCE = Paragraph(
    "The method is that of Chiaruttini, Pin and Villar (arXiv 2506.08864). PFS is progression-free "
    "survival, a safety event is a dose reduction or discontinuation, and a month is 30 days."
)
METHOD = (
    SOURCE,
    Bullets(
        [
            "Non-inferiority is tested by a Cox model's Wald statistic at one interim look and at the end.",
            "A simulated trial runs on after an interim success, so allocation, events and adverse events "
            "refer to all its patients.",
            "The type I error is simulated with the hazard ratio at the margin and no association.",
            "The adverse-event rate counts true safety events, reported or not, over PFS follow-up.",
        ]
    ),
)
IN_BRACKETS = "Monte Carlo standard errors are in brackets."
# Each measure's label and decimals.
MEASURES = {
    "power": ("Power", 3),
    "power_interim": ("Power at the interim look", 3),
    "type_one_error": ("Type I error", 4),
    "share_experimental": ("Share of patients in the experimental arm", 3),
    "ae_rate_per_year": ("Adverse events a patient-year", 3),
    "mean_pfs_events": ("PFS events", 1),
}
_SIZE_AND_BOUNDS = {"n_patients": 0, "n_interim": 0, "z_interim": 4, "z_final": 4}


def design_name(design: str, eta: float) -> str:
    names = {"complete": "Complete randomisation", "safety_rar": "Safety-driven randomisation"}
    return names.get(design, f"SAFER (η = {written(eta)})")


def size_document(arguments: Arguments, tables: Tables) -> Document:
    results = Results.of(tables)
    lead: Text = [
        results.fixed("n_patients"),
        " patients and ",
        results.fixed("events_max"),
        f" PFS events give {written(100 * arguments['target_power'])}% power to show non-inferiority at a "
        f"margin of {written(arguments['margin'])} and one-sided alpha {written(arguments['alpha'])}.",
    ]
    lines = {
        "events_fixed": ("PFS events with no interim look", 0),
        "inflation_factor": ("Inflation for the interim look", 4),
        "events_max": ("PFS events", 0),
        "interim_month": ("Month of the interim look", 1),
    } | {name: (INPUTS[name], decimals) for name, decimals in _SIZE_AND_BOUNDS.items()}
    rows = [Row([label, results.fixed(name, decimals)]) for name, (label, decimals) in lines.items()]
    summary: list[Block] = [
        Paragraph(lead, "lead"),
        Table("size", "Size and boundaries", [["", "Value"]], rows, ["Lan-DeMets O'Brien-Fleming spending."]),
        Paragraph(
            "This assumes equal arms, equal hazards and exponential PFS. Adaptive allocation changes both "
            "power and type I error: simulate_safer shows by how much, and calibrate_safer restores them.",
            "note",
        ),
    ]
    accrual = arguments["accrual_months"]
    months = [0, results.value("interim_month"), accrual, accrual + arguments["follow_up_months"]]
    enrolled = [0, results.value("n_interim"), *[results.value("n_patients")] * 2]
    figure = Figure(
        "enrolment",
        "Planned enrolment and the two looks",
        partial(safer_figures.enrolment, months, enrolled),
        alt="Patients enrolled against the month of the trial, with the interim and final analyses marked.",
    )
    sections = [Section("Enrolment", [figure]), assumptions(INPUTS, arguments, SOURCE)]
    return results.document("SAFER: size and boundaries", summary, sections)


def simulation_document(arguments: Arguments, tables: Tables) -> Document:
    results = Results.of(tables)
    lead: Text = [
        f"{design_name(arguments['design'], arguments['eta'])} with ",
        results.fixed("n_patients"),
        " patients has ",
        _error_rates(results, arguments),
        " It gives the experimental arm ",
        results.percent("share_experimental"),
        " of the patients.",
    ]
    rows = [
        Row([label, results.fixed(name, decimals), results.fixed(name, decimals + 1, "mc_se")])
        for name, (label, decimals) in MEASURES.items()
    ]
    header = [["", "Mean", "Monte Carlo SE"]]
    table = Table("results", "Operating characteristics", header, rows, [run_words(arguments)])
    sections = [assumptions(INPUTS, arguments, *METHOD)]
    if len(path := tables["allocation_path"]):
        figure = Figure(
            "allocation-path",
            "Mean probability of the experimental arm at each update",
            partial(
                safer_figures.allocation_path, path, arguments["safety_target"], arguments["accrual_months"]
            ),
            alt="The mean allocation probability against the month of the trial, beside the safety target.",
            footnotes=[
                "The band is ± 2 Monte Carlo standard errors of the mean; single trials vary far more. "
                "The target is the experimental arm's share of the two median times to a safety event."
            ],
        )
        sections.insert(0, Section("Allocation", [figure]))
    return results.document("SAFER: simulation", [Paragraph(lead, "lead"), table], sections)


def calibration_document(arguments: Arguments, tables: Tables) -> Document:
    results = Results.of(tables)
    planned, calibrated = (results.at(design=name) for name in ("planned", "calibrated"))
    same = all(planned.value(name) == calibrated.value(name) for name in _SIZE_AND_BOUNDS)
    lead: Text = [
        "The search raised nothing. Keep " if same else "Use ",
        calibrated.fixed("n_patients"),
        " patients, with critical values ",
        calibrated.fixed("z_interim", 4),
        " and ",
        calibrated.fixed("z_final", 4),
        ". In new simulations this gives ",
        _error_rates(calibrated, arguments),
    ]
    rows = [
        Row([INPUTS[name], planned.fixed(name, decimals), calibrated.fixed(name, decimals)])
        for name, decimals in _SIZE_AND_BOUNDS.items()
    ] + [
        Row([label, planned.with_error(name, decimals), calibrated.with_error(name, decimals)])
        for name, (label, decimals) in MEASURES.items()
    ]
    notes = [f"{IN_BRACKETS} {run_words(arguments)} These trials are independent of those of the search."]
    table = Table("calibration", "Before and after", [["", "Planned", "Calibrated"]], rows, notes)
    search: list[Block] = [
        Paragraph(
            "To restore alpha, both critical values are raised by the least amount that brings the simulated "
            "type I error down to it, afresh at each size. To restore power, the size is raised, to within "
            "1%. The values hold for these inputs only, and carry the Monte Carlo error of the search."
        ),
        Figure(
            "search",
            "Power at the sizes tried",
            partial(
                safer_figures.search,
                tables["search"],
                arguments["target_power"],
                calibrated.value("n_patients"),
            ),
            alt="Simulated power against the number of patients, beside the target power.",
            footnotes=["Bars are ± 2 Monte Carlo standard errors."],
        ),
    ]
    sections = [Section("The search", search), assumptions(INPUTS, arguments, *METHOD)]
    return results.document("SAFER: calibration", [Paragraph(lead, "lead"), table], sections)


def run_words(arguments: Arguments) -> str:
    return f"{arguments['n_sim']} simulated trials a setting, seed {arguments['seed']}."


def _error_rates(results: Results, arguments: Arguments) -> Text:
    return [
        "power ",
        results.fixed("power", 3),
        " and type I error ",
        results.fixed("type_one_error", 4),
        f" (nominal {written(arguments['alpha'])}).",
    ]
