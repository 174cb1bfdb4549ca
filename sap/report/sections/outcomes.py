"""What the chapters of binary and continuous endpoints share."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from sap.plan.outcomes import Outcome
from sap.report.context import Context, Part, in_sentence, listed
from sap.report.document import Block, Heading, Paragraph, Row, Section, Table, Text
from sap.report.rounding import plain
from sap.report.sections.measures import TESTS, Difference, verdict_cell
from sap.report.sections.verdict import finding
from sap.report.view import View

Line = tuple[str, Callable[[View], Text]]  # a row's label, and its cell for a view


def chapter(effect: Difference, described: Sequence[Line], compared: Sequence[Line]) -> Part:
    """The finding, the arms side by side, and their comparison in each population."""
    context, name = effect.context, effect.name
    blocks: list[Block] = [Paragraph(finding(context, name, arm)) for arm in context.plan.arms.experimental]
    blocks += [_arms(effect, described), _comparison(effect, compared)]
    return Part("endpoint", Section("Comparison of the arms", blocks), name)


def _arms(effect: Difference, described: Sequence[Line]) -> Table:
    context, populations = effect.context, effect.endpoint.populations
    arms = context.plan.arms.names
    columns = [effect.of_arm(effect.at(each, arm), arm) for each in populations for arm in arms]
    lines: list[Line] = [
        *[("Outcome does not apply", lambda view: view.count("not_applicable"))]
        * bool(effect.endpoint.where),
        ("Outcome missing", lambda view: view.count("missing")),
        ("Outcome known", lambda view: view.count("n")),
        *described,
    ]
    header: list[list[str | Heading]] = [
        ["", *(Heading(context.population(each), len(arms)) for each in populations)],
        ["", *(heading for each in populations for heading in context.arm_headings(each))],
    ]
    return Table(
        context.name("outcome", effect.name),
        f"{context.endpoint(effect.name)}, by arm",
        header[len(populations) == 1 :],
        [Row([label, *map(cell, columns)]) for label, cell in lines],
    )


def _comparison(effect: Difference, compared: Sequence[Line]) -> Table:
    context, populations, columns = effect.context, effect.endpoint.populations, effect.lines()
    unit = f", {effect.unit}" if effect.unit else ""
    lines: list[Line] = [(f"{effect.noun.capitalize()}{unit} ({context.ci})", effect.estimate)]
    if effect.bound:
        alpha = context.one_sided_alpha
        lines += [
            (
                f"p for the margin of {effect.margin}, one-sided",
                lambda view: view.p("p_non_inferiority", against=alpha),
            ),
            ("Non-inferiority", verdict_cell),
        ]
    rows = [Row([label, *map(cell, columns)]) for label, cell in lines]
    for test in effect.tests_made(*columns):
        made = [effect.test(column, test) for column in columns]
        cells = [view.p() if view.has("p") else "" for view in made]
        rows.append(Row([f"p for no difference by {TESTS[test][2]}, two-sided", *cells]))
    rows += [Row([label, *map(cell, columns)]) for label, cell in compared]
    arms = context.plan.arms.experimental
    header: list[list[str | Heading]] = [
        ["", *(Heading(context.versus(arm), len(populations)) for arm in arms)],
        ["", *(context.population(column.key.population) for column in columns)],
    ]
    return Table(
        context.name("comparison", effect.name),
        f"{context.endpoint(effect.name)}: comparison of the arms",
        header[: 1 + (len(populations) > 1)],
        rows,
        ["Differences are experimental minus control."],
    )


def models(
    effect: Difference, analysis: str, title: str, noun: str, estimate: Callable[[View, str], Text]
) -> Iterator[Part]:
    """Every term of the adjusted model, in the main population. `estimate` takes the interval's name."""
    context = effect.context
    blocks: list[Block] = []
    for arm in context.plan.arms.experimental:
        view = effect.at(effect.endpoint.populations[0], arm).at(analysis=analysis)
        terms = [(context.versus(arm), view), *_terms(context, effect.endpoint.covariates, view)]
        table = Table(
            context.name("adjusted", effect.name, arm),
            f"{context.endpoint(effect.name)}: {title}, {context.versus(arm)}",
            [["Term", f"{noun.capitalize()} ({context.ci})", "p"]],
            [Row([label, estimate(term, ""), term.p()]) for label, term in terms]
            + [Row(["Patients in the model", view.count("n")], "total")],
        )
        sentence = f"Adjusted, the {noun} for {context.versus(arm)} was ", estimate(view, context.ci)
        blocks += [Paragraph((sentence, ", from ", view.count("n"), " patients with complete data.")), table]
    if effect.endpoint.of:
        yield from (Part("endpoint", block, effect.name) for block in blocks)
    else:
        yield Part("endpoint", Section("Adjusted model", blocks), effect.name)


def _terms(context: Context, covariates: Sequence[str], view: View) -> Iterator[tuple[str, View]]:
    scope = context.plan.scope
    for name in covariates:
        levels = scope.shape(name).levels
        if not levels:
            yield f"{scope.label(name)}, per unit", view.at(variable=name)
        for level in levels[1:]:
            contrast = f"{scope.level_label(name, level)} against {scope.level_label(name, levels[0])}"
            yield f"{scope.label(name)}: {contrast}", view.at(variable=name, level=level)


def methods(
    context: Context, title: str, endpoints: Mapping[str, Outcome], sentences: Sequence[str], unit: str = ""
) -> Part:
    """`sentences` are those of the type; the covariates and margins follow them."""
    text = list(sentences)
    for name, endpoint in endpoints.items():
        label = in_sentence(context.endpoint(name))
        if covariates := [in_sentence(context.plan.scope.label(each)) for each in endpoint.covariates]:
            text.append(f"The model of {label} adjusts for {listed(covariates)}.")
        if endpoint.bound:
            limit, side = ("lower", "above") if endpoint.better == "higher" else ("upper", "below")
            margin = f"{plain(endpoint.bound * 100)} {unit}" if unit else plain(endpoint.bound)
            text.append(
                f"For {label}, {endpoint.better} is better, so non-inferiority is concluded when the {limit} "
                f"limit of the two-sided {context.ci} of the main difference, unrounded, is {side} {margin}: "
                f"a one-sided test at {plain(100 * context.one_sided_alpha)}%."
            )
    text.append(
        "Patients whose outcome is missing are counted and left out, as are those with a missing covariate "
        "from a model. No adjustment is made for multiple comparisons."
    )
    return Part("methods", Section(title, [Paragraph(" ".join(filter(None, text)))]))
