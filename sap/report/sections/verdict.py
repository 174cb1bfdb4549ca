"""The answer, for every type of endpoint: a sentence, the interval against the margin, and a table."""

from collections.abc import Iterator, Sequence
from functools import partial

from sap.plan.outcomes import Outcome
from sap.plan.time_to_event import TimeToEvent
from sap.report.context import Context, Part, in_sentence, joined
from sap.report.document import Figure, Heading, Paragraph, Row, Strong, Table, Text
from sap.report.figures.forest import Entry, forest, interval_of
from sap.report.sections.measures import (
    Difference,
    Measure,
    events_of,
    hazard_ratio_name,
    measure,
    verdict_cell,
)
from sap.report.view import View, flat

__all__ = [
    "events_of",
    "finding",
    "hazard_ratio_name",
    "header",
    "key_to",
    "measure_rows",
    "parts",
    "verdict_cell",
]


def parts(context: Context) -> Iterator[Part]:
    plan = context.plan
    measures = [
        measure(context, name)
        for name, entry in plan.endpoints.items()
        if not entry.of and (isinstance(entry, Outcome) or entry.compare)
    ]
    primary = [each for each in measures if plan.role(each.name) == "primary"]
    for each in primary:
        for arm in plan.arms.experimental:
            title = Strong(f"{context.endpoint(each.name)}:")
            yield Part("answer", Paragraph((title, " ", finding(context, each.name, arm)), "lead"))
    # Hazard ratios share an axis, but each difference has a scale and a direction of its own.
    if ratios := [each for each in primary if isinstance(each.endpoint, TimeToEvent)]:
        yield Part("summary", _figure(context, ratios, "verdict", "Hazard ratio"))
    for each in primary:
        if isinstance(each, Difference):
            name = context.name("verdict", each.name)
            yield Part("summary", _figure(context, [each], name, each.noun.capitalize()))
    if ratios := [each for each in measures if isinstance(each.endpoint, TimeToEvent)]:
        rows = [row for each in ratios for row in measure_rows(each)]
        note = "Hazard ratios are experimental over control. The p value is two-sided, for a ratio of 1."
        yield Part(
            "summary", Table("summary-time-to-event", "Time-to-event endpoints", header(ratios), rows, [note])
        )
    if differences := [each for each in measures if isinstance(each, Difference)]:
        kinds = sorted({"binary" if each.is_binary else "continuous" for each in differences})
        caption = f"{' and '.join(kinds).capitalize()} endpoints"
        rows = [row for each in differences for row in measure_rows(each)]
        yield Part(
            "summary", Table("summary-outcomes", caption, header(differences), rows, [key_to(differences)])
        )


def finding(context: Context, name: str, arm: str) -> Text:
    """The result of one comparison in words, with whether the other populations agree."""
    effect = measure(context, name)
    main, *others = (effect.at(population, arm) for population in effect.endpoint.populations)
    if not main.is_shell and main.value(effect.statistic) is None:
        verdict = " No verdict on non-inferiority can be given." * (effect.bound is not None)
        reason = main.note(effect.statistic)
        return f"No {effect.noun} can be given for {context.versus(arm)}. {reason}.{verdict}"
    noun = f"{effect.noun} in {effect.unit}" if effect.unit else effect.noun
    estimate = effect.estimate(main, context.ci)
    if effect.bound is None:
        sentence = f"For {context.versus(arm)} the {noun} was ", estimate, ", ", effect.p_phrase(main), "."
        return joined([sentence, *effect.by_arm(main)])
    claim, rule = _claim(effect, main)
    one_sided = main.p_phrase("p_non_inferiority", against=context.one_sided_alpha)
    verdict_in_words = (
        (f"{claim}. The {noun} was ", estimate),
        (f"; the {rule} the margin of {effect.margin} (one-sided ", one_sided, ")."),
    )
    agreement = [_agreement(effect, other, main.value("non_inferior")) for other in others]
    return joined([verdict_in_words, *effect.by_arm(main), *agreement])


def _claim(effect: Measure, view: View) -> tuple[str, str]:
    """The verdict, and where the interval lies that gives it."""
    context = effect.context
    treated, control = context.arm(view.key.arm), context.arm(context.plan.arms.control)
    limit, other, good, bad = (
        ("upper", "lower", "below", "above")
        if effect.worse_is_higher
        else ("lower", "upper", "above", "below")
    )
    if view.is_shell:
        claim = f"{treated} [was / was not shown to be] non-inferior to {control}"
        return claim, f"{limit} limit [is / is not] {good}"
    if view.value("non_inferior"):
        return f"{treated} was non-inferior to {control}", f"{limit} limit is {good}"
    excess = (view.value(other) or 0) - (effect.bound or 0)
    beyond = excess > 0 if effect.worse_is_higher else excess < 0
    rule = f"whole interval is {bad}" if beyond else f"{limit} limit is not {good}"
    return f"Non-inferiority of {treated} to {control} was not shown", rule


def _agreement(effect: Measure, view: View, shown: float | None) -> Text:
    opening = f"The {in_sentence(effect.context.population(view.key.population))} analysis"
    if view.is_shell:
        return f"{opening} [agrees / does not agree]: ", effect.estimate(view), "."
    if view.value("non_inferior") is None:
        return f"{opening} gives no estimate, so it cannot confirm this."
    if view.value("non_inferior") == shown:
        return f"{opening} agrees: ", effect.estimate(view), "."
    consequence = "so the conclusion holds only with reservation" if shown else "but it does not decide"
    return f"{opening} does not agree, {consequence}: ", effect.estimate(view), "."


def _figure(context: Context, measures: Sequence[Measure], name: str, title: str) -> Figure:
    """The measures share their scale and direction."""
    arms, entries, first = context.plan.arms.experimental, [], measures[0]
    for each in measures:
        margin = each.bound and each.bound * each.scale
        several = len(each.endpoint.populations) > 1
        entries.append(Entry(context.endpoint(each.name), heading=True, margin=margin))
        for view in each.lines():
            names = [context.versus(view.key.arm)] * (len(arms) > 1 or not several)
            names += [context.population(view.key.population)] * several
            interval = interval_of(view, each.statistic, each.scale)
            entries.append(Entry(", ".join(names), (), [flat(each.estimate(view))], interval, margin))
    treated = context.arm(arms[0]) if len(arms) == 1 else "experimental"
    control = context.arm(context.plan.arms.control)
    favours = {True: (treated, control), False: (control, treated), None: None}[first.worse_is_higher]
    has_margin = any(each.bound for each in measures)
    populations = context.populations(name for each in measures for name in each.endpoint.populations)
    side = "left" if first.worse_is_higher else "right"
    rule = f" Non-inferiority is shown when the whole interval lies {side} of the shaded region." * has_margin
    caption = f"{title} with its {context.ci}" + " against the non-inferiority margin" * has_margin
    ratio = not isinstance(first, Difference)
    unit = "log scale" if ratio else first.unit
    source = "Unadjusted Cox model" if ratio else f"{treated[0].upper()}{treated[1:]} minus {control}"
    draw = partial(
        forest,
        entries,
        (),
        [f"{title if ratio else 'Difference'}\n({context.ci})"],
        axis=f"{title} ({unit})" if unit else title,
        favours=favours,
        ratio=ratio,
        worse_is_higher=bool(first.worse_is_higher),
    )
    return Figure(name, caption, draw, caption, [f"{populations} {source}.{rule}"])


def measure_rows(effect: Measure) -> Iterator[Row]:
    """An endpoint's name, then a line for each comparison."""
    context = effect.context
    several = len(context.plan.arms.experimental) > 1
    better = effect.endpoint.better if isinstance(effect, Difference) else None
    yield Row([context.endpoint(effect.name) + f" ({better} is better)" * bool(better)], "group")
    for view in effect.lines():
        names = [context.arm(view.key.arm)] * several
        names += [context.population(view.key.population)] * (
            not several or len(effect.endpoint.populations) > 1
        )
        names += ["adjusted"] * (effect.analysis == "ancova")
        yield Row([", ".join(names), *effect.cells(view)], "indent")


def header(measures: Sequence[Measure], first: str = "Endpoint") -> list[list[str | Heading]]:
    """The headings over `Measure.cells`, for hazard ratios or for differences."""
    context = measures[0].context
    arms, has_margin = context.plan.arms, any(each.bound for each in measures)
    binary = {each.is_binary for each in measures if isinstance(each, Difference)}
    seen = "Events / patients" + " or mean (SD)" * (False in binary) if binary != {False} else "Mean (SD)"
    estimate = "Difference" if binary else "Hazard ratio"
    treated = context.arm(arms.experimental[0]) if len(arms.experimental) == 1 else "Experimental"
    verdict = ["Margin", "Verdict"] * has_margin
    return [
        ["", Heading(seen, 2), "", "", *[Heading("Non-inferiority", 2)] * has_margin],
        [first, context.arm(arms.control), treated, f"{estimate}\n({context.ci})", "p", *verdict],
    ]


def key_to(measures: Sequence[Difference]) -> str:
    """The footnote to a table of differences."""
    points = ", in percentage points for proportions" * any(each.is_binary for each in measures)
    return f"Differences are experimental minus control{points}. p values are two-sided."
