"""Each arm's proportion against its thresholds."""

from collections.abc import Iterator
from functools import partial

from matplotlib.figure import Figure as Drawing

from sap.plan.monitoring import Look, Threshold
from sap.report import style
from sap.report.context import Context, Part, joined
from sap.report.designs.sequential_tables import stated_percent
from sap.report.document import Figure, Paragraph, Row, Strong, Table, Text
from sap.report.figures.forest import interval_of
from sap.report.figures.text import text_width, wrapped
from sap.report.view import View


def parts(context: Context, look: Look) -> Iterator[Part]:
    for name, entry in look.thresholds.items():
        view, label = (
            context.at(analysis="threshold", variable=name, population=entry.population),
            entry.label or name,
        )
        arms = [view.at(arm=arm) for arm in context.plan.arms.names]
        findings = [_sentence(context, entry, arm) for arm in arms]
        yield Part("answer", Paragraph((Strong(f"{label}:"), " ", joined(findings)), "lead"))
        yield Part("summary", _table(context, name, entry, view, arms))
        caption, level = f"{label}: each arm against the thresholds", stated_percent(1 - entry.alpha)
        note = (
            f"Population: {context.population(entry.population)}. Each limit is exact and one-sided at "
            f"{level}."
        )
        draw = partial(_draw, context, entry, arms)
        yield Part("summary", Figure(context.name("threshold", name, "plot"), caption, draw, caption, [note]))


def _finding(entry: Threshold, view: View) -> str:
    found = [f"excludes {stated_percent(entry.limit)}"] * bool(view.value("limit_excluded"))
    found += [f"shows a rate above {stated_percent(entry.target or entry.limit)}"] * bool(
        view.value("target_exceeded")
    )
    return " but ".join(found) or "is inconclusive"


def _sentence(context: Context, entry: Threshold, view: View) -> Text:
    arm = context.arm(view.key.arm)
    if not view.value("n"):
        return f"{arm}: no patient can be counted yet."
    return f"{arm}: ", view.count("events"), " of ", view.count("n"), f", which {_finding(entry, view)}."


def _table(context: Context, name: str, entry: Threshold, view: View, arms: list[View]) -> Table:
    limit, target = stated_percent(entry.limit), entry.target or entry.limit
    rows = [
        Row(["Patients", *(arm.count("n") for arm in arms)]),
        Row(["With the outcome", *(arm.count_percent("events") for arm in arms)]),
        Row(["Lower limit, %", *(arm.number("lower", against=round(100 * target, 9)) for arm in arms)]),
        Row(["Upper limit, %", *(arm.number("upper", against=round(100 * entry.limit, 9)) for arm in arms)]),
    ]
    if any(arm.value("missing") for arm in arms):
        rows.insert(
            1, Row(["Not counted, as the outcome is unknown", *(arm.count("missing") for arm in arms)])
        )
    notes: list[Text] = [
        f"An upper limit below {limit} excludes that rate, and a lower limit above {stated_percent(target)} "
        "shows a higher one. Anything else is inconclusive, and no evidence of safety."
    ]
    if entry.patients:
        short = f", though the plan asks for {entry.patients}" * (view.value("randomised") != entry.patients)
        notes.insert(0, ("Among the first ", view.count("randomised"), f" patients randomised{short}."))
    header = [["", *(context.arm(arm.key.arm) for arm in arms)]]
    return Table(context.name("threshold", name), f"{entry.label or name}: exact limits", header, rows, notes)


def _draw(context: Context, entry: Threshold, arms: list[View]) -> Drawing:
    marks = {**entry.references, **({"Target": entry.target} if entry.target else {}), "Limit": entry.limit}
    labels = [wrapped(context.arm(arm.key.arm), 1.6) for arm in arms]
    above = 0.1 + 0.18 * -(-len(marks) // 3)
    height, left = 0.5 + 0.36 * len(arms) + above, (0.25 + max(map(text_width, labels))) / style.WIDTH
    figure = style.canvas(height, automatic_layout=False)
    axes = figure.add_axes((left, 0.45 / height, 0.97 - left, 1 - (0.45 + above) / height))
    for index, (label, rate) in enumerate(marks.items(), 1):
        axes.axvline(
            100 * rate, linewidth=1, label=f"{label} {stated_percent(rate)}", **style.line_style(index)
        )
    for position, arm in enumerate(arms):
        if found := interval_of(arm, "percent"):
            axes.plot(found[1:], [position] * 2, color=style.INK, clip_on=False)
            axes.plot(found[:1], [position], "s", color=style.INK, clip_on=False)
    axes.set(xlabel="Patients with the outcome (%)", xlim=(0, None), ylim=(len(arms) - 0.5, -0.5))
    axes.set_yticks(range(len(arms)), labels, color=style.INK)
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, borderaxespad=0.1)
    return figure
