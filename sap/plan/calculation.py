"""Running a design calculator that a plan names. A plan reaches the functions of `design` and no other."""

import dataclasses
import inspect
import json
import math
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from numbers import Real
from typing import TYPE_CHECKING, Any, TypeAlias

import design
from data_schema.problems import suggestion
from design import DesignError, checks

if TYPE_CHECKING:
    from sap.plan.checker import Checker

SURVIVAL = "survival_design"
Value: TypeAlias = float | list[float]

_MARGIN_AS_RISK = "null_event_risk"
_NOT_FROM_A_PLAN = {"scheduler", "progress", "workers", "num_cl"}  # where it runs is not part of a design


@dataclass(frozen=True)
class Calculation:
    arguments: Mapping[str, Any]  # as the calculator took them, defaults included
    figures: Mapping[str, Value]  # every numeric result, by name
    answer: Any
    warnings: tuple[str, ...]


def calculate(calculator: str, arguments: Mapping[str, Any], seed: int = 0) -> Calculation:
    """Raises DesignError. An argument of None counts as left out; `seed` is for a simulation without one."""
    given = {key: value for key, value in arguments.items() if value is not None}
    if "seed" in _parameters(calculator):
        given.setdefault("seed", seed)
    return _calculate(calculator, json.dumps(given))


@lru_cache(maxsize=256)
def _calculate(calculator: str, encoded: str) -> Calculation:
    arguments, derived = json.loads(encoded), {}
    if _MARGIN_AS_RISK in arguments:
        if "null_hazard_ratio" in arguments:
            raise DesignError(_MARGIN_AS_RISK, "does not go with null_hazard_ratio: set one of them to null")
        limit = checks.probability(_MARGIN_AS_RISK, arguments.pop(_MARGIN_AS_RISK))
        control = checks.probability("control_event_risk", arguments["control_event_risk"])
        derived["null_hazard_ratio"] = math.log1p(-limit) / math.log1p(-control)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        answer = getattr(design, calculator)(**arguments, **derived)
    parameters = _parameters(calculator).items()
    defaults = {name: item.default for name, item in parameters if item.default is not item.empty}
    messages = tuple(dict.fromkeys(str(warning.message) for warning in caught))
    return Calculation(defaults | arguments | derived, derived | dict(_figures(answer)), answer, messages)


def _parameters(calculator: str) -> Mapping[str, inspect.Parameter]:
    return inspect.signature(getattr(design, calculator)).parameters


def _figures(answer: Any) -> Iterator[tuple[str, Value]]:
    """A calculator returns a number, an object with attributes, or a table."""
    if dataclasses.is_dataclass(answer):
        named = {item.name: getattr(answer, item.name) for item in dataclasses.fields(answer) if item.repr}
    else:
        named = dict(answer.items()) if hasattr(answer, "columns") else {"value": answer}
    for name, found in named.items():
        value = found.tolist() if hasattr(found, "tolist") else found
        if isinstance(value, Real):
            yield name, float(value)
        elif isinstance(value, list | tuple) and all(isinstance(item, Real) for item in value):
            yield name, [float(item) for item in value]


def checked(checker: "Checker", calculator: str, arguments: Mapping[str, Any]) -> Calculation | None:
    """The calculation, or None with its faults reported under `calculator` and `arguments`."""
    names = [name for name in dir(design) if name not in ("DesignError", "DesignWarning", "ProgrammeResult")]
    if calculator not in names:
        problem = f"names {calculator!r}, which is not a design calculator"
        checker.fail("calculator", problem, suggestion(calculator, names))
        return None
    if not _keys_fit(checker, calculator, [key for key, value in arguments.items() if value is not None]):
        return None
    try:
        found = calculate(calculator, arguments, checker.plan.seed)
    except DesignError as error:
        checker.fail(("arguments", error.argument), error.problem)
        return None
    for message in found.warnings:
        checker.warn("arguments", f"give a warning: {message}")
    return found


def _keys_fit(checker: "Checker", calculator: str, keys: list[str]) -> bool:
    parameters, before = _parameters(calculator), len(checker.faults)
    named = {name: item for name, item in parameters.items() if item.kind is not item.VAR_KEYWORD}
    known = [name for name in named if name not in _NOT_FROM_A_PLAN]
    known += [_MARGIN_AS_RISK] * (calculator == SURVIVAL)
    takes_any = len(named) < len(parameters)
    for key in keys:
        if key in _NOT_FROM_A_PLAN or (key not in known and not takes_any):
            checker.fail(
                ("arguments", key), f"is not a plan's argument of {calculator}", suggestion(key, known)
            )
    absent = [name for name, item in named.items() if item.default is item.empty and name not in keys]
    if absent and len(checker.faults) == before:
        remedy = f"`sap design {calculator} --example` shows them."
        checker.fail("arguments", f"lacks {', '.join(absent)}", remedy)
    return len(checker.faults) == before
