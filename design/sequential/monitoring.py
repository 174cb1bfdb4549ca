"""What the analysis of a running or finished group-sequential trial needs beyond its bounds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from scipy.optimize import brentq

from design import checks
from design.errors import DesignError
from design.sequential.arguments import increasing
from design.sequential.boundaries import Boundaries
from design.sequential.bounds import SequentialBounds
from design.sequential.rule import spending_times
from design.sequential.walk import Walk


def efficacy_after_overruling(bounds: SequentialBounds, look: int) -> list[float]:
    """The efficacy bounds of a trial that went on past its futility bound at `look` (counted from 1).

    Non-binding bounds stand. Binding ones counted on the stop, so those after that look are solved again
    with every futility bound ignored. Those already used are kept, and are charged with the alpha that
    they spend on that footing. A look with nothing left to spend gets an infinite bound.
    """
    information, efficacy = bounds.information_fractions, list(bounds.efficacy_z)
    look = checks.whole("look", look, at_least=1, at_most=len(information) - 1)
    if not bounds._rule.binding:
        return efficacy
    null, overspent = Walk.start(0.0), 0.0
    for index, log_spend in enumerate(bounds._rule.efficacy.log_spends(spending_times(information))):
        time, spend = information[index], math.exp(log_spend)
        if index >= look:
            if overspent <= 0:
                efficacy[index] = null.upper_bound(time, log_spend)
            elif overspent < spend:
                efficacy[index] = null.upper_bound(time, math.log(spend - overspent))
            else:
                efficacy[index] = math.inf
        overspent += null.above(time, efficacy[index]) - spend
        if index + 1 < len(information):
            null = null.past(time, -math.inf, efficacy[index], information[index + 1])
    return efficacy


@dataclass(frozen=True)
class StagewiseInference:
    """`estimate` and its limits are of θ, where E[Z] = θ·√information."""

    p_value: float  # one-sided, against θ = 0
    estimate: float  # median-unbiased
    lower: float
    upper: float


def stagewise_inference(
    *,
    information: Sequence[float],
    efficacy_z: Sequence[float],
    z: float,
    futility_z: Sequence[float] | None = None,
    confidence: float = 0.95,
) -> StagewiseInference:
    """Inference after stopping, with outcomes ordered first by the look of stopping and then by Z.

    Args:
        information: At each look held, the last being the one at which the trial ended. If that one is
            1/SE², then θ is on the scale of the estimate: ln margin − ln HR for a hazard ratio.
        efficacy_z: The bounds of the earlier looks, so one fewer than `information`.
        z: The statistic at the last look.
        futility_z: The earlier futility bounds, only if they were binding and obeyed.
        confidence: Of the two-sided interval.
    """
    levels = increasing("information", information)
    z = checks.number("z", z)
    tail = (1 - checks.probability("confidence", confidence)) / 2
    for name, earlier in (("efficacy_z", efficacy_z), ("futility_z", futility_z)):
        if earlier is not None and (len(earlier) != len(levels) - 1 or any(map(math.isnan, earlier))):
            raise DesignError(name, f"must give a bound for each of the {len(levels) - 1} earlier looks")
    # With z as the last bound, "power" is the probability of an outcome at least as extreme.
    at_least_as_extreme = Boundaries(
        [level / levels[-1] for level in levels],
        [*efficacy_z, z],
        None if futility_z is None else [*futility_z, z],
    ).power

    def effect_at(probability: float) -> float:
        reach = 4.0
        while not at_least_as_extreme(z - reach) < probability < at_least_as_extreme(z + reach):
            reach *= 2
            if reach > 1e9:
                raise DesignError("efficacy_z", "and futility_z let no trial reach the last look")
        drift = brentq(lambda drift: at_least_as_extreme(drift) - probability, z - reach, z + reach)
        return drift / math.sqrt(levels[-1])

    return StagewiseInference(at_least_as_extreme(0.0), effect_at(0.5), effect_at(tail), effect_at(1 - tail))
