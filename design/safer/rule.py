"""The allocation rule."""

from typing import TYPE_CHECKING

from design import checks

if TYPE_CHECKING:
    from design.safer.kernel import Rule

DESIGNS = ("complete", "safety_rar", "safer")  # in the order of the kernel's codes
WEIGHT_MODELS = ("exponential", "cox")
DAYS_PER_MONTH = 30  # as the method's authors count


def checked_rule(design: str, eta: float, weight_model: str = "exponential") -> "Rule":
    from design.safer.kernel import Rule

    return Rule(
        DESIGNS.index(checks.choice("design", design, DESIGNS)),
        checks.number("eta", eta, above=0),
        checks.choice("weight_model", weight_model, WEIGHT_MODELS) == "cox",
    )


def safer_allocation(*, safety_target: float, z: float, eta: float = 1, design: str = "safer") -> float:
    """The probability of the experimental arm.

    `safety_target` is the experimental arm's share of the two mean times to a safety event, and `z`
    the Wald statistic for PFS against a hazard ratio of 1, positive when that arm is the better.
    SAFER gives ½ + (target − ½)[1 − (2 − 2Φ(z))^η], or ½ unless both favour the experimental arm.
    """
    from design.safer.kernel import allocation

    target = checks.number("safety_target", safety_target, at_least=0, at_most=1)
    return allocation(checked_rule(design, eta), target, checks.number("z", z))
