"""Scores over the visits: a figure and a table for each instrument."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from sap.plan.instruments import INSTRUMENTS
from sap.plan.quality_of_life import QualityOfLife
from sap.report.context import Context, Part
from sap.report.document import Figure, Heading, Paragraph, Row, Section, Table, Text
from sap.report.figures.trajectories import Trajectory, trajectories
from sap.report.sections.continuous import extremes, mean_and_sd
from sap.report.view import View


def parts(context: Context) -> Iterator[Part]:
    own = []
    for name, entry in context.plan.quality_of_life.items():
        label = entry.label or table_label(context, entry.table)
        view = context.at(analysis="quality_of_life", endpoint=name, population=entry.population)
        figure, table = _figure(context, entry, label, view), _table(context, entry, label, view)
        section = Section(f"{label} over time", [figure, table])
        if entry.of:
            yield Part("endpoint", section, entry.of)
        else:
            own.append(section)
    if own:
        yield Part("chapter", Section("Quality of life", own))
    if context.plan.quality_of_life:
        text = (
            "Scores are described at each visit in all who have one, so later means are those of the "
            "patients still answering. The form nearest a visit's target date, within its window, stands for "
            "it. Means have t intervals, and no tests are made."
        )
        yield Part("methods", Section("Scores over time", [Paragraph(text)]))


def table_label(context: Context, name: str) -> str:
    table = context.plan.tables[name]
    return table.label or (INSTRUMENTS[table.instrument].label if table.instrument else name)


def visit_labels(context: Context, table: str) -> dict[str, str]:
    visits = context.plan.visits[str(context.plan.tables[table].schedule)]
    return {name: visit.label or name for name, visit in visits.items()}


def _figure(context: Context, entry: QualityOfLife, label: str, view: View) -> Figure:
    plan, visits, scores = context.plan, visit_labels(context, entry.table), []
    for score in entry.columns(plan):
        cells = [[view.at(arm=arm, variable=score, level=each) for each in visits] for arm in plan.arms.names]
        means = [[[cell.value(part) for part in ("mean", "lower", "upper")] for cell in row] for row in cells]
        direction = entry.direction(plan, score)
        advice = f"{direction.capitalize()} is better" if direction else ""
        scores.append(Trajectory(plan.scope.label(score, entry.table), advice, np.array(means, dtype=float)))
    caption = f"{label}: mean scores with their {context.ci}, by visit and arm"
    draw = partial(trajectories, scores, [context.arm(arm) for arm in plan.arms.names], [*visits.values()])
    note = (
        f"Population: {context.population(entry.population)}. Visits are evenly spaced, and each panel has "
        "its own scale, which can make a small difference look large."
    )
    return Figure(context.name("trajectories", view.key.endpoint), caption, draw, caption, [note])


def _table(context: Context, entry: QualityOfLife, label: str, view: View) -> Table:
    plan, rows = context.plan, []

    def cells(at: View) -> list[Text]:
        if at.value("n") == 0:
            return [at.count("n"), "", ""]
        return [at.count("n"), mean_and_sd(at, entry.decimals), extremes(at, entry.decimals)]

    for score in entry.columns(plan):
        direction = entry.direction(plan, score)
        title = plan.scope.label(score, entry.table) + f" ({direction} is better)" * bool(direction)
        rows.append(Row([title], "group"))
        for visit, name in visit_labels(context, entry.table).items():
            columns = [view.at(arm=arm, variable=score, level=visit) for arm in plan.arms.names]
            rows.append(Row([name, *(cell for column in columns for cell in cells(column))], "indent"))
    headings = context.arm_headings(entry.population)
    arms = [Heading(each.text if isinstance(each, Heading) else each, 3) for each in headings]
    return Table(
        context.name("scores", view.key.endpoint),
        f"{label}: scores by visit and arm",
        [["", *arms], ["Score and visit", *["n", "Mean (SD)", "Range"] * len(arms)]],
        rows,
        ["n counts the patients with a score. No tests are made."],
    )
