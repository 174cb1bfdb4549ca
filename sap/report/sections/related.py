"""Binary and continuous endpoints that are reported in another's chapter: a few lines each, in one table."""

from collections.abc import Iterator, Sequence

from sap.plan.outcomes import Continuous, Outcome
from sap.report.context import Context, Part, joined
from sap.report.document import Row, Section, Table, Text
from sap.report.sections.endpoints import outcome_definition
from sap.report.sections.measures import Difference, difference
from sap.report.sections.verdict import header, key_to, measure_rows


def parts(context: Context) -> Iterator[Part]:
    groups: dict[tuple[str, bool], list[Difference]] = {}
    for name, endpoint in context.plan.endpoints_of(Outcome).items():
        if endpoint.of:
            key = endpoint.of, endpoint.role == "sensitivity"
            groups.setdefault(key, []).append(difference(context, name))
    for (parent, sensitivity), effects in sorted(groups.items(), key=lambda group: not group[0][1]):
        title = "Sensitivity analyses" if sensitivity else "Related endpoints"
        if sensitivity and not isinstance(context.plan.endpoints[parent], Outcome):
            title += " of other outcomes"
        yield Part("endpoint", Section(title, [_table(context, parent, title, effects)]), parent)


def _table(context: Context, parent: str, title: str, effects: Sequence[Difference]) -> Table:
    rows = [row for effect in effects for row in (*measure_rows(effect), *_more_rows(effect))]
    notes = [
        f"{context.endpoint(effect.name)}: {' '.join(sentences)}"
        for effect in effects
        if (sentences := outcome_definition(context, effect.endpoint))
    ]
    subject = context.plan.endpoints[parent].chapter or context.endpoint(parent)
    caption = f"{subject}: {title.lower()}"
    return Table(context.name(title, parent), caption, header(effects), rows, [key_to(effects), *notes])


def _more_rows(effect: Difference) -> Iterator[Row]:
    """For the main population: the adjusted comparison, unless it is the main one, and who is left out."""
    context, endpoint = effect.context, effect.endpoint
    arms, population = context.plan.arms, endpoint.populations[0]
    for arm in arms.experimental:
        view = effect.at(population, arm)
        which = [context.arm(arm)] * (len(arms.experimental) > 1)
        which += [context.population(population)] * (len(endpoint.populations) > 1)
        lines: list[tuple[str, list[Text]]] = []
        if isinstance(endpoint, Continuous) and endpoint.covariates and not endpoint.adjusted_decides:
            model = view.at(analysis="ancova")
            lines.append(("adjusted", ["", "", effect.estimate(model), (model.p(), " (ANCOVA)")]))
        elif endpoint.adjust and effect.is_binary:
            model = view.at(analysis="logistic")
            lines.append(
                (
                    "adjusted odds ratio (OR)",
                    ["", "", ("OR ", model.ratio("odds_ratio")), (model.p(), " (Wald)")],
                )
            )
        groups = [effect.of_arm(view, each) for each in (arms.control, arm)]
        if any(group.value("missing") != 0 for group in groups):
            lines.append(("outcome missing", [group.count("missing") for group in groups]))
        if endpoint.where:
            lines.append(("does not apply", [group.count("not_applicable") for group in groups]))
        for label, cells in lines:
            yield Row(
                [joined([*which, label], ", ") if which else label[0].upper() + label[1:], *cells], "indent"
            )
