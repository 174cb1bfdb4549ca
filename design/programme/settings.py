"""From a call's arguments to the programmes that it compares, one for each row of the result."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from design import checks
from design.errors import DesignError
from design.programme.arguments import LARGEST_EFFECT, Arguments
from design.programme.discounts import METHODS
from design.programme.endpoints import (
    DIFFERENCE,
    HAZARD_RATIO,
    RISK_RATIO,
    Binary,
    Endpoint,
    Normal,
    Scale,
    TimeToEvent,
)
from design.programme.grid import Grid
from design.programme.priors import Component, Fixed, Mixture, Prior
from design.programme.search import Programme
from design.programme.strategies import STRATEGIES, TWO_PLUS_ONE
from design.programme.two_arm import SkipPhase2, TwoArm
from design.programme.two_effect_strategies import SHARED_CONTROL, Arms, BothEndpoints, EitherEndpoint
from design.programme.two_effects import Effects, TwoEffects

Setting: TypeAlias = Callable[[Arguments, Scale], list[Programme]]

WITH_PRIOR = "for a prior; give it, or set fixed to true"
LARGEST_CORRELATION = 0.999
_NOTABLE_LOSS = 0.001  # of a binary prior's mass
_METHOD_TITLES = {
    "multipl.": "Multiplicative discount",
    "add.": "Additive discount",
    "multipl2.": "Multiplicative discount, also in the go decision",
    "add2.": "Additive discount, also in the go decision",
}


@dataclass(frozen=True)
class Assumptions:
    """A two-arm programme's endpoint and prior, and the columns that echo a fixed effect."""

    endpoint: Endpoint
    prior: Prior
    echo: dict[str, Any]


def assumptions(arguments: Arguments, scale: Scale) -> Assumptions:
    endpoint: Endpoint
    if scale is RISK_RATIO:
        endpoint, names, column = Binary(arguments.probability("p0")), ("p11", "p12"), "p1"
    elif scale is HAZARD_RATIO:
        fractions = [arguments.fraction(name) for name in ("xi2", "xi3") if name in arguments.given]
        endpoint, names, column = TimeToEvent(*fractions), ("hr1", "hr2"), "hr"
    else:
        endpoint, names, column = Normal(), ("Delta1", "Delta2"), "Delta"

    def unknown(name: str, needed: str = "") -> float:
        if scale is RISK_RATIO:
            return arguments.probability(name, needed)
        return arguments.effect(name, scale, needed)

    first = unknown(names[0])
    if arguments.flag("fixed"):
        for ignored in ("w", "p12"):
            if arguments.given.get(ignored) is not None:
                checks.number(ignored, arguments.given[ignored], at_least=0, at_most=1)
        return Assumptions(endpoint, Fixed(first), {column: arguments.read[names[0]], names[0]: None})
    return Assumptions(endpoint, _mixture(arguments, scale, (first, unknown(names[1], WITH_PRIOR))), {})


def _mixture(arguments: Arguments, scale: Scale, means: tuple[float, float]) -> Mixture:
    w = arguments.number("w", WITH_PRIOR, at_least=0, at_most=1)
    components = tuple(
        Component(weight, mean, math.sqrt((mean * (1 - mean) if scale is RISK_RATIO else 4) / information))
        for weight, mean, information in zip((w, 1 - w), means, _information(arguments, scale), strict=True)
    )
    if scale is HAZARD_RATIO:
        return Mixture(components)
    if scale is DIFFERENCE:
        a = arguments.bound("a", -math.inf, WITH_PRIOR, at_most=LARGEST_EFFECT)
        b = arguments.bound("b", math.inf, WITH_PRIOR, at_least=-LARGEST_EFFECT)
        if a >= b:
            raise DesignError("a", f"must be below b = {b:g}, since the prior lies between them, not {a:g}")
        return Mixture(components, a, b, truncated=True)
    prior = Mixture(components, 0, 1)
    if 1 - prior.mass > _NOTABLE_LOSS:
        arguments.cautions.append(
            f"The prior puts {1 - prior.mass:.1%} of its mass on event rates outside 0 to 1. That part is "
            "left out, so every probability and average is too low; check in1 and in2."
        )
    return prior


def _information(arguments: Arguments, scale: Scale) -> list[float]:
    """The events or patients that the two parts of a prior are worth."""
    stem = "id" if scale is HAZARD_RATIO else "in"
    return [arguments.number(f"{stem}{i}", WITH_PRIOR, at_least=1, at_most=1e15) for i in (1, 2)]


def _two_arm(arguments: Arguments, scale: Scale, *, paired: bool = False) -> tuple[Programme, TwoArm]:
    """One phase III trial and no adjustment, which each two-arm setting then varies."""
    assumed = assumptions(arguments, scale)
    model = TwoArm(assumed.endpoint, assumed.prior, arguments.standard(scale))
    sizes = arguments.sizes("d2") if scale is HAZARD_RATIO else arguments.sizes("n2", paired=paired)
    grid = Grid(sizes, arguments.thresholds(scale))
    programme = Programme(
        "Phase II, then phase III", model, scale, arguments.economics(), grid, {}, assumed.echo
    )
    return programme, model


def basic(arguments: Arguments, scale: Scale) -> list[Programme]:
    programme, model = _two_arm(arguments, scale, paired=True)
    gamma = arguments.number("gamma", above=-LARGEST_EFFECT, below=LARGEST_EFFECT)
    if scale is RISK_RATIO and not 0 < model.prior.centre + gamma < 1:
        raise DesignError("gamma", f"takes the event rate of phase III outside 0 to 1, as it is {gamma:g}")
    model = replace(model, offset=gamma)
    rows = [replace(programme, model=model, labels={"skipII": False})]
    if arguments.flag("skipII"):
        always = Grid(programme.grid.sizes.only(0), programme.grid.thresholds.only(scale.stated(-math.inf)))
        skip = replace(programme, title="Phase III without phase II", grid=always, labels={"skipII": True})
        rows.append(skipping(skip, SkipPhase2(**vars(model))))
    return rows


def skipping(programme: Programme, model: SkipPhase2) -> Programme:
    """The programme with this model, echoing the effect that phase III is planned on."""
    names = {HAZARD_RATIO: ("hr", "HR"), RISK_RATIO: ("RR", "RR"), DIFFERENCE: ("Delta", "Delta")}
    fixed, median = names[programme.scale]
    column = fixed if isinstance(model.prior, Fixed) else f"median_prior_{median}"
    planned = float(programme.scale.stated(model.endpoint.effect(model.planned())))
    return replace(programme, model=model, echo={**programme.echo, column: round(planned, 12)})


def bias(arguments: Arguments, scale: Scale) -> list[Programme]:
    programme, model = _two_arm(arguments, scale)
    adj = checks.choice("adj", arguments.given["adj"], METHODS)
    rows = []
    for discount in METHODS[adj]:
        stem, neutral = ("alphaCI", 0.5) if discount.additive else ("lambda", 1)
        adjustments = arguments.axis(stem, "Adj", f"when adj is {adj}", above=0, at_most=neutral)
        rows.append(
            replace(
                programme,
                title=_METHOD_TITLES[discount.method],
                model=replace(model, discount=discount),
                grid=replace(programme.grid, adjustments=adjustments),
                labels={"Method": discount.method},
            )
        )
    return rows


def multitrial(arguments: Arguments, scale: Scale) -> list[Programme]:
    programme, model = _two_arm(arguments, scale)
    case = arguments.code("case", STRATEGIES)
    third = ["pgo3", "n33", "sProg13", "sProg23", "sProg33", *(["d33"] if scale is HAZARD_RATIO else [])]
    rows = []
    for code in _chosen_strategies(arguments, case):
        strategy, standard = STRATEGIES[case][code], model.standard
        title = f"Strategy {code}: {code} trials, {case} significant"
        if code == 1:
            standard = replace(standard, alpha=standard.alpha**case)
            title = f"Strategy 1: one trial at level {standard.alpha:.6g}"
        elif code == TWO_PLUS_ONE:
            strategy = replace(strategy, third_effect=_third_effect(arguments, scale))
            title = "Strategy 23: 2 trials, and a third if needed"
        rows.append(
            replace(
                programme,
                title=title,
                model=replace(model, strategy=strategy, standard=standard),
                labels={"Case": case, "Strategy": code},
                echo={**programme.echo, "alpha": standard.alpha, **dict.fromkeys(third, 0.0)},
            )
        )
    return rows


def _chosen_strategies(arguments: Arguments, case: int) -> list[int]:
    strategy = arguments.given["strategy"]
    if strategy is True or strategy is np.True_:
        return list(STRATEGIES[case])
    try:
        return [arguments.code("strategy", STRATEGIES[case])]
    except DesignError:
        options = ", ".join(map(str, STRATEGIES[case]))
        problem = (
            f"{strategy!r} does not exist for case {case}; choose from {options}, or true for all of them"
        )
        raise DesignError("strategy", problem) from None


def _third_effect(arguments: Arguments, scale: Scale) -> float:
    effect = arguments.effect("t_min", scale)
    if effect <= 1e-6:
        side = "below 1" if scale.is_ratio else "above 0"
        raise DesignError("t_min", f"must be a {scale.measure} {side}, not {arguments.given['t_min']!r}")
    return effect


def _two_effects(arguments: Arguments, scale: Scale, title: str, model: TwoEffects, *gains: str) -> Programme:
    grid = Grid(arguments.sizes("n2"), arguments.thresholds(scale, beneficial=True))
    return Programme(title, model, scale, arguments.economics(gains or ("b1", "b2", "b3")), grid)


def multiarm(arguments: Arguments, scale: Scale) -> list[Programme]:
    mean, variance, null_variance = zip(*(_arm(arguments, scale, k) for k in (1, 2)), strict=True)
    effects = Effects(mean, (3 * variance[0], 3 * variance[1]), SHARED_CONTROL)
    standard = arguments.standard(scale)
    chosen = arguments.code("strategy", (1, 2, 3))
    titles = {1: "Strategy 1: the best treatment goes on", 2: "Strategy 2: every promising treatment goes on"}
    rows = []
    for code in titles if chosen == 3 else [chosen]:
        model = TwoEffects(effects, Arms(standard, variance, null_variance, all_promising=code == 2))
        rows.append(replace(_two_effects(arguments, scale, titles[code], model), labels={"Strategy": code}))
    return rows


def _arm(arguments: Arguments, scale: Scale, k: int) -> tuple[float, float, float]:
    """The effect of treatment k, and its variance and null variance with one patient in an arm."""
    if scale is DIFFERENCE:
        return arguments.effect(f"Delta{k}", scale), 2, 2
    if scale is RISK_RATIO:
        endpoint, rate = Binary(arguments.probability("p0")), arguments.probability(f"p1{k}")
        return float(endpoint.effect(rate)), endpoint.variance(rate) / 2, endpoint.null_variance(rate) / 2
    effect, control = arguments.effect(f"hr{k}", scale), arguments.fraction("ec")
    variance = 1 / control + 1 / (1 - (1 - control) ** math.exp(-effect))
    return effect, variance, variance


def multiple_endpoints(arguments: Arguments, scale: Scale) -> list[Programme]:
    standard = arguments.standard(scale)
    rho = arguments.number("rho", at_least=-LARGEST_CORRELATION, at_most=LARGEST_CORRELATION)
    information = [math.inf] * 2 if arguments.flag("fixed") else _information(arguments, scale)
    prior_sd = math.sqrt(4 / information[0]), math.sqrt(4 / information[1])
    if scale is HAZARD_RATIO:
        mean = arguments.effect("hr1", scale), arguments.effect("hr2", scale)
        r = _event_fraction(arguments, 1), _event_fraction(arguments, 2)
        model = TwoEffects(Effects(mean, (4 / r[0], 4 / r[1]), rho, prior_sd), EitherEndpoint(standard, r))
        gains = ("b11", "b21", "b31", "b12", "b22", "b32")
        return [_two_effects(arguments, scale, "At least one endpoint must be significant", model, *gains)]
    mean, relaxed = (_standardised(arguments, 1), _standardised(arguments, 2)), arguments.flag("relaxed")
    model = TwoEffects(Effects(mean, (4, 4), rho, prior_sd), BothEndpoints(standard, relaxed))
    programme = _two_effects(arguments, scale, "Both endpoints must be significant", model)
    return [replace(programme, echo={"relaxed": relaxed})]


def _event_fraction(arguments: Arguments, k: int) -> float:
    if arguments.given[f"r{k}"] is not None:
        return arguments.fraction(f"r{k}")
    ratio = arguments.read[f"hr{k}"]
    if ratio > 1:
        arguments.cautions.append(
            f"hr{k} = {ratio:g} also stands for the fraction of patients with an event, which cannot "
            f"exceed 1; give that fraction as r{k}."
        )
    return ratio


def _standardised(arguments: Arguments, k: int) -> float:
    effect = arguments.number(f"Delta{k}") / arguments.number(f"sigma{k}", above=0)
    if abs(effect) > LARGEST_EFFECT:
        raise DesignError(f"Delta{k}", f"is {effect:.3g} times sigma{k}; give both in the same unit")
    return effect
