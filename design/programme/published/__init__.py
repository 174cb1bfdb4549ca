"""Where drugdevelopR departs from its own model: when each departure applies, why, and how to imitate it.

Nothing here takes part in a result unless `as_published` is set.
"""

from collections.abc import Callable
from dataclasses import dataclass

from design.programme.endpoints import DIFFERENCE, HAZARD_RATIO, RISK_RATIO, Scale
from design.programme.published import two_arm, two_effects
from design.programme.published.two_arm import Given
from design.programme.search import Programme
from design.programme.strategies import TWO_PLUS_ONE
from design.programme.two_arm import TwoArm


@dataclass(frozen=True)
class Call:
    """One row of a call, in the terms that decide which departures apply."""

    programme: Programme
    given: Given

    def two_arm(self, *scales: Scale) -> bool:
        return isinstance(self.programme.model, TwoArm) and (not scales or self.programme.scale in scales)

    def two_endpoints(self, *scales: Scale) -> bool:
        return "rho" in self.given and (not scales or self.programme.scale in scales)

    def has(self, label: str, *values: object) -> bool:
        return self.programme.labels.get(label) in values

    @property
    def uses_prior(self) -> bool:
        return not self.given["fixed"] or self.has("Strategy", TWO_PLUS_ONE)

    def differ(self, first: str, second: str) -> bool:
        return self.given[first] != self.given[second]


@dataclass(frozen=True)
class Departure:
    number: int  # in docs/programme-differences.md
    reason: str  # completes "drugdevelopR …"
    applies: Callable[[Call], bool]
    imitate: Callable[[Programme, Given], Programme] | None  # None if another's imitation includes it


DEPARTURES = (
    Departure(
        1,
        "exchanges the means of the normal prior, pairing Delta2 with w and in1",
        lambda call: (
            call.two_arm(DIFFERENCE)
            and call.uses_prior
            and call.differ("Delta1", "Delta2")
            and (call.given["w"] != 0.5 or call.differ("in1", "in2"))
        ),
        two_arm.exchange_means,
    ),
    Departure(
        2,
        "skips phase II with a rounded average of the prior's two components, not with the prior's median",
        lambda call: call.has("skipII", True) and call.uses_prior,
        two_arm.plan_on_average,
    ),
    Departure(
        3,
        "counts a lower confidence bound above 1, the best result of all, as a failure",
        lambda call: call.two_arm(DIFFERENCE) and call.has("Method", "add.", "multipl2.", "add2."),
        two_arm.drop_bounds_above_one,
    ),
    Departure(
        4,
        "leaves the experimental arm's variance out of the binary additive discount, and with a fixed effect "
        "lets the categories of add. overlap",
        lambda call: call.two_arm(RISK_RATIO) and call.has("Method", "add.", "add2."),
        two_arm.shrink_discount,
    ),
    Departure(
        5,
        "takes the event rate for the effect in the success of several trials, so a worse drug looks better",
        lambda call: call.two_arm(RISK_RATIO) and call.uses_prior and not call.has("Strategy", None, 1),
        two_arm.take_rate_as_effect,
    ),
    Departure(
        6,
        "ignores fixed, K, N and S in strategy 23 and misplaces its costs; it also leaves time-to-event arms "
        "unequal and miscounts the binary third trial",
        lambda call: call.has("Strategy", TWO_PLUS_ONE),
        two_arm.spoil_two_plus_one,
    ),
    Departure(
        7,
        "pays two small effects and a medium one as medium, unlike its own version with a prior",
        lambda call: (
            call.two_arm(DIFFERENCE)
            and not call.uses_prior
            and call.has("Case", 3)
            and call.has("Strategy", 3)
        ),
        two_arm.count_only_three_small,
    ),
    Departure(
        8,
        "loses some probabilities of small or large effects in its quadrature, and pays them as medium",
        lambda call: call.two_arm(DIFFERENCE) and call.has("Strategy", 3, 4, TWO_PLUS_ONE),
        two_arm.lose_integrals,
    ),
    Departure(
        9,
        "tests K against the cost of three trials when four are run",
        lambda call: (
            call.two_arm(HAZARD_RATIO) and call.has("Strategy", 4) and "K" in call.programme.economics.limits
        ),
        two_arm.cost_three_trials,
    ),
    Departure(
        10,
        "adds two patients to phase II where floating point puts d2/xi2 just above an even number",
        lambda call: (
            call.two_arm(HAZARD_RATIO)
            and not call.has("Strategy", TWO_PLUS_ONE)
            and two_arm.has_rounding_error(call.programme)
        ),
        two_arm.trust_floating_point,
    ),
    Departure(
        11,
        "costs treatment 2 with the event rate of treatment 1, so the trial paid for is not the one analysed",
        lambda call: not call.two_arm() and call.programme.scale is RISK_RATIO and call.differ("p11", "p12"),
        two_effects.cost_with_first_rate,
    ),
    Departure(
        12,
        "puts an endpoint's number where its event fraction belongs, so phase III has too little information",
        lambda call: call.two_endpoints(HAZARD_RATIO),
        two_effects.confuse_survival_endpoints,
    ),
    Departure(
        13,
        "takes OS from endpoint 2 instead of endpoint 1, and averages it over programmes that stop",
        lambda call: call.two_endpoints(HAZARD_RATIO),
        None,
    ),
    Departure(
        14,
        "counts and prices the events of phase III as if they were its patients",
        lambda call: call.two_endpoints(HAZARD_RATIO),
        None,
    ),
    Departure(
        15,
        "treats the leading endpoint as independent of its estimate, and grades both with its standard error",
        lambda call: call.two_endpoints(HAZARD_RATIO),
        None,
    ),
    Departure(
        16,
        "takes variances for standard deviations, and unstandardised means, in the size of phase III",
        lambda call: call.two_endpoints(DIFFERENCE),
        two_effects.size_on_raw_scale,
    ),
    Departure(
        17,
        "finds the medium category as the rest of a total with the wrong boundary and standard error",
        lambda call: call.two_endpoints(DIFFERENCE),
        two_effects.pay_remainder_as_medium,
    ),
    Departure(
        18,
        "replaces the prior of two endpoints by one random draw, so its result changes with the seed",
        lambda call: call.two_endpoints() and call.uses_prior,
        two_effects.refuse_random_prior,
    ),
    Departure(
        19,
        "gives the prior of two endpoints the wrong spread or scale",
        lambda call: call.two_endpoints() and call.uses_prior,
        None,
    ),
)


def departures(programme: Programme, given: Given) -> list[Departure]:
    return [departure for departure in DEPARTURES if departure.applies(Call(programme, given))]


def imitation(programme: Programme, given: Given) -> Programme:
    """The programme that drugdevelopR evaluates in place of this one."""
    # Strategy 23 comes first, since it brings in the prior that others then alter.
    for departure in sorted(
        departures(programme, given), key=lambda d: d.imitate is not two_arm.spoil_two_plus_one
    ):
        if departure.imitate:
            programme = departure.imitate(programme, given)
    return programme
