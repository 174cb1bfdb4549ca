"""The chapter on missing data: the trigger, the patterns, and the sensitivity analyses."""

from collections.abc import Iterator, Sequence
from functools import partial

from sap.plan.missing_data import MissingData, Trigger, dropout_groups
from sap.plan.populations import ITT
from sap.report.context import Context, Part, in_sentence, listed
from sap.report.document import Block, Figure, Paragraph, Row, Section, Strong, Table
from sap.report.figures.missing import pattern_figure
from sap.report.rounding import plain
from sap.report.sections.imputed_outcomes import sensitivity, statuses
from sap.report.sections.quality_of_life import table_label, visit_labels


def parts(context: Context) -> Iterator[Part]:
    section = context.plan.missing_data
    if section is None:
        return
    blocks: list[Block] = []
    wanted, title = True, "Sensitivity analyses"
    if trigger := section.trigger:
        fired = context.at(analysis="missing_trigger", population=ITT).value("triggered")
        blocks += [_outcome_of(trigger, fired), _trigger_table(context, trigger)]
        wanted = fired != 0 or trigger.force
        title += "" if fired is None else " (triggered)" if fired else " (not triggered)"
    if section.endpoints:
        blocks.append(statuses(context, section))
    if figures := [_pattern(context, table, scores) for table, scores in section.patterns.items()]:
        caution = "These plots can show that dropouts differ, but not that data are missing at random."
        blocks.append(Section("Patterns by arm and dropout time", [Paragraph(caution), *figures]))
    if section.endpoints and wanted:
        blocks.append(Section(title, list(sensitivity(context, section))))
    yield Part("chapter", Section("Missing data", blocks))
    if section.endpoints:
        yield Part("methods", Section("Missing data", [Paragraph(" ".join(_methods(context, section)))]))


def _outcome_of(trigger: Trigger, fired: float | None) -> Paragraph:
    rule = (
        f"The plan calls for sensitivity analyses if any share below exceeds {plain(100 * trigger.above)}%. "
    )
    if fired is None:
        return Paragraph(f"{rule}They [were / were not] triggered.")
    if fired:
        return Paragraph((rule, Strong("They were triggered.")))
    after = " They are shown all the same, as the plan asks." if trigger.force else " None was run."
    return Paragraph((rule, Strong("They were not triggered."), after))


def _trigger_table(context: Context, trigger: Trigger) -> Table:
    view = context.at(analysis="missing_trigger", population=ITT)
    shares = [("Lost to follow-up, of those randomised", view.at(level="lost"))] if trigger.lost else []
    for table, visits in trigger.forms.items():
        for visit in visits:
            when = visit_labels(context, table)[visit]
            label = f"{table_label(context, table)}, {in_sentence(when)}: missing, of those expected"
            shares.append((label, view.at(variable=table, level=visit)))
    rows = [
        Row(
            [
                label,
                (share.count("missing"), " / ", share.count("n")),
                share.number("proportion", scale=100, against=trigger.above),
                share.shown("exceeds", lambda exceeds: "Yes" if exceeds else "No", "xxx"),
            ]
        )
        for label, share in shares
    ]
    header = [["Share", "Patients", "%", f"Over {plain(100 * trigger.above)}%"]]
    note = "A form is expected once its window has closed, unless death or withdrawal had ended assessments."
    return Table(
        "missing-trigger",
        "The trigger of the sensitivity analyses",
        header,
        rows,
        [note] * bool(trigger.forms),
    )


def _pattern(context: Context, table: str, scores: Sequence[str]) -> Figure:
    plan = context.plan
    view = context.at(analysis="missing_pattern", population=ITT, variable=table)
    draw = partial(
        pattern_figure,
        {context.arm(arm): view.at(arm=arm) for arm in plan.arms.names},
        dropout_groups(plan, table),
        list(visit_labels(context, table).values()),
        {score: plan.scope.label(score, table) for score in scores},
    )
    caption = (
        f"{table_label(context, table)}: missing assessments{' and means' * bool(scores)} by dropout time"
    )
    note = (
        f"Population: {context.population(ITT)}. A patient who made no later assessment, though alive "
        "when one fell due, is grouped under the last one made, even after withdrawing. Shading is the share "
        "missing of those expected, and a cell is white where none was."
    )
    return Figure(context.name("missing-pattern", table), caption, draw, caption, [note])


def _auxiliaries(context: Context, section: MissingData) -> Iterator[str]:
    """One sentence, in which endpoints with the same auxiliary variables stand together."""
    users: dict[str, list[str]] = {}
    for name, entry in section.endpoints.items():
        if helpers := listed([in_sentence(context.plan.scope.label(each)) for each in entry.auxiliary]):
            users.setdefault(helpers, []).append(in_sentence(context.endpoint(name)))
    if clauses := [f"for {listed(endpoints)}, on {helpers}" for helpers, endpoints in users.items()]:
        yield f"Imputation also draws, {'; '.join(clauses)}."


def _methods(context: Context, section: MissingData) -> Iterator[str]:
    analyses = {each for entry in section.endpoints.values() for each in entry.analyses}
    yield "The sensitivity analyses repeat an endpoint's main comparison in its main population."
    if section.death:
        yield "Nothing is imputed after death, or for a visit whose window has not closed."
    if "extremes" in analyses:
        yield "The best and worst values are the ends of the scale or, for a yes or no, the outcome itself."
    if "multiple_imputation" in analyses:
        yield (
            f"Multiple imputation assumes that values are missing at random. It makes {section.imputations} "
            "data sets by chained equations with predictive mean matching, in each arm separately, from the "
            "outcome and the endpoint's covariates. Estimates are pooled by Rubin's rules with the "
            "Barnard-Rubin degrees of freedom; a difference in proportions has its Wald standard error."
        )
    yield from _auxiliaries(context, section)
    if "tipping_point" in analyses:
        yield (
            "A tipping-point grid varies, in each arm, how many missing patients had a binary outcome, or a "
            "shift added to the imputed values of a continuous one, which is then analysed by least squares."
        )
