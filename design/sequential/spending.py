"""Error-spending functions, on the log scale: an early look may spend less than a float can hold."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from scipy.special import log_ndtr, ndtri

from design import checks
from design.errors import DesignError

# Each family and the limits of its parameter, if it has one.
FAMILIES: dict[str, dict[str, float] | None] = {
    "obrien_fleming": None,
    "pocock": None,
    "hwang_shih_decani": {"at_least": -100, "at_most": 100},
    "power": {"at_least": 0.001, "at_most": 100},
}


@dataclass(frozen=True)
class Spending:
    family: str
    parameter: float | None
    total: float

    def log_spends(self, times: Sequence[float]) -> list[float]:
        """The log of what each look spends, for increasing spending times in (0, 1]."""
        return [self._log_spend(start, end) for start, end in pairwise([0.0, *times])]

    def _log_spend(self, start: float, end: float) -> float:
        log_total, parameter = math.log(self.total), self.parameter or 0.0
        if self.family == "pocock":
            return log_total + math.log(math.log1p((end - start) / (start + 1 / (math.e - 1))))
        if self.family == "hwang_shih_decani":
            rate = abs(parameter)
            if rate < 1e-12:
                return log_total + math.log(end - start)
            from_peak = start if parameter > 0 else 1 - end
            return log_total - rate * from_peak + _log_share(rate * (end - start)) - _log_share(rate)
        if self.family == "power":
            share = _log_share(parameter * math.log(end / start)) if start else 0.0
            return log_total + parameter * math.log(end) + share
        quantile = ndtri(self.total / 2)
        by_end = float(log_ndtr(quantile / math.sqrt(end)))
        share = _log_share(by_end - log_ndtr(quantile / math.sqrt(start))) if start else 0.0
        return math.log(2) + by_end + share


def _log_share(x: float) -> float:
    """ln(1 − exp(−x))."""
    return math.log(-math.expm1(-x))


def checked_spending(side: str, family: object, parameter: object, total: float) -> Spending | None:
    """The function named by the arguments SIDE_spending and SIDE_parameter, if there is one."""
    argument = f"{side}_parameter"
    if family is None:
        if parameter is not None:
            raise DesignError(argument, f"has no meaning without {side}_spending")
        return None
    name = checks.choice(f"{side}_spending", family, FAMILIES)
    limits = FAMILIES[name]
    if limits is None:
        if parameter is not None:
            raise DesignError(argument, f"must be left out: {name} spending has no parameter")
        return Spending(name, None, total)
    if parameter is None:
        raise DesignError(argument, f"is needed for {name} spending")
    return Spending(name, checks.number(argument, parameter, **limits), total)
