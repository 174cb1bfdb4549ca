"""The report of `bda_design`."""

from collections.abc import Callable, Mapping
from functools import partial

from sap.report.designs import bda_figures
from sap.report.designs.results import Arguments, Results, Tables, assumptions, written
from sap.report.document import Block, Bullets, Document, Figure, Paragraph, Row, Section, Table, Text

INPUTS = {
    "mean_survival_years": "Mean survival on standard care, years",
    "disease_burden": "Burden of the disease (0 is health, 1 death)",
    "prevalence": "Patients alive now",
    "incidence_per_year": "New patients a year",
    "accrual_per_year": "Patients enrolled a year",
    "prob_effective": "Prior probability that the drug is effective",
    "survival_gain_fraction": "Gain in survival if it is, as a fraction",
    "max_survival_gain_years": "Largest gain, years",
    "effective_burden_relief": "Burden that it then removes",
    "toxic_life_loss_years": "Life lost to an ineffective drug, years",
    "toxic_burden": "Burden of its side effects",
    "startup_years": "Start-up, years",
    "follow_up_years": "Last entry to analysis, years",
    "years_to_new_therapy": "Mean wait for another therapy, years",
    "years_to_withdrawal": "Time to withdraw a wrongly approved drug, years",
    "post_trial_exposure": "Reading of equation 8",
    "max_power": "Upper limit on power",
    "min_n_total": "Smallest size searched",
    "max_n_total": "Largest size searched",
    "fixed_alpha": "Given alpha",
    "fixed_n_total": "Given size",
    "conventional_power": "Power of the conventional design",
}
METHOD = (
    Paragraph(
        "The method is that of Montazerhodjat, Chaudhuri, Sargent and Lo (JAMA Oncology 2017, doi "
        "10.1001/jamaoncol.2017.0123): two equal arms, exponential survival and one log-rank test."
    ),
    Bullets(
        [
            "The best design moves a long way with the inputs, while the harm near it is flat.",
            "Alpha is the approval rate of a drug with hazard ratio 1. The model's ineffective drug shortens "
            "life and would pass less often, so the harm of a wrong approval is overstated.",
            "An alpha above 2.5% is an argument to put to a regulator, not an accepted standard.",
        ]
    ),
)
_PARTS = {
    "toxicity_in_trial": "Ineffective drug given in the trial",
    "wrong_approval": "Ineffective drug approved",
    "wrong_rejection": "Effective drug rejected",
    "delay": "Effective drug delayed by the trial",
}
_UNIT = "Harm is in burden-adjusted life-years."
_MEASURES: dict[str, Callable[[Results], Text]] = {
    "Patients": lambda design: design.fixed("n_total"),
    "One-sided alpha": lambda design: design.percent("alpha"),
    "Power": lambda design: design.percent("power"),
    "Critical value of Z": lambda design: design.fixed("critical_value", 3),
    "Deaths if the drug is effective": lambda design: design.fixed("expected_events"),
    "Length of the trial, years": lambda design: design.fixed("trial_years", 1),
    "Expected harm": lambda design: design.fixed("expected_harm", 1),
}


def design_document(arguments: Arguments, tables: Tables) -> Document:
    results = Results.of(tables)
    chosen, other = results.at(design="chosen"), results.at(design="other_reading")
    given = arguments["fixed_alpha"] is not None and arguments["fixed_n_total"] is not None
    name = "Given design" if given else "Least harm"
    columns = {name: chosen, "Conventional": results.at(design="conventional")}
    if arguments["fixed_n_total"] is None and arguments["fixed_alpha"] != 0.025:
        columns["2.5% at its best size"] = results.at(design="best_at_conventional_alpha")
    conventional = (
        f"The conventional design is the smallest with {written(100 * arguments['conventional_power'])}% "
        "power at one-sided 2.5%."
    )
    reading = arguments["post_trial_exposure"]
    other_reading = "complete" if reading == "published" else "published"
    summary: list[Block] = [
        Paragraph(_lead(arguments, chosen), "lead"),
        _side_by_side("designs", "The designs compared", columns, [conventional, _UNIT]),
        _parts_table(name, chosen, columns["Conventional"]),
        Paragraph(
            [
                f"This uses the {reading} reading of equation 8, which counts the patients given a wrongly "
                f"approved drug. The {other_reading} reading gives ",
                _size_and_alpha(other),
                ", for an expected harm of ",
                other.fixed("expected_harm", 1),
                ".",
            ]
        ),
    ]
    readings = {f"{reading.capitalize()} (used)": chosen, other_reading.capitalize(): other}
    sections = [
        Section("Harm over size and alpha", _figures(columns, tables)),
        _readings_section(readings, chosen),
        assumptions(INPUTS, arguments, *METHOD),
    ]
    return results.document("Bayesian decision analysis", summary, sections, arguments["label"])


def _size_and_alpha(design: Results) -> Text:
    return [design.fixed("n_total"), " patients at one-sided alpha ", design.percent("alpha")]


def _lead(arguments: Arguments, chosen: Results) -> Text:
    opening = {
        (False, False): "Expected harm is least with ",
        (True, False): "At the given alpha, expected harm is least with ",
        (False, True): "At the given size, expected harm is least with ",
        (True, True): "The given design has ",
    }[arguments["fixed_alpha"] is not None, arguments["fixed_n_total"] is not None]
    return [
        opening,
        _size_and_alpha(chosen),
        ". The power at hazard ratio ",
        chosen.fixed("hazard_ratio", 3),
        " is ",
        chosen.percent("power"),
        ". Against the conventional design, the harm avoided is ",
        chosen.fixed("harm_avoided", 1),
        " burden-adjusted life-years",
        ": the conventional design does less harm." if chosen.value("harm_avoided") < 0 else ".",
    ]


def _side_by_side(name: str, caption: str, columns: Mapping[str, Results], notes: list[str]) -> Table:
    rows = [Row([label, *map(cell, columns.values())]) for label, cell in _MEASURES.items()]
    return Table(name, caption, [["", *columns]], rows, notes)


def _parts_table(name: str, chosen: Results, conventional: Results) -> Table:
    def cells(harm: str, avoided: str) -> list[Text]:
        return [chosen.fixed(harm, 1), conventional.fixed(harm, 1), chosen.fixed(avoided, 1)]

    rows = [Row([label, *cells(f"harm_{part}", f"harm_avoided_{part}")]) for part, label in _PARTS.items()]
    rows.append(Row(["Expected harm", *cells("expected_harm", "harm_avoided")], "total"))
    note = "Each part is weighted by its probability. A negative number is harm added."
    return Table("parts", "The harm and its parts", [["", name, "Conventional", "Avoided"]], rows, [note])


def _figures(columns: Mapping[str, Results], tables: Tables) -> list[Block]:
    marks = {
        label: bda_figures.Mark(*map(design.value, ("n_total", "alpha", "expected_harm")))
        for label, design in columns.items()
    }
    return [
        Figure(
            "harm-surface",
            "Expected harm by size and alpha",
            partial(bda_figures.surface, tables["harm_surface"], tables["harm_by_size"], marks),
            alt=f"Contours of expected harm, with these designs marked: {', '.join(marks)}.",
            footnotes=[_UNIT],
        ),
        Figure(
            "harm-by-size",
            "Expected harm by size",
            partial(bda_figures.by_size, tables["harm_by_size"], marks),
            alt="Expected harm against the number of patients, at the best alpha and at 2.5%.",
            footnotes=[_UNIT],
        ),
    ]


def _readings_section(readings: Mapping[str, Results], chosen: Results) -> Section:
    explanation = (
        "Equation 8 of the method's supplement counts the patients who are diagnosed after the trial and "
        "get a wrongly approved drug. As published, it counts them only when a new therapy arrives before "
        "the drug is withdrawn. The supplement's words also cover the case in which none arrives; that is "
        "the complete reading. It makes a wrong approval costlier. The published reading is the default "
        "because it alone fits the published results."
    )
    regret: Text = [
        "If the other reading is the right one, the design chosen here has an expected harm of ",
        chosen.fixed("harm_under_other_reading", 1),
        ".",
    ]
    table = _side_by_side("readings", "The design under each reading", readings, [_UNIT])
    return Section("Two readings of equation 8", [Paragraph(explanation), table, Paragraph(regret)])
