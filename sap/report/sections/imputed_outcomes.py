"""Binary and continuous endpoints under other assumptions about what is missing."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from sap.plan.missing_data import COMPLETE_CASES, EXTREMES, REPEATED, MissingData, Sensitivity
from sap.report.context import Context, in_sentence, listed
from sap.report.document import Block, Figure, Heading, Row, Table, Text
from sap.report.figures.missing import Tipping, tipping_figure
from sap.report.rounding import plain
from sap.report.sections.measures import Difference, difference
from sap.report.sections.verdict import header, key_to
from sap.report.view import View

_STATUSES = {
    "known": "Known",
    "imputable": "Missing",
    "died": "Died",
    "not_due": "Not yet due",
    "not_applicable": "Does not apply",
}


def statuses(context: Context, section: MissingData) -> Table:
    counted, endpoints = context.at(analysis="missing_status"), context.plan.endpoints
    views = {
        name: counted.at(endpoint=name, population=endpoints[name].populations[0])
        for name in section.endpoints
    }
    arms, rows = context.plan.arms.names, []
    shown = {
        status: label
        for status, label in _STATUSES.items()
        if status in ("known", "imputable")
        or any(view.at(arm=arm, level=status).value("n") != 0 for view in views.values() for arm in arms)
    }
    for name, view in views.items():
        rows.append(Row([f"{context.endpoint(name)}{_among(context, view)}"], "group"))
        for arm in arms:
            counts = [view.at(arm=arm, level=status).count("n") for status in shown]
            rows.append(Row([context.arm(arm), *counts], "indent"))
    notes = ["Each patient is counted once, as known if the outcome is. Only the missing are imputed."]
    by_condition: dict[str, list[str]] = {}
    for name, entry in section.endpoints.items():
        if entry.unknown:
            label = in_sentence(context.endpoint(name))
            by_condition.setdefault(context.condition(entry.unknown), []).append(label)
    notes += [
        f"Where {condition}, the outcome counts as missing for {listed(labels)}."
        for condition, labels in by_condition.items()
    ]
    return Table("missing-outcomes", "Outcomes known and missing", [["", *shown.values()]], rows, notes)


def sensitivity(context: Context, section: MissingData) -> Iterator[Block]:
    effects = {name: replace(difference(context, name), prefix=REPEATED) for name in section.endpoints}
    rows, tipping = [], []
    for name, effect in effects.items():
        for arm in context.plan.arms.experimental:
            view = effect.at(effect.endpoint.populations[0], arm)
            title = _title(effect, arm) + _among(context, view) + ", adjusted" * (effect.analysis == "ancova")
            rows += [Row([title], "group"), *_scenarios(effect, section.endpoints[name], view)]
            if "tipping_point" in section.endpoints[name].analyses:
                tipping.append((effect, view.at(analysis="missing_tipping")))
    yield Table(
        "missing-sensitivity",
        "Each analysis repeated under other assumptions about missing outcomes",
        header(list(effects.values()), "Assumption"),
        rows,
        [key_to(list(effects.values()))],
    )
    if tipping:
        yield _tipping_figure(context, tipping)
        yield _tipping_table(context, tipping)


def _among(context: Context, view: View) -> str:
    return f" ({in_sentence(context.population(view.key.population))})"


def _title(effect: Difference, arm: str) -> str:
    context = effect.context
    several = len(context.plan.arms.experimental) > 1
    return context.endpoint(effect.name) + f": {context.versus(arm)}" * several


def _scenarios(effect: Difference, entry: Sensitivity, view: View) -> Iterator[Row]:
    context, arm = effect.context, view.key.arm
    labels = {COMPLETE_CASES: "Complete cases"}
    for scenario, (first, second) in EXTREMES.items() if "extremes" in entry.analyses else ():
        split = f"in {context.arm(arm)}, {second} in {context.arm(context.plan.arms.control)}"
        labels[scenario] = f"{first.capitalize()} {'for all' if first == second else split}"
    for scenario, label in labels.items():
        yield Row(
            [label, *effect.cells(view.at(analysis=REPEATED + effect.analysis, level=scenario))], "indent"
        )
    if "multiple_imputation" in entry.analyses:
        yield from _multiple_imputation(effect, view)


def _multiple_imputation(effect: Difference, view: View) -> Iterator[Row]:
    def mean(arm: str) -> Text:
        group = view.at(analysis="missing_imputed_mean", level=arm)
        value = group.number("mean", effect.decimals, scale=effect.scale)
        return value, "%" * effect.is_binary, ", n\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}", group.count("n")

    means = [mean(effect.context.plan.arms.control), mean(view.key.arm)]
    adjusted = view.at(analysis="missing_imputed_ancova")
    main = adjusted if effect.analysis == "ancova" else view.at(analysis="missing_imputed_difference")
    cells = [*means, effect.estimate(main), main.p(), *effect.verdict_cells(main)]
    yield Row(["Multiple imputation", *cells], "indent")
    if effect.endpoint.covariates and effect.is_binary:
        model = view.at(analysis="missing_imputed_logistic")
        yield Row(
            ["The same: adjusted odds ratio (OR)", "", "", ("OR ", model.ratio("odds_ratio")), model.p()],
            "indent",
        )
    elif effect.endpoint.covariates and main is not adjusted:
        yield Row(["The same, adjusted", "", "", effect.estimate(adjusted), adjusted.p()], "indent")


def _tipping_figure(context: Context, tipping: list[tuple[Difference, View]]) -> Figure:
    panels = []
    for effect, view in tipping:
        assumption = "Events" if effect.is_binary else "Shift"
        y, x = (f"{assumption}, {context.arm(arm)}" for arm in (view.key.arm, context.plan.arms.control))
        title = _title(effect, view.key.arm)
        panels.append(Tipping(title, y, x, bool(effect.bound), effect.is_binary, view))
    caption = "Tipping points: the conclusion under each pair of assumptions about the missing outcomes"
    note = (
        "The axes give the number of missing patients who had the outcome, or the shift added to the imputed "
        "values, in each endpoint's main population. "
        f"Tests are two-sided at {plain(200 * context.one_sided_alpha)}%, "
        "or one-sided at half that against a margin: the score test for proportions and a t test for means. "
        "A panel is empty if nothing is imputed."
    )
    return Figure("missing-tipping", caption, partial(tipping_figure, panels), caption, [note])


def _conclusion(effect: Difference, arm: str, code: float) -> str:
    if effect.bound:
        return "Non-inferior" if code else "Non-inferiority not shown"
    if not code:
        return "No significant difference"
    return f"{'Higher' if code > 0 else 'Lower'} with {effect.context.arm(arm)}"


def _tipping_table(context: Context, tipping: list[tuple[Difference, View]]) -> Table:
    rows = []
    for effect, view in tipping:
        assumed = "missing patients with the outcome" if effect.is_binary else "shift of the imputed values"
        conclusion = view.shown("conclusion", partial(_conclusion, effect, view.key.arm), "xxxx")
        start = [view.shown(arm, plain, "xx") for arm in ("control", "experimental")]
        tips = [
            view.shown(side, plain, "xx")
            if view.value(side) is not None or view.value("conclusion") is None
            else "Never"
            for side in ("tips_below", "tips_above")
        ]
        rows.append(Row([f"{_title(effect, view.key.arm)}: {assumed}"], "group"))
        rows.append(Row([conclusion, *start, *tips], "indent"))
    arms = context.plan.arms
    treated = context.arm(arms.experimental[0]) if len(arms.experimental) == 1 else "Experimental"
    control = context.arm(arms.control)
    note = (
        f"With the assumption for {control} held fixed, a tipping point is the nearest value on the grid at "
        "which the conclusion changes. Never: not within the grid."
    )
    return Table(
        "missing-tipping-points",
        "Tipping points",
        [
            ["", Heading("If the missing are like the rest", 2), Heading(f"Changes if {treated}", 2)],
            ["Conclusion", control, treated, "falls to", "rises to"],
        ],
        rows,
        [note],
    )
