"""The probability of a go and the average size of phase III at one design, as drugdevelopR names them."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from design.programme.arguments import LARGEST_SIZE, Arguments, warn
from design.programme.economics import tidy
from design.programme.endpoints import DIFFERENCE, HAZARD_RATIO, RISK_RATIO, Scale
from design.programme.functions import Maybe
from design.programme.published.two_arm import exchanged
from design.programme.settings import assumptions
from design.programme.two_arm import TwoArm


def _expected(outcome: str, scale: Scale, given: Mapping[str, Any]) -> float:
    arguments = Arguments({"alpha": 0.025, "beta": 0.1, **given})  # a go depends on neither
    assumed = assumptions(arguments, scale)
    kappa = arguments.effect(scale.column if scale.is_ratio else "kappa", scale)
    size = arguments.number("d2" if scale is HAZARD_RATIO else "n2", at_least=1, at_most=LARGEST_SIZE)
    prior = (
        exchanged(assumed.prior) if arguments.flag("as_published") and scale is DIFFERENCE else assumed.prior
    )
    model = TwoArm(assumed.endpoint, prior, arguments.standard(scale))
    warn(arguments.cautions)
    if outcome == "pgo":
        return float(tidy(model.go_probability(kappa, size)))
    mean = model.expectations(np.ones(1), np.array([kappa]), np.array([size]))["size"].item()
    return math.inf if math.isnan(mean) else mean


# Related arguments share a line.
# fmt: off


def Epgo_tte(
    *, HRgo: float, d2: float, hr1: float, hr2: Maybe = None,
    w: Maybe = None, id1: Maybe = None, id2: Maybe = None, fixed: bool = False, as_published: bool = False,
) -> float:
    """The probability that `d2` events show a hazard ratio of at most `HRgo`; see `optimal_tte`."""
    return _expected("pgo", HAZARD_RATIO, locals())


def Ed3_tte(
    *, HRgo: float, d2: float, alpha: float, beta: float, hr1: float, hr2: Maybe = None,
    w: Maybe = None, id1: Maybe = None, id2: Maybe = None, fixed: bool = False, as_published: bool = False,
) -> float:
    """The unrounded average events of phase III, where a no-go counts as 0. Infinite unless `HRgo` < 1."""
    return _expected("size", HAZARD_RATIO, locals())


def Epgo_normal(
    *, kappa: float, n2: float, Delta1: float, Delta2: Maybe = None, a: Maybe = None, b: Maybe = None,
    w: Maybe = None, in1: Maybe = None, in2: Maybe = None, fixed: bool = False, as_published: bool = False,
) -> float:
    """The probability that `n2` patients show a difference of at least `kappa`; see `optimal_normal`."""
    return _expected("pgo", DIFFERENCE, locals())


def En3_normal(
    *, kappa: float, n2: float, alpha: float, beta: float,
    Delta1: float, Delta2: Maybe = None, a: Maybe = None, b: Maybe = None,
    w: Maybe = None, in1: Maybe = None, in2: Maybe = None, fixed: bool = False, as_published: bool = False,
) -> float:
    """The unrounded average patients of phase III, where a no-go counts as 0. Infinite unless `kappa` > 0."""
    return _expected("size", DIFFERENCE, locals())


def Epgo_binary(
    *, RRgo: float, n2: float, p0: float, p11: float, p12: Maybe = None,
    w: Maybe = None, in1: Maybe = None, in2: Maybe = None, fixed: bool = False, as_published: bool = False,
) -> float:
    """The probability that `n2` patients show a risk ratio of at most `RRgo`; see `optimal_binary`."""
    return _expected("pgo", RISK_RATIO, locals())


def En3_binary(
    *, RRgo: float, n2: float, alpha: float, beta: float, p0: float, p11: float, p12: Maybe = None,
    w: Maybe = None, in1: Maybe = None, in2: Maybe = None, fixed: bool = False, as_published: bool = False,
) -> float:
    """The unrounded average patients of phase III, where a no-go counts as 0. Infinite unless `RRgo` < 1."""
    return _expected("size", RISK_RATIO, locals())
