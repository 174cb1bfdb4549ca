"""From what a design is expected to need and achieve, to its costs, utility and feasibility."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from design.programme.quadrature import Array

INFEASIBLE = -9999
TINY = 1e-300  # an expected size is never 0, so it rounds up even where it underflows


@dataclass(frozen=True)
class Forecast:
    """Averages over all programmes, in which one that stops after phase II counts as 0.

    A design whose phase III has no finite average size has NaN for all that follows phase II.
    """

    columns: Mapping[str, Array]  # of the result: n2, n3, pgo, sProg and the setting's own
    trials: Array  # in phase III
    patients: Array  # in phase III
    rewarded: Sequence[Array]  # the probability of earning each gain


@dataclass(frozen=True)
class Appraisal:
    columns: Mapping[str, Array]
    demands: Mapping[str, Array]  # what each of the limits K, N and S is compared with


@dataclass(frozen=True)
class Economics:
    c02: float  # fixed cost of phase II
    c03: float  # and of each phase III trial
    c2: float  # cost of a patient in phase II
    c3: float
    gains: tuple[float, ...]
    limits: Mapping[str, float]  # those of K, N and S that are set

    def appraise(self, forecast: Forecast) -> Appraisal:
        n2 = forecast.columns["n2"]
        K2 = self.c02 * (n2 > 0) + self.c2 * n2
        K3 = self.c03 * forecast.trials + self.c3 * forecast.patients
        gain = sum(b * p for b, p in zip(self.gains, forecast.rewarded, strict=True))
        return Appraisal(
            columns={"u": gain - K2 - K3, **forecast.columns, "K2": K2, "K3": K3},
            demands={"K": K2 + K3, "N": n2 + forecast.patients, "S": forecast.columns["sProg"]},
        )


def excess(limit: str, value: float, demand: Array) -> Array:
    """By how much a design breaks a limit. S is a floor; K and N are ceilings."""
    return value - demand if limit == "S" else demand - value


def given(average: Array, probability: Array) -> Array:
    """The mean given an event, from the average that counts 0 without it. NaN if it is too rare to tell."""
    return average / np.where(probability > 1e-7, probability, np.nan)


def tidy(probability: Array) -> Array:
    """Without the error of quadrature that takes it just outside 0 to 1. A larger error stays visible."""
    inside = np.clip(probability, 0, 1)
    return np.where(np.abs(probability - inside) < 1e-6, inside, probability)
