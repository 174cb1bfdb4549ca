"""The trial's path against its bounds, for the closed report and the final one."""

import math
from collections.abc import Sequence
from functools import partial

from matplotlib.figure import Figure as Drawing
from matplotlib.text import Annotation

from sap.plan.design import Design
from sap.plan.model import Plan
from sap.plan.monitoring import Look
from sap.report.context import Context, listed
from sap.report.designs.sequential_figures import bounds_plot
from sap.report.document import Figure, Number, Row, Table, Text
from sap.report.rounding import plain
from sap.report.view import View

FINAL = "Final analysis"


def date_of(view: View, statistic: str, *, month_only: bool = False) -> Number:
    """A result written 20240331, as 2024-03-31."""

    def show(value: float) -> str:
        digits = f"{value:08.0f}"
        return f"{digits[:4]}-{digits[4:6]}" + f"-{digits[6:]}" * (not month_only)

    return view.shown(statistic, show, "xxxx-xx" if month_only else "xxxx-xx-xx")


def look_title(name: str, look: Look) -> str:
    title = f"Look {name}" if name[0].isdigit() else f"Look “{name}”"
    return title + (f": {look.label}" if look.label else "")


def trigger_words(context: Context, look: Look) -> str:
    trigger = look.trigger
    if trigger is None:
        return "on request"
    conditions = [
        trigger.patients and f"the randomisation of patient {trigger.patients}",
        trigger.events and f"event {trigger.events}",
        trigger.time and f"{context.duration(trigger.time)} from the first randomisation",
        trigger.date and str(trigger.date),
    ]
    given = [condition for condition in conditions if isinstance(condition, str)]
    wait = f"{trigger.wait_days} days after" if trigger.wait_days else "at"
    return f"{wait} {listed(given, 'or')}" + ", whichever comes first" * (len(given) > 1)


def z_words(design: Design, null_hazard_ratio: float) -> str:
    null = plain(null_hazard_ratio)
    difference = f"ln {null} − ln HR" if design.direction == 1 else f"ln HR − ln {null}"
    return (
        f"Z is ({difference}) / SE from the unadjusted Cox model, so a high Z favours the experimental arm."
    )


def z_of(view: View) -> Number:
    """Z, with the decimals that it takes to show its side of the nearer bound."""
    z = view.value("z")
    bounds = [view.value(name) for name in ("efficacy_z", "futility_z") if view.has(name)]
    known = [bound for bound in bounds if bound is not None and z is not None]
    nearest = min(known, key=lambda bound: abs(bound - (z or 0)), default=None)
    return view.number("z", 3, against=nearest)


def planned_tests(plan: Plan) -> list[str]:
    looks = plan.monitoring.looks if plan.monitoring else {}
    return [f"Look {name}" for name, look in looks.items() if look.is_test(plan) and look.trigger]


def analyses_of(context: Context, view: View) -> list[View]:
    """Each analysis held or to come, under a view of `bounds`."""
    return [view.at(level=name) for name in view.distinct("level", [*planned_tests(context.plan), FINAL])]


def _position(look: View) -> Text:
    if look.is_shell:
        return "xxxx"
    if look.value("z") is None:
        return ""
    if look.value("crossed_efficacy"):
        return "Efficacy bound reached"
    words = "Futility bound reached" if look.value("crossed_futility") else "No bound reached"
    if look.key.level == FINAL:
        return "Efficacy bound not reached"
    return words + "; overruled" * bool(look.value("overruled"))


def path_table(context: Context, design: Design, null: float, view: View, caption: str) -> Table:
    sides = ["efficacy", *["futility"] * bool((design.rule or {})["futility_spending"])]
    rows = []
    for look in analyses_of(context, view):
        held = look.has("z")
        dated = held and (look.is_shell or look.value("cutoff") is not None)
        cells: list[Text] = [
            look.key.level,
            date_of(look, "cutoff") if dated else "All data" if held else "To come",
            look.count("events"),
            (look.number("information", scale=100), "%"),
            *(look.number(f"{side}_z", 3) for side in sides),
        ]
        rows.append(Row([*cells, *([z_of(look), _position(look)] if held else [])]))
    header = ["Analysis", "Cut-off", "Events", "Information", *(f"{side.title()}\nbound" for side in sides)]
    note = f"Information is the share of the {design.events} planned events. {z_words(design, null)}"
    return Table(context.name("bounds", view.key.arm), caption, [[*header, "Z", "Finding"]], rows, [note], 2)


def _draw(
    events: Sequence[float],
    efficacy: Sequence[float],
    futility: Sequence[float] | None,
    observed: Sequence[float] = (),
) -> Drawing:
    figure = bounds_plot(events, efficacy, futility, observed=observed, x_label="Events")
    figure.set_figheight(2.3)  # so that the closed summary keeps to one page
    axes = figure.axes[0]
    low, high = axes.get_ylim()
    axes.set_ylim(low - 0.08 * (high - low), high)  # room for the lowest label
    # The bounds meet at the end: one label is enough, on the side away from Z.
    last = [
        label
        for label in axes.texts
        if isinstance(label, Annotation) and label.xy == (events[-1], efficacy[-1])
    ]
    for label in last[1:]:
        label.remove()
    if last and len(observed) == len(events) and observed[-1] > efficacy[-1]:
        last[0].xyann = (last[0].xyann[0], -abs(last[0].xyann[1]))
    return figure


def path_figure(context: Context, design: Design, null: float, view: View, caption: str) -> Figure:
    looks = analyses_of(context, view)

    def values(statistic: str) -> list[float]:
        found = (look.value(statistic) for look in looks if look.has(statistic))
        return [math.nan if value is None else value for value in found]

    if view.is_shell or not looks:
        planned = design.calculation.answer if design.calculation else None
        assert planned is not None
        events = [fraction * (design.events or 1) for fraction in planned.information_fractions]
        draw = partial(_draw, events, planned.efficacy_z, planned.futility_z)
        note = "The bounds as planned, with no Z to draw."
    else:
        bounds = values("efficacy_z"), values("futility_z") or None
        draw = partial(_draw, values("events"), *bounds, observed=values("z"))
        note = "The bounds apply at the analyses only; the lines merely join them."
    return Figure(
        context.name("path", view.key.arm), caption, draw, caption, [f"{note} {z_words(design, null)}"]
    )
