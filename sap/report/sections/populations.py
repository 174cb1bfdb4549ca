"""The analysis populations: their sizes, and their definitions."""

from collections.abc import Iterator

from sap.plan.populations import ITT
from sap.report.context import Context, Part
from sap.report.document import Bullets, Row, Section, Strong, Table, Text


def parts(context: Context) -> Iterator[Part]:
    plan = context.plan
    arms = (*plan.arms.names, "")
    randomised = context.at(analysis="population", population=ITT)
    rows = [Row(["Randomised", *(randomised.at(arm=arm).count("randomised") for arm in arms)])]
    for name in plan.population_names:
        view = context.at(analysis="population", population=name)
        treated = " (as treated)" if plan.population(name).arm else ""
        rows.append(Row([context.population(name) + treated, *(view.at(arm=arm).count("n") for arm in arms)]))
        for reason in view.distinct("level", list(plan.population(name).exclude)):
            counts = (view.at(arm=arm, level=reason).count("excluded") for arm in arms)
            rows.append(Row([f"Left out: {reason}", *counts], "indent"))
    excluded = any(row.style == "indent" for row in rows)
    notes = (
        ["Those left out are counted as randomised, under the first reason that applies."] if excluded else []
    )
    table = Table("populations", "Analysis populations", [["Patients", *map(context.arm, arms)]], rows, notes)
    yield Part("patients", Section("Analysis populations", [table]))
    yield Part(
        "methods",
        Section("Populations", [Bullets([_definition(context, name) for name in plan.population_names])]),
    )


def _definition(context: Context, name: str) -> Text:
    entry = context.plan.population(name)
    sentences = [entry.description.strip()] if entry.description else []
    if entry.where:
        sentences.append(f"Patients for whom {context.condition(entry.where)}.")
    elif not entry.description:
        sentences.append("All randomised patients.")
    if entry.exclude:
        reasons = "; ".join(_exclusion(context, *rule) for rule in entry.exclude.items())
        sentences.append(f"Left out: {reasons}.")
    grouping = f"by “{context.plan.scope.label(entry.arm)}”" if entry.arm else "as randomised"
    return Strong(f"{context.population(name)}."), " ", " ".join([*sentences, f"Analysed {grouping}."])


def _exclusion(context: Context, reason: str, formula: str) -> str:
    """A labelled variable would only say the reason again."""
    return f"{reason} ({formula})" if context.condition(formula) == formula else reason
