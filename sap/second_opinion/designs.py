"""Which of a plan's design calculations the R program repeats, and how it calls them."""

from collections.abc import Mapping
from typing import Any

from sap.plan.model import Plan
from sap.plan.monitoring import Held, Look
from sap.plan.scope import Place
from sap.second_opinion.syntax import Code, literal

CALCULATORS = ("sequential_bounds", "survival_design", "proportions_design", "single_arm_design")


def call(calculator: str, arguments: Mapping[str, Any]) -> Code:
    """The plan's check has made sure that each key is an argument of the calculator."""
    assert calculator in CALCULATORS
    return Code(f"{calculator}({_arguments(arguments)})")


def _arguments(named: Mapping[str, Any]) -> str:
    return ", ".join(f"{key} = {literal(value)}" for key, value in named.items() if value is not None)


def day_of(look: Look) -> Code:
    """The recorded cut-off, or else the trigger's."""
    if look.held and look.held.cutoff:
        return literal(look.held.cutoff)
    return Code(
        f"due_on({_arguments(look.trigger.model_dump(exclude_defaults=True))})" if look.trigger else "NA"
    )


def recorded(held: Held, dummy_arms: bool) -> Code:
    """Further arguments for what the plan records of a look. The real Z has no place among dummy arms."""
    facts = held.model_dump(exclude_defaults=True, exclude={"cutoff", "z"} if dummy_arms else {"cutoff"})
    return Code(f", {_arguments(facts)}" if facts else "")


def can_look_back(plan: Plan, dummy_arms: bool) -> bool:
    """Whether the events and Z of each earlier test are recorded, or follow from censoring the final data.

    They follow unless the population, the arm or a stratum could have been different on that day.
    """
    looks = plan.monitoring.looks.values() if plan.monitoring else ()
    tests = [look.held for look in looks if look.held and look.is_test(plan)]
    if not any(dummy_arms or held.stopped or held.events is None or held.z is None for held in tests):
        return True
    endpoint = plan.endpoints[str(plan.design and plan.design.endpoint)]
    population = plan.population(endpoint.populations[0])
    strata = [(name, None) for name in getattr(endpoint, "strata", ())]
    return not (population.conditions or population.arm or any(_changes(plan, place) for place in strata))


def _changes(plan: Plan, place: Place) -> bool:
    entry = plan.scope.definitions[place]
    dated = place[1] or getattr(entry, "known_on", None) or getattr(entry, "of", None)
    dated = dated or plan.scope.shape(*place).kind == "date"
    return bool(dated) or any(_changes(plan, used) for used in plan.scope.uses(place))
