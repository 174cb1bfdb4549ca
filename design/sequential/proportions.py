"""Sample size and power for two proportions, by the Farrington-Manning score test."""

import math
from dataclasses import dataclass, field

from scipy.optimize import brentq

from design import checks
from design.errors import DesignError
from design.sequential.arguments import error_rates
from design.sequential.normal_test import NormalTest, arm_sizes, checked_allocation, checked_size

_NO_DIFFERENCE = 1e-12  # 0.7 − 0.8 + 0.1 is not quite 0 in floating point


@dataclass(frozen=True, kw_only=True)
class ProportionsDesign:
    """Sizes are totals over both arms. `achieved_power` is None unless a size was given."""

    required_sample_size: float
    required_sample_size_rounded: int
    achieved_power: float | None
    _test: NormalTest = field(repr=False, compare=False)


def proportions_design(
    *,
    control_proportion: float,
    experimental_proportion: float,
    alpha: float,
    power: float,
    null_difference: float = 0,
    allocation_ratio: float = 1,
    sample_size: float | None = None,
) -> ProportionsDesign:
    """Size a comparison of two proportions, without continuity correction.

    The test points from `null_difference` towards the assumed difference. With a null difference of 0
    it is the pooled chi-square test.

    Args:
        control_proportion: The assumed proportion in the control arm.
        experimental_proportion: The assumed proportion in the experimental arm.
        alpha: One-sided, so two-sided 5% is 0.025.
        power: The target.
        null_difference: Experimental minus control under the null: the margin, with its sign.
        allocation_ratio: Experimental patients for each control.
        sample_size: A total for which `achieved_power` is wanted.
    """
    control = checks.probability("control_proportion", control_proportion)
    experimental = checks.probability("experimental_proportion", experimental_proportion)
    alpha, power = error_rates(alpha, power)
    margin = checks.number("null_difference", null_difference, above=-1, below=1)
    ratio = checked_allocation(allocation_ratio)
    given_size = checked_size(sample_size)
    effect = abs(experimental - control - margin)
    if effect < _NO_DIFFERENCE:
        raise DesignError(
            "experimental_proportion",
            f"minus control_proportion must differ from null_difference ({margin:g}); "
            "for non-inferiority, set that to the margin",
        )
    null_control = _restricted_control(control, experimental, margin, ratio)
    test = NormalTest(
        effect, _sd(null_control, null_control + margin, ratio), _sd(control, experimental, ratio), alpha
    )
    size = test.size(power)
    return ProportionsDesign(
        required_sample_size=size,
        required_sample_size_rounded=sum(arm_sizes(size, ratio)),
        achieved_power=test.power(given_size) if given_size else None,
        _test=test,
    )


def _sd(control: float, experimental: float, ratio: float) -> float:
    return math.sqrt((1 + ratio) * (control * (1 - control) + experimental * (1 - experimental) / ratio))


def _restricted_control(control: float, experimental: float, margin: float, ratio: float) -> float:
    """The most likely control proportion among pairs that differ by the margin."""
    if abs(margin) < _NO_DIFFERENCE:
        return (control + ratio * experimental) / (1 + ratio)

    def score(x: float) -> float:
        # Cleared of its denominators, so that it is finite at both ends of the range.
        y = x + margin
        return (control - x) * y * (1 - y) + ratio * (experimental - y) * x * (1 - x)

    return brentq(score, max(0, -margin), min(1, 1 - margin), xtol=1e-15)
