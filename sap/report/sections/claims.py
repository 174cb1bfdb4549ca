"""Two appendices: the design, and the protocol's figures beside the recomputed ones."""

import math
from collections.abc import Callable, Iterator
from functools import partial

from sap.plan.calculation import Calculation
from sap.plan.claims import Comparison, Stated
from sap.plan.design import Design
from sap.plan.model import Plan
from sap.report import rounding
from sap.report.context import Context, Part, in_sentence, listed
from sap.report.designs.sequential_tables import assumptions_table, error_rates, spending_words
from sap.report.document import Block, Bullets, Paragraph, Row, Section, Table, Text
from sap.report.interim.path import FINAL, planned_tests
from sap.report.view import View

_FIGURES = {
    "required_sample_size": "Patients needed",
    "required_sample_size_rounded": "Patients needed",
    "required_events": "Events needed",
    "required_events_rounded": "Events needed",
    "achieved_power": "Power",
    "null_hazard_ratio": "Margin, as a hazard ratio",
    "information_fractions": "Information fraction",
    "look_times": "Time from first entry",
    "look_sample_sizes": "Patients",
    "look_events": "Events",
}
_METHODS = {
    "lachin_foulkes": "Lachin-Foulkes",
    "schoenfeld": "Schoenfeld",
    "obrien_fleming": "O'Brien-Fleming",
    "pocock": "Pocock",
    "hwang_shih_decani": "Hwang-Shih-DeCani",
    "power": "Power family",
}
_OF_A_BOUND = {
    "z": "Z",
    "p": "p",
    "hazard_ratio": "hazard ratio",
    "crossing_null": "crossing, null",
    "crossing_alternative": "crossing, alternative",
}
_FIGURES |= {
    f"{side}_{part}": f"{side.title()} {words}"
    for side in ("efficacy", "futility")
    for part, words in _OF_A_BOUND.items()
}


def parts(context: Context) -> Iterator[Part]:
    if design := context.plan.design:
        yield Part("appendix", Section("Design", list(_design(context, design))))
    if context.plan.claims:
        yield Part("appendix", Section("The protocol's figures", list(_claims(context))))


def figure_label(comparison: Comparison) -> str:
    label = _FIGURES.get(comparison.figure, comparison.figure)
    if comparison.position is None:
        return label
    return f"{label}, {'analysis' if comparison.figure in _FIGURES else 'entry'} {comparison.position}"


def beside(stated: Stated, found: float) -> str:
    """The recomputed value in the claim's form, with a digit more, or as many as explain the verdict."""
    whole = found % 1 == 0 and stated.scale == 1 and not stated.decimals
    for decimals in range(0 if whole else stated.decimals + 1, stated.decimals + 6):
        text = rounding.fixed(found * stated.scale, decimals)
        if stated.agrees_with(round(found * stated.scale, decimals) / stated.scale) == stated.agrees_with(
            found
        ):
            break
    if found and not text.strip("0."):
        text = ("<" if found > 0 else ">") + rounding.fixed(math.copysign(10.0**-decimals, found), decimals)
    return text + "%" * (stated.scale == 100)


def rule_words(design: Design) -> str:
    """How the bounds are made, as a sentence."""
    rule = design.rule or {}
    words = f"The efficacy bound follows {spending_words(rule, 'efficacy')}"
    if rule["futility_spending"]:
        kind = "binding" if rule["binding_futility"] else "non-binding"
        words += f", and the {kind} futility bound {spending_words(rule, 'futility')}"
    return f"{words}, for {error_rates(rule)}."


def _design(context: Context, design: Design) -> Iterator[Block]:
    plan = context.plan
    sentences = [design.description.strip()] if design.description else []
    if design.strata:
        strata = listed([in_sentence(plan.scope.label(name)) for name in design.strata])
        sentences.append(f"Randomisation is stratified by {strata}.")
    sizes = [f"{design.patients} patients"] if design.patients else []
    sizes += [f"{design.events} events"] if design.events else []
    purpose = f" for {in_sentence(context.endpoint(design.endpoint))}" if design.endpoint else ""
    sentences += [f"The plan is for {listed(sizes)}{purpose}."] if sizes else []
    sentences += [rule_words(design)] if design.rule else []
    if design.longest_duration:
        sentences.append(
            "While events are short, follow-up goes on, until at most "
            f"{context.duration(design.longest_duration)} after the first randomisation."
        )
    yield Paragraph(" ".join(sentences))
    if found := design.calculation:
        yield from _calculation(context, found)


def _calculation(context: Context, found: Calculation) -> Iterator[Block]:
    view = context.at(analysis="design")
    needs: list[Text] = [
        (view.count(f"required_{name}_rounded"), f" {noun}")
        for name, noun in (("sample_size", "patients"), ("events", "events"))
        if f"required_{name}_rounded" in found.figures
    ]
    if needs:
        both = (needs[0], *((" and ", need) for need in needs[1:]))
        yield Paragraph((f"On the assumptions below, {error_rates(found.arguments)} needs ", both, "."))
    in_words = {key: _in_words(value) for key, value in found.arguments.items()}
    table = assumptions_table({"futility_spending": None, **in_words})
    assumptions = [Row([row.cells[0], row.cells[-1]]) for row in table.rows]
    unit = [f"Times are in {context.plan.time_unit}."] * ("study_duration" in found.arguments)
    yield Table(
        "design-assumptions", "Assumptions of the design", [["Assumption", "Value"]], assumptions, unit, 2
    )
    fractions = found.figures.get("information_fractions")
    if isinstance(fractions, list):
        columns = [view.at(level=str(position)) for position in range(1, len(fractions) + 1)]
        rows = [
            Row([label, *(_design_cell(column, name) for column in columns)])
            for name, label in _FIGURES.items()
            if isinstance(found.figures.get(name), list)
        ]
        tests = planned_tests(context.plan)
        if len(tests) != len(columns) - 1:
            tests = [f"Interim test {n}" for n in range(1, len(columns))]
        header = [["", *tests, FINAL]]
        note = (
            "As planned, for the size that the assumptions need. A high Z favours the experimental arm, "
            "and p is nominal and one-sided. Crossing is the probability of having crossed the bound by "
            "then, under each hypothesis."
        )
        yield Table("design-bounds", "The planned analyses and their bounds", header, rows, [note])


def _in_words(argument: object) -> object:
    if isinstance(argument, bool):
        return "Yes" if argument else "No"
    if isinstance(argument, str):
        return _METHODS.get(argument, argument)
    return float(f"{argument:.5g}") if isinstance(argument, float) else argument


def _design_cell(view: View, name: str) -> Text:
    if name.endswith(("_p", "_null", "_alternative")):
        return view.shown(name, partial(rounding.p_value, decimals=4), "x.xxxx")
    return view.number(name, 1 if name.startswith("look_") else 3)


def _claims(context: Context) -> Iterator[Block]:
    yield Paragraph(
        "Each figure that the protocol states is recomputed from its assumptions, without the trial's "
        "data. It agrees if the recomputed value gives it when rounded or cut off or, for a whole number, "
        "rounded up."
    )
    if not context.results.is_shell and (wrong := _not_borne_out(context.plan)):
        yield Paragraph("Some figures of these calculations are not borne out:", "warning")
        yield Bullets(wrong)
    yield claims_table(context)


def claims_table(context: Context) -> Table:
    plan, rows = context.plan, []
    for name, claim in plan.claims.items():
        rows.append(Row([claim.label or name], "group"))
        for each in claim.comparisons(plan):
            view = context.at(analysis="claim", variable=name, level=each.name)
            verdict = view.shown("agrees", lambda agrees: "Agrees" if agrees else "DIFFERS", "xxxx")
            cells = [
                view.shown("claimed", _always(each.stated.text), each.stated.text),
                view.shown("recomputed", partial(beside, each.stated), "x.xx"),
                verdict,
            ]
            rows.append(Row([figure_label(each), *cells], "indent"))
    notes = [
        f"{claim.label or name}: {claim.description.strip()}"
        for name, claim in plan.claims.items()
        if claim.description
    ]
    header = [["Figure", "Claimed", "Recomputed", "Verdict"]]
    return Table("claims", "The protocol's figures, as claimed and as recomputed", header, rows, notes)


def _always(text: str) -> Callable[[float], str]:
    return lambda _: text


def _not_borne_out(plan: Plan) -> list[str]:
    return [
        claim.label or name
        for name, claim in plan.claims.items()
        if not all(each.agrees for each in claim.comparisons(plan))
    ]
