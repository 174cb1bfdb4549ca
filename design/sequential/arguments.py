"""Checks of the arguments that these calculators share."""

from itertools import pairwise

from design import checks
from design.errors import DesignError

MOST_LOOKS = 200
_CLOSEST_LOOKS = 1e-6  # relative; the number of quadrature nodes grows as its inverse square root


def error_rates(alpha: object, power: object) -> tuple[float, float]:
    one_sided = checks.number("alpha", alpha, at_least=1e-12, below=0.5)
    target = checks.probability("power", power)
    if target < one_sided * 1.001:
        raise DesignError("power", f"must be above alpha ({one_sided:g}), not {power!r}")
    return one_sided, target


def increasing(name: str, values: object, **limits: float) -> list[float]:
    """Information at successive looks, on any scale."""
    found = checks.numbers(name, values, at_least=1e-9, **limits)
    if len(found) > MOST_LOOKS:
        raise DesignError(name, f"must list at most {MOST_LOOKS} looks, not {len(found)}")
    for earlier, later in pairwise(found):
        if later <= earlier:
            raise DesignError(name, f"must increase from look to look, but {later:g} follows {earlier:g}")
        if later - earlier < _CLOSEST_LOOKS * later:
            raise DesignError(name, f"has looks too close to tell apart ({earlier!r}, {later!r}): merge them")
    return found
