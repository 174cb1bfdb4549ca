"""The reports of sequential_bounds and survival_design."""

from collections.abc import Iterator
from functools import partial

from sap.report.designs.results import Arguments, Results, Tables
from sap.report.designs.sequential_figures import Panel, bounds_plot, course_plot, curves_plot, size_panel
from sap.report.designs.sequential_tables import (
    assumptions_table,
    boundary_table,
    crossing_table,
    error_rates,
    looks_of,
    sides_of,
)
from sap.report.document import Block, Document, Figure, Paragraph, Row, Section, Table, Text
from sap.report.rounding import plain

_INTEGRATION = (
    "Bounds and crossing probabilities come from recursive numerical integration, taking the score as "
    "Brownian motion in information time. Large Z favours the alternative."
)
_SIZING = {"lachin_foulkes": "the method of Lachin and Foulkes", "schoenfeld": "Schoenfeld's formula"}


def bounds_document(arguments: Arguments, tables: Tables) -> Document:
    results, curves = Results.of(tables), tables["power_by_effect"]
    summary = [_bounds_lead(results, arguments), boundary_table(results, arguments)]
    if "conditional_power_trend" in results:
        summary.append(_conditional_power_table(results, arguments))
    effect = partial(
        Panel,
        curves["relative_effect"],
        x_label="True effect, as a multiple of the assumed one",
        marks={"Null": 0, "Assumed": 1},
    )
    planned = arguments["planned_events"]
    power = effect(curves["power"], y_label="Power", level=arguments["power"])
    used = effect(
        curves["mean_information"] * (planned or 1),
        y_label="Mean events at the end" if planned else "Mean information at the end",
        level=(planned or 1) / results.value("inflation_factor"),
        probability=False,
    )
    power_blocks: list[Block] = [
        Paragraph(
            [
                "On average the trial ends with ",
                results.percent("mean_information_null"),
                " of the planned information under the null, and with ",
                results.percent("mean_information_alternative"),
                " under the alternative.",
            ]
        ),
        Figure(
            "power",
            f"Power and expected {'events' if planned else 'information'} by the true effect",
            partial(curves_plot, power, used),
            footnotes=["The horizontal lines are the target power and what a single analysis would need."],
        ),
    ]
    sections = [
        _bounds_section(results, arguments),
        Section("Power", power_blocks),
        Section("Assumptions and method", [assumptions_table(arguments), Paragraph(_INTEGRATION)]),
    ]
    return results.document("Group-sequential bounds", summary, sections)


def _bounds_lead(results: Results, arguments: Arguments) -> Block:
    text: list[Text] = [
        f"For {error_rates(arguments)}, the planned looks need ",
        results.fixed("inflation_factor", 3),
        " times the information of a single analysis.",
    ]
    if arguments["planned_events"]:
        *_, final = looks_of(results).values()
        power = final.percent("efficacy_crossing_alternative", beside=arguments["power"])
        text += [" The bounds are recomputed at the observed event counts, where the power is ", power, "."]
    return Paragraph(text, "lead")


def _conditional_power_table(results: Results, arguments: Arguments) -> Table:
    assumptions = {
        "null": "The null",
        "trend": "The current trend",
        "alternative": "The design's alternative",
    }
    look, z = int(arguments["interim_look"]), arguments["interim_z"]
    notes = ["The probability of crossing an efficacy bound at a later look, with any futility bound obeyed."]
    if z >= results.at(look=look).value("efficacy_z"):
        notes.append("Z has already crossed the efficacy bound at this look.")
    elif "futility_z" in results and z <= results.at(look=look).value("futility_z"):
        notes.append("Z has already crossed the futility bound at this look.")
    return Table(
        "conditional-power",
        f"Conditional power given Z = {plain(z)} at look {look}",
        [["Effect from here on", "Conditional power"]],
        [Row([label, results.percent(f"conditional_power_{name}")]) for name, label in assumptions.items()],
        notes,
    )


def _bounds_section(results: Results, arguments: Arguments) -> Section:
    with_events = "look_events" in results
    observed = []
    if arguments.get("interim_look"):
        observed = [*[None] * (int(arguments["interim_look"]) - 1), arguments["interim_z"]]
    draw = partial(
        bounds_plot,
        results.values("look_events" if with_events else "information_fractions"),
        results.values("efficacy_z"),
        results.values("futility_z") or None,
        observed=observed,
        x_label="Events" if with_events else "Information fraction",
    )
    note = "The trial stops if Z falls in a shaded bar. An open triangle marks a bound beyond the scale."
    figure = Figure("bounds", "Stopping bounds on the Z scale", draw, footnotes=[note])
    return Section("Bounds", [figure, crossing_table(results)])


def survival_document(arguments: Arguments, tables: Tables) -> Document:
    results = Results.of(tables)
    course = Figure(
        "events",
        "Expected enrolment and events at the required size, under the assumed hazard ratio",
        partial(course_plot, tables["events_over_time"], results.values("look_times")),
    )
    method = (
        f"The size follows {_SIZING[arguments['method']]}, with exponential times to event and to dropout. "
        "The hazard ratio is experimental over control."
    )
    if "efficacy_z" in results:
        method += f" It is inflated for the looks by raising the rate of accrual. {_INTEGRATION}"
    sections = [
        *([_bounds_section(results, arguments)] if "efficacy_z" in results else []),
        Section("Enrolment and events", [course]),
        Section("Power", list(_survival_power(results, arguments, tables))),
        Section("Assumptions and method", [assumptions_table(arguments), Paragraph(method)]),
    ]
    summary = list(_survival_summary(results, arguments))
    return results.document("Time-to-event design", summary, sections)


def _survival_summary(results: Results, arguments: Arguments) -> Iterator[Block]:
    assumed, null = plain(arguments["hazard_ratio"]), plain(arguments["null_hazard_ratio"])
    aim = f"exclude a hazard ratio of {null} when it is truly {assumed}"
    if arguments["null_hazard_ratio"] == 1:
        aim = f"detect a hazard ratio of {assumed}"
    yield Paragraph(
        [
            results.fixed("required_sample_size_rounded"),
            " patients (",
            results.fixed("control_sample_size"),
            " control, ",
            results.fixed("experimental_sample_size"),
            " experimental) and ",
            results.fixed("required_events_rounded"),
            f" events give {error_rates(arguments)} to {aim}.",
        ],
        "lead",
    )
    if "achieved_power" in results:
        yield Paragraph(
            [
                f"With the {plain(arguments['sample_size'])} patients given, ",
                results.fixed("expected_events", 1),
                " events are expected and the power is ",
                results.percent("achieved_power", beside=arguments["power"]),
                ". The tables describe the design of the required size." if "efficacy_z" in results else ".",
            ]
        )
    if "efficacy_z" in results:
        yield Paragraph(
            [
                "A single analysis would need ",
                results.fixed("fixed_sample_size", 1),
                " patients and ",
                results.fixed("fixed_events", 1),
                " events; the looks multiply both by ",
                results.fixed("inflation_factor", 3),
                ".",
            ]
        )
        yield boundary_table(results, arguments)
        yield _timing_table(results)


def _timing_table(results: Results) -> Table:
    decimals = {"look_times": 2, "look_sample_sizes": 1}
    rows = []
    for number, look in looks_of(results).items():
        timing = [look.fixed(name, shown) for name, shown in decimals.items()]
        ratios = [look.ratio(f"{side}_hazard_ratio") for side in sides_of(results)]
        rows.append(Row([number, *timing, *ratios]))
    header = [
        "Look",
        "Expected time",
        "Patients enrolled",
        *(f"HR at {side} bound" for side in sides_of(results)),
    ]
    note = "Time runs from first entry, under the assumed hazard ratio. HRs are guides: decisions use Z."
    return Table("timing", "Timing of the looks, and hazard ratios at the bounds", [header], rows, [note])


def _survival_power(results: Results, arguments: Arguments, tables: Tables) -> Iterator[Block]:
    curves = tables["power_by_effect"]
    marks = {"Null": arguments["null_hazard_ratio"], "Assumed": arguments["hazard_ratio"]}
    by_ratio = partial(Panel, curves["hazard_ratio"], x_label="True hazard ratio", marks=marks)
    sizes = {"Required": results.value("required_sample_size_rounded"), "Given": arguments["sample_size"]}
    yield Figure(
        "power",
        "Power by the true hazard ratio and by the sample size",
        partial(
            curves_plot,
            by_ratio(curves["power"], y_label="Power", level=arguments["power"]),
            size_panel(tables["power_by_size"], arguments["power"], sizes),
        ),
        footnotes=[
            "Left: at the required events, taking the mean of Z as linear in the log hazard ratio. "
            "Right: at the assumed hazard ratio. The horizontal line is the target."
        ],
    )
    if "efficacy_z" not in results:
        return
    yield Paragraph(
        [
            "On average the trial ends after ",
            results.fixed("mean_events_null", 1),
            " events under the null, and after ",
            results.fixed("mean_events_alternative", 1),
            " under the alternative.",
        ]
    )
    fixed_events = results.value("fixed_events")
    events = by_ratio(
        curves["mean_events"], y_label="Mean events at the end", level=fixed_events, probability=False
    )
    yield Figure(
        "events-at-end",
        "Expected events when the trial ends, by the true hazard ratio",
        partial(curves_plot, events),
        footnotes=["The horizontal line is what a single analysis would need."],
    )
