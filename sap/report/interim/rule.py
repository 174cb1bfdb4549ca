"""What the stopping rule indicates, worded as advice."""

from collections.abc import Iterator

from sap.plan.design import Design
from sap.report import rounding
from sap.report.context import Context, Part, in_sentence
from sap.report.document import Block, Paragraph, Row, Section, Strong, Table, Text
from sap.report.interim.edition import Edition
from sap.report.interim.path import path_figure, path_table, z_of
from sap.report.rounding import plain
from sap.report.sections.claims import rule_words
from sap.report.view import View

FEW_EVENTS = 30
_ASSUMPTIONS = {
    "conditional_power_alternative": "The effect that the design assumed",
    "conditional_power_trend": "The effect seen so far",
    "conditional_power_null": "The null hypothesis",
}


def parts(context: Context, edition: Edition) -> Iterator[Part]:
    plan = edition.whole_plan
    design, endpoint = plan.design, str(plan.design and plan.design.endpoint)
    assert design is not None
    null = design.null_hazard_ratio(plan)
    view = context.at(endpoint=endpoint, population=plan.endpoints[endpoint].populations[0])
    readings = [view.at(arm=arm) for arm in view.at(analysis="rule").distinct("arm")]
    blocks: list[Block] = [Paragraph(rule_words(design))]
    if edition.coded:
        why = (
            "Z has a direction, and would tell which arm is which. So the rule is read both ways round, "
            "with each arm in turn as the experimental one. Where the two readings differ, the advice "
            "needs the key."
        )
        blocks.append(Paragraph(why))
    for reading in readings:
        supposing = f"If {context.arm(reading.key.arm)} is the experimental arm" if edition.coded else ""
        suffix, bounds = (
            f", {supposing[:1].lower()}{supposing[1:]}" * edition.coded,
            reading.at(analysis="bounds"),
        )
        advice = _advice(design, null, reading, bounds.at(level=f"Look {edition.name}"))
        yield Part(
            "answer", Paragraph((Strong(f"{supposing or context.endpoint(endpoint)}:"), " ", advice), "lead")
        )
        figure = path_figure(context, design, null, bounds, f"The trial's path against its bounds{suffix}")
        if edition.coded:
            blocks.append(figure)
        else:
            yield Part("summary", figure)
        if bounds.distinct("level"):
            blocks.append(
                path_table(context, design, null, bounds, f"Bounds at the observed information{suffix}")
            )
    events = readings[0].at(analysis="rule").value("events") or 0
    if 0 < events < FEW_EVENTS:
        text = "With so few events Z is only roughly normal, and one event more or less can move it far."
        yield Part("answer", Paragraph(text, "note"))
    blocks.append(_conditional_power(context, edition, readings))
    yield Part("endpoint", Section("The stopping rule", blocks), endpoint)


def _advice(design: Design, null: float, reading: View, look: View) -> Text:
    rule = reading.at(analysis="rule")
    if rule.value("z") is None:
        reason = in_sentence(rule.note("z").removeprefix("Not estimable: "))
        return f"no test can be made, as {reason}. The rule gives no ground for stopping."
    has_futility = look.has("futility_z")
    opening: Text = (
        "with ",
        look.count("events"),
        f" of the {design.events} planned events, Z = ",
        z_of(look),
    )
    efficacy = "the efficacy bound of ", look.number("efficacy_z", 3)
    futility = ("the futility bound of ", look.number("futility_z", 3)) if has_futility else ""
    aim = "superiority" if null == 1 else f"non-inferiority at the margin of {plain(null)}"
    score = " Z is the score statistic, as the hazard ratio has no finite estimate." * bool(rule.note("z"))
    if look.value("crossed_efficacy"):
        return opening, " reaches ", efficacy, f". The rule indicates stopping, with {aim} shown.{score}"
    if look.value("crossed_futility"):
        text: list[Text] = [
            opening,
            " reaches ",
            futility,
            f". The rule indicates stopping for futility.{score}",
        ]
        if (design.rule or {})["binding_futility"]:
            text += [" The bound is binding: to go on is to overrule it, and the final bound then becomes "]
            text += [rule.number("final_bound_if_overruled", 3), "."]
        return text
    position = (" lies between ", futility, " and ", efficacy) if has_futility else (" is below ", efficacy)
    power: Text = (
        "Conditional power is ",
        _percent(rule, "conditional_power_alternative"),
        " at the design's effect.",
    )
    return opening, position, f". The rule indicates continuing.{score} ", power


def _percent(view: View, statistic: str) -> Text:
    def show(value: float) -> str:
        return (
            "<0.1%" if value < 0.001 else ">99.9%" if value > 0.999 else f"{rounding.fixed(100 * value, 1)}%"
        )

    return view.shown(statistic, show, "xx.x%")


def _conditional_power(context: Context, edition: Edition, readings: list[View]) -> Table:
    rows = [
        Row([label, *(_percent(reading.at(analysis="rule"), name) for reading in readings)])
        for name, label in _ASSUMPTIONS.items()
    ]
    columns = [
        f"If {context.arm(each.key.arm)} is\nexperimental" if edition.coded else "Conditional power"
        for each in readings
    ]
    note = (
        "The chance of reaching an efficacy bound later, if the trial goes on. Early on, the trend is "
        "very uncertain."
    )
    return Table(
        "conditional-power", "Conditional power", [["If later events follow", *columns]], rows, [note]
    )
