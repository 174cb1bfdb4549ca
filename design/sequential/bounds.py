"""Group-sequential bounds, as planned or at the observed event counts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import ndtr

from design import checks
from design.errors import DesignError
from design.sequential.arguments import increasing
from design.sequential.boundaries import Boundaries
from design.sequential.rule import Rule, checked_rule


@dataclass(frozen=True, kw_only=True)
class SequentialBounds:
    """Lists have one entry a look. Crossing probabilities are cumulative, with the futility bound obeyed.

    A result that was not asked for is None.
    """

    information_fractions: list[float]
    drift: float
    inflation_factor: float
    efficacy_z: list[float]
    efficacy_p: list[float]
    efficacy_crossing_null: list[float]
    efficacy_crossing_alternative: list[float]
    futility_z: list[float] | None = None
    futility_p: list[float] | None = None
    futility_crossing_null: list[float] | None = None
    futility_crossing_alternative: list[float] | None = None
    conditional_power_null: float | None = None
    conditional_power_alternative: float | None = None
    conditional_power_trend: float | None = None
    _rule: Rule = field(repr=False, compare=False)


def sequential_bounds(
    *,
    information_fractions: Sequence[float],
    alpha: float,
    power: float,
    efficacy_spending: str,
    efficacy_parameter: float | None = None,
    futility_spending: str | None = None,
    futility_parameter: float | None = None,
    binding_futility: bool = False,
    observed_events: Sequence[float] | None = None,
    planned_events: float | None = None,
    interim_look: int | None = None,
    interim_z: float | None = None,
) -> SequentialBounds:
    """Error-spending bounds for a one-sided test in which large Z favours the alternative.

    Args:
        information_fractions: The planned looks, increasing and ending with 1.
        alpha: One-sided, so two-sided 5% is 0.025.
        power: The target.
        efficacy_spending: obrien_fleming, pocock, hwang_shih_decani or power.
        efficacy_parameter: γ of hwang_shih_decani, or ρ of power.
        futility_spending: The family that spends 1 − power; None for no futility bound.
        futility_parameter: As efficacy_parameter.
        binding_futility: Whether the efficacy bounds count on a stop at the futility bound.
        observed_events: The count at each look, ending with the final analysis. For a look still to
            come, its planned count. The bounds are recomputed there, at the planned drift.
        planned_events: The design's final count; goes with observed_events.
        interim_look: The look, counted from 1, from which conditional power is wanted.
        interim_z: The Z observed at that look.
    """
    rule = checked_rule(
        information_fractions=information_fractions,
        alpha=alpha,
        power=power,
        efficacy_spending=efficacy_spending,
        efficacy_parameter=efficacy_parameter,
        futility_spending=futility_spending,
        futility_parameter=futility_parameter,
        binding_futility=binding_futility,
    )
    observed = _observed_information(observed_events, planned_events)
    interim = _interim(interim_look, interim_z, len(observed or rule.fractions))
    drift, boundaries = rule.solve()
    if observed:
        boundaries = rule.at(observed, drift)
    results = bound_results(rule, boundaries, drift)
    if interim:
        look, z = interim
        drifts = {"null": 0.0, "alternative": drift, "trend": z / math.sqrt(boundaries.information[look - 1])}
        for name, assumed in drifts.items():
            results[f"conditional_power_{name}"] = boundaries.conditional_power(look, z, assumed)
    return SequentialBounds(**results, _rule=rule)


def bound_results(rule: Rule, boundaries: Boundaries, drift: float) -> dict[str, Any]:
    """The results that every design with several looks has, by name."""
    results: dict[str, Any] = {
        "information_fractions": list(boundaries.information),
        "drift": drift,
        "inflation_factor": (drift / rule.fixed_drift) ** 2,
    }
    stops = {"null": boundaries.stops(0.0), "alternative": boundaries.stops(drift)}
    for side, bounds in (("efficacy", boundaries.efficacy), ("futility", boundaries.futility)):
        if bounds is not None:
            results[f"{side}_z"] = list(bounds)
            results[f"{side}_p"] = ndtr(-np.array(bounds)).tolist()
            for hypothesis, stopped in stops.items():
                results[f"{side}_crossing_{hypothesis}"] = getattr(stopped, side).cumsum().clip(0, 1).tolist()
    return results


def _observed_information(observed_events: object, planned_events: object) -> list[float] | None:
    if not _given_together(observed_events=observed_events, planned_events=planned_events):
        return None
    planned = checks.number("planned_events", planned_events, above=0)
    events = increasing("observed_events", observed_events)
    for look, count in enumerate(events[:-1], start=1):
        if count >= planned:
            raise DesignError(
                "observed_events",
                f"has {count:g} events at look {look}, which reaches the {planned:g} planned and leaves "
                "no alpha to spend: end the list there, as that look is the final analysis",
            )
    return [count / planned for count in events]


def _interim(interim_look: object, interim_z: object, looks: int) -> tuple[int, float] | None:
    if not _given_together(interim_look=interim_look, interim_z=interim_z):
        return None
    look = checks.whole("interim_look", interim_look, at_least=1)
    if look >= looks:
        raise DesignError("interim_look", f"must come before the final look, number {looks}, not be {look}")
    return look, checks.number("interim_z", interim_z, at_least=-1000, at_most=1000)


def _given_together(**pair: object) -> bool:
    given = [name for name, value in pair.items() if value is not None]
    if len(given) == 1:
        (missing,) = pair.keys() - given
        raise DesignError(missing, f"is needed with {given[0]}")
    return bool(given)
