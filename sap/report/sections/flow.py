"""The flow of patients: the CONSORT diagram with the length of follow-up, and their tables."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from sap.plan.flow import Flow
from sap.report.context import Context, Part, in_sentence
from sap.report.document import Block, Figure, Paragraph, Row, Section, Table, Text
from sap.report.figures.consort import Entry, Step, consort_diagram
from sap.report.sections import follow_up
from sap.report.sections.columns import WHY_WITHHELD, WITHHELD, Columns, columns_of, is_withheld
from sap.report.sections.flow_counts import Count, counted, screening_counts, stages

_TOGETHER = "\N{NO-BREAK SPACE}"


def parts(context: Context) -> Iterator[Part]:
    if (flow := context.plan.flow) is None:
        return
    columns = columns_of(context, context.at(analysis="flow"))
    screening: dict[str, list[Count]] = {}
    if flow.screening and not is_withheld(context.at(analysis="screening")):
        screening = screening_counts(context, flow.screening)
    by_stage = stages(context, flow)

    blocks: list[Block] = [_diagram(columns, flow, screening, by_stage)]
    blocks += follow_up.reverse_curve(columns) if flow.follow_up else []
    blocks.append(_flow_table(columns, flow, by_stage))
    yield Part("patients", Section("Patient flow", blocks))
    if blocks := list(_screening(columns, flow, screening)):
        yield Part("patients", Section("Screening and eligibility", blocks))
    if blocks := list(_withdrawal(columns, flow)):
        yield Part("patients", Section("Withdrawal and loss to follow-up", blocks))
    yield Part("methods", Section("Patient flow", [Paragraph(" ".join(_methods(context, flow)))]))


def _entries(counts: Iterable[Count], arm: str = "") -> list[Entry]:
    """A box's lines. A reason that no one in the arm had is left to the table."""
    entries = []
    for count in counts:
        view = count.view.at(arm=arm)
        if count.withheld:
            entries.append(Entry(f"{count.label} ({WITHHELD.lower()})", count.is_reason))
        elif not count.is_reason or view.value("n") != 0:
            number = f"(n = {view.count(count.statistic).text})".replace(" ", _TOGETHER)
            entries.append(Entry(f"{count.label} {number}", count.is_reason))
    return entries


def _headed(counts: Iterable[Count]) -> list[Entry]:
    first, *others = _entries(counts)
    return [Entry(first.text, bold=True), *others]


def _diagram(
    columns: Columns, flow: Flow, screening: dict[str, list[Count]], by_stage: dict[str, Sequence[Count]]
) -> Figure:
    context, steps = columns.context, []
    randomised = [Count("Randomised", columns.view, "patients")]
    if screening:
        excluded = _entries([*screening["ineligible"], *screening["eligibility_unknown"]])
        # Those randomised without being found eligible pass down the diagram beside the eligible.
        passed = _headed([*screening["eligible"], *screening["randomised_not_eligible"]])
        steps = [
            Step(_headed(screening["assessed"]), excluded),
            Step(passed, _entries(screening["eligible_not_randomised"])),
        ]
    steps.append(Step(_headed([*randomised, *counted(context, flow, "ineligible")])))

    def boxes(arm: str) -> list[list[Entry]]:
        titles = [context.arm(arm) if arm else "All arms", *list(by_stage)[1:]]
        return [
            [Entry(title, bold=True), *_entries(counts, arm)]
            for title, counts in zip(titles, by_stage.values(), strict=True)
        ]

    return Figure(
        context.name("consort"),
        "CONSORT diagram",
        partial(consort_diagram, steps, [boxes(arm) for arm in columns.compared]),
        "The flow of patients from enrolment to analysis. The tables that follow give the same counts.",
        _flow_notes(context, flow, by_stage),
    )


def _flow_notes(context: Context, flow: Flow, by_stage: dict[str, Sequence[Count]]) -> list[Text]:
    sentences = ["Patients are counted in the arm allocated."]
    if endpoint := flow.analysed_endpoint(context.plan):
        sentences.append(f"The analysis is that of {in_sentence(context.endpoint(endpoint))}.")
    if sum(not count.is_reason for count in by_stage.get("Follow-up", ())) > 1:
        sentences.append("Under follow-up, a patient may be counted under more than one heading.")
    return [" ".join(sentences), *_withheld_note(count for counts in by_stage.values() for count in counts)]


def _withheld_note(counts: Iterable[Count]) -> list[Text]:
    return [WHY_WITHHELD] if any(count.withheld for count in counts) else []


def _rows(counts: Iterable[Count], arms: Sequence[str], *, percentages: bool) -> list[Row]:
    def cell(count: Count, arm: str) -> Text:
        view = count.view.at(arm=arm)
        if percentages and count.statistic == "n" and view.key.variable != "assessed":
            return view.count_percent()
        return view.count(count.statistic)

    return [
        Row(
            [count.label, *([WITHHELD] if count.withheld else (cell(count, arm) for arm in arms))],
            "indent" if count.is_reason else "body",
        )
        for count in counts
    ]


def _flow_table(columns: Columns, flow: Flow, by_stage: dict[str, Sequence[Count]]) -> Table:
    context, rows = columns.context, []
    for title, counts in by_stage.items():
        shown = [each for each in counts if each.withheld or not each.is_reason or each.view.value("n") != 0]
        rows += [Row([title], "group"), *_rows(shown, columns.arms, percentages=False)]
    header = [["Patients", *map(context.arm, columns.arms)]]
    caption = "Patient flow from randomisation"
    return Table(context.name("flow"), caption, header, rows, _flow_notes(context, flow, by_stage))


def _by_arm(columns: Columns, name: str, caption: str, counts: Sequence[Count], note: str = "") -> Table:
    rows = _rows(counts, columns.arms, percentages=True)
    notes = [f"Percentages are of those randomised. {note}".strip(), *_withheld_note(counts)]
    return Table(columns.context.name(name), caption, [["", *columns.headings()]], rows, notes)


def _screening(columns: Columns, flow: Flow, screening: dict[str, list[Count]]) -> Iterator[Block]:
    context = columns.context
    if counts := [count for group in screening.values() for count in group]:
        rows = _rows(counts, [""], percentages=True)
        notes = [
            "Percentages are of those assessed. Eligibility is as found at screening.",
            *_withheld_note(counts),
        ]
        yield Table(context.name("screening"), "Screening summary", [["", "Patients"]], rows, notes)
    elif flow.screening:
        yield Paragraph(f"Screening summary. {WHY_WITHHELD}", "note")
    if counts := list(counted(context, flow, "ineligible")):
        yield _by_arm(columns, "ineligible", "Patients randomised although ineligible", counts)


def _withdrawal(columns: Columns, flow: Flow) -> Iterator[Block]:
    context = columns.context
    if counts := list(counted(context, flow, "withdrawal")):
        yield _by_arm(columns, "withdrawal", "Withdrawal of consent, by level", counts)
    if flow.lost:
        note = "Death is listed, but is not a loss to follow-up." if flow.follow_up else ""
        counts = list(counted(context, flow, "lost", "died"))
        yield _by_arm(columns, "lost", "Reasons for loss to follow-up", counts, note)
    if flow.follow_up and flow.follow_up.loss:
        yield from follow_up.loss_incidence(columns, flow.follow_up)


def _methods(context: Context, flow: Flow) -> Iterator[str]:
    yield (
        "The flow counts every randomised patient in the arm allocated. A patient left out of an analysis is "
        "counted under the first reason that applies."
    )
    if flow.screening:
        yield "The screening log is checked against the list of those randomised."
    if flow.follow_up:
        yield (
            "The length of follow-up is the reverse Kaplan-Meier estimate: the end of a living patient's "
            "follow-up is the event, and death censors. It mostly reflects the date on which the data end."
        )
    if flow.follow_up and flow.follow_up.loss:
        yield "The timing of losses is their Aalen-Johansen cumulative incidence, with death competing."
