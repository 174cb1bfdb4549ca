"""Adherence, completeness of assessments, deviations, further tables and baseline balance."""

import math
from collections.abc import Iterator, Sequence

from sap.plan.conduct import Conduct, Imbalance, Tabulation
from sap.plan.populations import ITT
from sap.report.context import Context, Part, in_sentence, listed
from sap.report.document import Block, Paragraph, Row, Section, Strong, Table, Text
from sap.report.rounding import plain
from sap.report.sections.baseline import variable_rows
from sap.report.sections.columns import WHY_WITHHELD, WITHHELD, Columns, columns_of, is_withheld
from sap.report.view import View


def parts(context: Context) -> Iterator[Part]:
    if (conduct := context.plan.conduct) is None:
        return

    def columns(analysis: str) -> Columns:
        return columns_of(context, context.at(analysis=analysis), conduct.population)

    balance = context.at(analysis="imbalance", population=ITT)
    by_arm = bool(balance.distinct("arm", context.plan.arms.experimental))
    if conduct.imbalance and by_arm:
        yield Part("patients", Section("Baseline balance", _imbalance(context, conduct.imbalance, balance)))
    if conduct.adherence:
        table = _described(columns("adherence"), "adherence", "Adherence to treatment", conduct.adherence)
        yield Part("patients", Section("Adherence", [table]))
    if conduct.assessments:
        tables = [_completeness(columns("completeness"), name) for name in conduct.assessments]
        yield Part("patients", Section("Completeness of assessments", tables))
    if conduct.deviations:
        yield Part("patients", Section("Protocol deviations", _deviations(columns("deviations"), conduct)))
    for name, entry in conduct.tables.items():
        block = _tabulation(context, name, entry, entry.population or conduct.population)
        yield Part("patients", Section(entry.label or name, [block]))
    tested = bool(conduct.deviations) and _is_tested(columns("deviations"))
    if paragraphs := [Paragraph(text) for text in _methods(context, conduct, by_arm, tested)]:
        yield Part("methods", Section("Conduct of the trial", paragraphs))


def _flag_rows(label: str, views: Sequence[View]) -> Iterator[Row]:
    if is_withheld(views[-1]):
        yield Row([label, WITHHELD])
        return
    yield Row([label, *(view.at(level="Yes").count_percent() for view in views)])
    if views[-1].value("missing"):
        yield Row(["Not known", *(view.count("missing") for view in views)], "indent")


def _rows(columns: Columns, names: Sequence[str]) -> Iterator[Row]:
    scope = columns.context.plan.scope
    for name in names:
        if scope.shape(name).kind == "flag" or is_withheld(columns.view.at(variable=name)):
            yield from _flag_rows(scope.label(name), columns.each(variable=name))
        else:
            yield from variable_rows(columns.context, name, columns.each())


def _table(
    columns: Columns, name: str, caption: str, rows: Sequence[Row], notes: Sequence[Text] = ()
) -> Table:
    withheld = [WHY_WITHHELD] if any(WITHHELD in row.cells[1:] for row in rows) else []
    return Table(name, caption, [["", *columns.headings()]], rows, [*notes, *columns.notes(), *withheld])


def _described(
    columns: Columns, name: str, caption: str, variables: Sequence[str], notes: Sequence[Text] = ()
) -> Table:
    rows = list(_rows(columns, variables))
    if len(variables) == 1 and rows[0] == Row([caption], "group"):
        rows = [Row(row.cells) for row in rows[1:]]
    return _table(columns, columns.context.name(name), caption, rows, notes)


def _tabulation(context: Context, name: str, entry: Tabulation, population: str) -> Block:
    view = context.at(analysis="tabulation", endpoint=name)
    if is_withheld(view):
        return Paragraph(WHY_WITHHELD, "note")
    columns = columns_of(context, view, population)
    notes: list[Text] = [f"Patients for whom {context.condition(entry.where)}."] if entry.where else []
    if columns.view.value("undecided"):
        notes.append(
            ("Left out, as a missing value leaves that open: ", columns.view.count("undecided"), ".")
        )
    return _described(columns, f"table-{name}", entry.label or name, entry.variables, notes)


def _completeness(columns: Columns, name: str) -> Block:
    plan, overall = columns.context.plan, columns.view.at(variable=name)
    label = plan.tables[name].label or name
    if is_withheld(overall):
        return Paragraph(f"{label}. {WHY_WITHHELD}", "note")

    def cell(view: View) -> Text:
        if view.value("expected") == 0:
            return view.shown("expected", lambda _: "None expected", "xx")
        return view.count("missing"), "/", view.count("expected"), " (", view.number("percent_missing"), "%)"

    rows = [
        Row([visit.label or key, *map(cell, columns.each(variable=name, level=key))])
        for key, visit in plan.visits[str(plan.tables[name].schedule)].items()
    ]
    notes: list[Text] = ["Values are missing/expected (% missing)."]
    if overall.value("unexpected"):
        why = "Received but not counted, as the window was still open or observation ended by its close: "
        notes.append((why, overall.count("unexpected"), "."))
    return _table(
        columns, columns.context.name("completeness", name), f"{label}: missing at each visit", rows, notes
    )


def _is_tested(deviations: Columns) -> bool:
    return not (deviations.pooled or is_withheld(deviations.view))


def _deviations(columns: Columns, conduct: Conduct) -> list[Block]:
    context = columns.context
    rows = [*_rows(columns, conduct.deviations), *_flag_rows("Any deviation", columns.each())]
    note = "A patient may have deviations of more than one kind."
    blocks: list[Block] = [_table(columns, context.name("deviations"), "Protocol deviations", rows, [note])]
    if not _is_tested(columns):
        return blocks
    tests = []
    for arm in context.plan.arms.experimental:
        test, fisher = (
            columns.view.at(analysis=f"deviation_{name}", arm=arm) for name in ("chi_square", "fisher")
        )
        tests.append(Row([context.versus(arm), "Chi-square", test.number("chisq", 2), test.p()]))
        if not fisher.is_shell and fisher.has("p"):
            tests.append(Row([context.versus(arm), "Fisher's exact", "", fisher.p()]))
    header = [["Comparison", "Test", "χ² (1 df)", "p"]]
    caption = "Any protocol deviation: test between arms"
    return [*blocks, Table(context.name("deviation_test"), caption, header, tests, text_columns=2)]


def _imbalance(context: Context, entry: Imbalance, view: View) -> list[Block]:
    plan, statistic = context.plan, "standardised_difference"
    rows, large, unknown = [], [], False
    for name in plan.baseline:
        views = [view.at(arm=arm, variable=name) for arm in plan.arms.experimental]
        if is_withheld(views[0]):
            rows.append(Row([plan.scope.label(name), WITHHELD]))
            unknown = True
            continue
        values = [each.value(statistic) for each in views]
        unknown |= None in values
        above = any(value > entry.above for value in values if value is not None)
        large += [in_sentence(plan.scope.label(name))] if above else []
        threshold = None if math.inf in values else entry.above
        cells = (each.number(statistic, 2, against=threshold) for each in views)
        label = plan.scope.label(name)
        rows.append(Row([Strong(label) if above else label, *cells]))
    blocks: list[Block] = []
    if large:
        blocks.append(
            Paragraph(f"The standardised difference exceeds {plain(entry.above)} for {listed(large)}.")
        )
    elif not view.is_shell:
        which = " that could be estimated" * unknown
        blocks.append(Paragraph(f"No standardised difference{which} exceeds {plain(entry.above)}."))
    if entry.remark:
        blocks.append(Paragraph(f"Statistician's remark: {entry.remark.strip()}"))
    header = [["Characteristic", *map(context.versus, plan.arms.experimental)]]
    note = "Differences have no sign. In a small trial, chance alone gives large ones."
    note += f" Bold marks a difference above {plain(entry.above)}." * bool(large)
    return [
        *blocks,
        Table(context.name("imbalance"), "Standardised differences at baseline", header, rows, [note]),
    ]


def _methods(context: Context, conduct: Conduct, has_balance: bool, has_test: bool) -> Iterator[str]:
    """A report without the arms describes no comparison of them."""
    plan = context.plan
    if conduct.imbalance and has_balance:
        yield (
            "A standardised difference is the gap between two arms' means over the root of the mean of their "
            "variances; for a category it is Yang and Dalton's generalisation. Missing values are left out."
        )
    if conduct.assessments:
        events = dict.fromkeys((*conduct.expected_until, *plan.follow_up.censor))
        stops = listed([in_sentence(context.event(event)) for event in events], "or")
        yield (
            "An assessment is expected once its window has closed, by the cut-off or else by the latest date "
            f"in the data{f', unless {stops} came by the last day of the window' if stops else ''}. None is "
            "expected without the date that the visit counts from. It is missing if no record in the window "
            "stands for it; a questionnaire with no answers is missing."
        )
    if has_test:
        yield (
            "Between arms, the share of patients with any deviation is compared by Pearson's chi-square test "
            f"{'with' if plan.methods.continuity_correction else 'without'} Yates's continuity correction. "
            "Fisher's exact test is added when an expected count is below 5."
        )
