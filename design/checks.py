"""Argument checks shared by the calculators. Each returns the value in its plain Python type."""

import math
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from numbers import Real
from typing import Any, TypeVar

import numpy as np

from design.errors import DesignError

Choice = TypeVar("Choice")


def number(
    name: str,
    value: object,
    *,
    above: float = -math.inf,
    at_least: float = -math.inf,
    below: float = math.inf,
    at_most: float = math.inf,
) -> float:
    """A finite number within the limits."""
    if isinstance(value, Real) and not isinstance(value, bool):
        with suppress(OverflowError):
            found = float(value)
            if above < found < below and at_least <= found <= at_most:
                return found
    limits = {"above": above, "at least": at_least, "below": below, "at most": at_most}
    allowed = " and ".join(f"{word} {limit:.10g}" for word, limit in limits.items() if math.isfinite(limit))
    raise DesignError(name, f"must be a number {allowed}".rstrip() + f", not {value!r}")


def probability(name: str, value: object) -> float:
    """A number strictly between 0 and 1."""
    return number(name, value, above=0, below=1)


def whole(name: str, value: object, *, at_least: float = -math.inf, at_most: float = math.inf) -> int:
    """A whole number within the limits; 3.0 counts as 3."""
    found = number(name, value, at_least=at_least, at_most=at_most)
    if not found.is_integer():
        raise DesignError(name, f"must be a whole number, not {value!r}")
    return int(value) if isinstance(value, int | np.integer) else int(found)


def numbers(name: str, values: object, **limits: float) -> list[float]:
    """A non-empty list of numbers, each within the limits of `number`."""
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise DesignError(name, f"must be a list of numbers, not {values!r}")
    found = [number(name, value, **limits) for value in values]
    if not found:
        raise DesignError(name, "must list at least one number")
    return found


def flag(name: str, value: object) -> bool:
    """True or false only, since the text "no" would count as true."""
    if not isinstance(value, bool | np.bool_):
        raise DesignError(name, f"must be true or false, not {value!r}")
    return bool(value)


def choice(name: str, value: Any, options: Collection[Choice]) -> Choice:
    """One of the options."""
    for option in options:
        if not isinstance(value, np.ndarray) and value == option:
            return option
    raise DesignError(name, f"must be one of {', '.join(map(str, options))}, not {value!r}")
