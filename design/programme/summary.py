"""A result in words."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from design.programme.problem import Problem
from design.programme.search import Programme
from design.programme.two_arm import TwoArm
from design.programme.two_effect_strategies import Arms, BothEndpoints
from design.programme.two_effects import TwoEffects

AVERAGES = (
    "Sizes and costs of phase III are averages over all programmes, in which one that stops after phase II "
    "counts as 0; N and K limit these averages. A phase III that is run is larger, and has no upper limit."
)


def differences(problem: Problem) -> list[str]:
    rows_by_departure: dict[tuple[int, str], list[str]] = {}
    for programme, departures in zip(problem.programmes, problem.departures, strict=True):
        for departure in departures:
            rows_by_departure.setdefault((departure.number, departure.reason), []).append(_short(programme))
    if not rows_by_departure:
        return []
    sentences = [
        "These numbers reproduce drugdevelopR where it departs from its own model. Do not plan on them."
        if problem.as_published
        else "These numbers follow the correct model, and may differ from drugdevelopR's for these reasons."
    ]
    for (number, reason), rows in sorted(rows_by_departure.items()):
        where = f" ({', '.join(rows)})" if len(rows) < len(problem.programmes) else ""
        sentences.append(f"Difference {number}{where}: drugdevelopR {reason}.")
    return sentences


def _short(programme: Programme) -> str:
    labels = programme.labels
    if "skipII" in labels:
        return "without phase II" if labels["skipII"] else "with phase II"
    return f"strategy {labels['Strategy']}" if "Strategy" in labels else labels.get("Method", "")


def go_rule(programme: Programme) -> str:
    """Which estimate decides on a go, in words that the threshold completes."""
    model, scale = programme.model, programme.scale
    estimate = f"the {scale.measure}"
    if isinstance(model, TwoArm) and model.discount.decides_on_discounted:
        estimate = f"the discounted {scale.measure}"
    elif isinstance(model, TwoEffects):
        which = "each" if isinstance(model.strategy, BothEndpoints) else "either"
        estimate += f" of {which} {'treatment' if isinstance(model.strategy, Arms) else 'endpoint'}"
    return f"{estimate} is {'at most' if scale.is_ratio else 'at least'}"


def discount_rule(programme: Programme) -> str:
    """What phase III is planned on, in words that `Adj` completes."""
    scale = programme.scale
    if programme.grid.adjustments.stem == "lambda":
        return f"the estimated {'log ' * scale.is_ratio}{scale.measure} times"
    return (
        f"the {scale.measure}'s {'upper' if scale.is_ratio else 'lower'} confidence bound at one-sided level"
    )


def text(problem: Problem, rows: Sequence[Mapping[str, Any]]) -> str:
    paragraphs = [
        "\n".join([programme.title, *(_wrapped(line, "  ") for line in _lines(programme, row))])
        for programme, row in zip(problem.programmes, rows, strict=True)
    ]
    for remarks in ([AVERAGES], problem.cautions(rows), differences(problem)):
        if remarks:
            paragraphs.append("\n".join(map(_wrapped, remarks)))
    return "\n\n".join(paragraphs)


def _wrapped(line: str, indent: str = "") -> str:
    return textwrap.fill(line, 100, initial_indent=indent, subsequent_indent=indent + "  ")


def _lines(programme: Programme, row: Mapping[str, Any]) -> list[str]:
    if row["infeasible"]:
        return [f"No feasible design (u = -9999): {row['infeasible']}."]

    def size(suffix: str) -> str:
        events = f" ({row[f'd{suffix}']:.0f} events)" if f"d{suffix}" in row else ""
        return f"{row[f'n{suffix}']:.0f} patients{events}"

    scale, loss = programme.scale, ", a loss" if row["u"] < 0 else ""
    lines = [f"Expected utility {row['u']:.2f}{loss}, after costs of {row['K2'] + row['K3']:.2f}"]
    if row["n2"]:
        lines.append(f"Phase II: {size('2')}; go if {go_rule(programme)} {row[scale.column]:.10g}")
        if "Adj" in row:
            lines.append(f"Discount: plan on {discount_rule(programme)} {row['Adj']:.10g}")
        lines.append(f"Phase III: {size('3')} on average, {size('3_given_go')} given a go")
    else:
        lines.append(f"Phase III: {size('3')}")
    if row.get("n33"):
        lines.append(f"Third trial: probability {row['pgo3']:.3f}, {size('33')} on average")
    return [*lines, f"Probability of a go {row['pgo']:.3f}, of success {row['sProg']:.3f}"]
