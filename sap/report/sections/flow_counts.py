"""The lines of the patient flow, from which both the diagram and the tables are made."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sap.plan.flow import Flow, Screening
from sap.report.context import Context, in_sentence
from sap.report.sections.columns import is_withheld
from sap.report.view import View

LABELS = {
    "ineligible": "Randomised although ineligible",
    "not_received": "Did not receive the allocated treatment",
    "discontinued": "Discontinued treatment",
    "lost": "Lost to follow-up",
    "withdrawal": "Withdrew consent",
}


@dataclass(frozen=True)
class Count:
    label: str
    view: View  # of all arms together
    statistic: str = "n"
    is_reason: bool = False
    withheld: bool = False


def _with_reasons(label: str, view: View, reasons: dict[str, str] | None) -> list[Count]:
    """`reasons` are the levels that the plan declares, with their labels; None if it has no reasons."""
    if is_withheld(view):
        return [Count(label, view, withheld=True)]
    counts, why = [Count(label, view)], view.at(analysis=f"{view.key.analysis}_reasons")
    if reasons is None:
        return counts
    if is_withheld(why):
        return [*counts, Count("Reasons", why, is_reason=True, withheld=True)]
    for level in why.distinct("level", list(reasons)):
        counts.append(Count(reasons.get(level, level), why.at(level=level), is_reason=True))
    if why.value("n"):
        counts.append(Count("No reason recorded", why, is_reason=True))
    return counts


def _levels(context: Context, name: str | None, table: str | None = None) -> dict[str, str] | None:
    if name is None:
        return None
    scope = context.plan.scope
    return {
        level: scope.level_label(name, level, table)
        for level in scope.shape(name, table).levels or ["Reason"]
    }


def screening_counts(context: Context, entry: Screening) -> dict[str, list[Count]]:
    """By the results' names, in the order of a table. The two unusual counts are left empty when zero."""
    lines = {
        "assessed": ("Assessed for eligibility", None),
        "ineligible": ("Ineligible and not randomised", entry.why_ineligible),
        "eligibility_unknown": ("Eligibility not known, not randomised", None),
        "eligible": ("Eligible", None),
        "eligible_not_randomised": ("Eligible but not randomised", entry.why_not_randomised),
        "eligible_randomised": ("Eligible and randomised", None),
        "randomised_not_eligible": ("Not found eligible, yet randomised", entry.why_ineligible),
        "not_randomised": ("Not randomised, in all", None),
        "randomised": ("Randomised, in all", None),
    }
    counts = {}
    for name, (label, reason) in lines.items():
        view = context.at(analysis="screening", variable=name)
        absent = name in ("eligibility_unknown", "randomised_not_eligible") and not view.value("n")
        counts[name] = [] if absent else _with_reasons(label, view, _levels(context, reason, entry.table))
    return counts


def counted(context: Context, flow: Flow, *names: str) -> Iterator[Count]:
    """Those of the named counts that the plan has; "died" is among the names."""
    for name in names:
        view = context.at(analysis="flow", variable=name)
        if name == "died" and flow.follow_up:
            yield Count("Died", view, withheld=is_withheld(context.at(analysis="follow_up")))
        elif entry := flow.counted.get(name):
            if name == "not_received":
                yield Count("Received the allocated treatment", view, "others", withheld=is_withheld(view))
            yield from _with_reasons(LABELS[name], view, _levels(context, entry.reason))
            if not is_withheld(view) and view.value("unknown"):
                yield Count(f"{LABELS[name]}: not known", view, "unknown")


def stages(context: Context, flow: Flow) -> dict[str, Sequence[Count]]:
    """What happens within each arm, by the title of its stage."""
    plan = context.plan
    allocated = Count("Allocated", context.at(analysis="flow"), "patients")
    analysis = []
    for population in flow.populations(plan):
        view = context.at(analysis="flow", variable="excluded", population=population)
        name, withheld = in_sentence(context.population(population)), is_withheld(view)
        analysis.append(Count(f"Analysed, {name}", view, "others", withheld=withheld))
        reasons = {reason: reason for reason in plan.population(population).exclude}
        analysis += [] if withheld else _with_reasons(f"Left out, {name}", view, reasons)
    found: dict[str, Sequence[Count]] = {
        "Allocation": [allocated, *counted(context, flow, "not_received")],
        "Follow-up": list(counted(context, flow, "lost", "discontinued", "died")),
        "Analysis": analysis,
    }
    return {title: counts for title, counts in found.items() if counts}
