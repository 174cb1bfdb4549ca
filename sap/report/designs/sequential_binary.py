"""The reports of proportions_design and single_arm_design."""

from functools import partial

from sap.report.designs.results import Arguments, Results, Tables
from sap.report.designs.sequential_figures import Panel, curves_plot, size_panel
from sap.report.designs.sequential_tables import (
    assumptions_table,
    error_rates,
    stated_percent,
)
from sap.report.document import Block, Document, Figure, Paragraph, Row, Section, Table, Text
from sap.report.rounding import plain

_SCORE_TEST = (
    "The test is the score test of Farrington and Manning, without continuity correction; with no margin "
    "it is the pooled chi-square test. Size and power use the normal approximation."
)
_EXACT_TEST = (
    "The test is the exact binomial test, in one stage. Counts are whole numbers, so power zigzags as "
    "the size grows. Stability is checked up to twice the required size plus 50."
)
_TARGET = "The horizontal line is the target."


def proportions_document(arguments: Arguments, tables: Tables) -> Document:
    results, arms = Results.of(tables), ("control", "experimental")
    control, experimental = (stated_percent(arguments[f"{arm}_proportion"]) for arm in arms)
    aim = "detect the difference"
    if arguments["null_difference"]:
        aim = f"exclude a difference of {plain(100 * arguments['null_difference'])} percentage points"
    lead: Text = [
        results.fixed("required_sample_size_rounded"),
        f" patients give {error_rates(arguments)} to {aim}, "
        f"when the proportions are {experimental} (experimental) and {control} (control).",
    ]
    summary: list[Block] = [Paragraph(lead, "lead")]
    if "achieved_power" in results:
        power = results.percent("achieved_power", beside=arguments["power"])
        given = plain(arguments["sample_size"])
        summary.append(Paragraph([f"With the {given} patients given, the power is ", power, "."]))
    rows = [
        Row([arm.capitalize(), results.fixed(f"{arm}_sample_size"), results.fixed(f"{arm}_events", 1)])
        for arm in arms
    ]
    summary.append(Table("arms", "The required size by arm", [["Arm", "Patients", "Expected events"]], rows))
    sizes = {"Required": results.value("required_sample_size_rounded"), "Given": arguments["sample_size"]}
    draw = partial(curves_plot, size_panel(tables["power_by_size"], arguments["power"], sizes))
    sections = [
        Section("Power", [Figure("power", "Power by the sample size", draw, footnotes=[_TARGET])]),
        Section("Assumptions and method", [assumptions_table(arguments), Paragraph(_SCORE_TEST)]),
    ]
    return results.document("Design for two proportions", summary, sections)


def single_arm_document(arguments: Arguments, tables: Tables) -> Document:
    results = Results.of(tables)
    null, assumed = arguments["null_proportion"], arguments["alternative_proportion"]
    lead: Text = [
        results.fixed("required_sample_size"),
        f" patients are the fewest that give {error_rates(arguments)} to exclude {stated_percent(null)} "
        f"when the proportion is truly {stated_percent(assumed)}. From ",
        results.fixed("stable_sample_size"),
        " patients on, the power stays at or above the target.",
    ]
    summary: list[Block] = [Paragraph(lead, "lead"), _rule_table(results, arguments)]
    sizes = {
        "Required": results.value("required_sample_size"),
        "Stable": results.value("stable_sample_size"),
        "Given": arguments["sample_size"],
    }
    curve, marks = tables["power_by_effect"], {"Null": null, "Assumed": assumed}
    by_size = size_panel(tables["power_by_size"], arguments["power"], sizes)
    by_truth = Panel(
        curve["proportion"], curve["power"], "True proportion", "Power", marks, arguments["power"]
    )
    figures = [
        Figure(name, caption, partial(curves_plot, panel), footnotes=[_TARGET])
        for name, caption, panel in (
            ("power", "Power by the sample size, at the assumed proportion", by_size),
            ("power-by-proportion", "Power of the decision rule by the true proportion", by_truth),
        )
    ]
    sections = [
        Section("Power", figures),
        Section("Assumptions and method", [assumptions_table(arguments), Paragraph(_EXACT_TEST)]),
    ]
    return results.document("Exact single-arm design", summary, sections)


def _rule_table(results: Results, arguments: Arguments) -> Table:
    upwards = arguments["alternative_proportion"] > arguments["null_proportion"]
    rule: Text = [results.fixed("critical_count"), " or more" if upwards else " or fewer"]
    if not 0 <= results.value("critical_count") <= results.value("sample_size"):
        rule = "No count can"
    rows = [
        Row(["Patients", results.fixed("sample_size")]),
        Row(["Events that reject the null", rule]),
        Row(["Exact one-sided alpha", results.probability("achieved_alpha")]),
        Row(["Exact power", results.percent("achieved_power", beside=arguments["power"])]),
        Row(["Expected events under the null", results.fixed("events_null", 1)]),
        Row(["Expected events as assumed", results.fixed("events_alternative", 1)]),
    ]
    which = "given" if arguments["sample_size"] else "required"
    return Table("rule", f"The decision rule at the {which} size", [["Quantity", "Value"]], rows)
