"""Maximises the partial likelihood, or finds its limit where it has no maximum.

The likelihood rises for ever along a direction v when each patient with an event has the highest v·x
of the risk set (Bryson and Johnson 1981). In the limit only patients with equal v·x compete, which is
the model stratified by v·x. Fitting that gives the other coefficients their limiting values exactly.
"""

from dataclasses import dataclass

import numpy as np

from sap.stats.estimate import NotEstimable
from sap.stats.follow_up import Flags, Floats, Integers
from sap.stats.risk_sets import PartialLikelihood, RiskSets

NO_INFORMATION = 1e-11  # per event, for a column of unit variance
CONVERGED = 1e-9  # the next step's largest change in a standardised coefficient
USUAL_ITERATIONS, MOST_ITERATIONS = 10, 200
LONGEST_STEP = 8.0  # in the range of the linear predictor, or that range if it is greater
SAME_TIER = 1e-7


@dataclass(frozen=True, eq=False)
class Solution:
    likelihood: PartialLikelihood  # at the maximum; of the free columns, under the limiting strata
    free: Integers  # the columns that were fitted
    aliased: Flags  # dropped from the start
    infinite: Flags
    tiers: list[Integers]  # for each unbounded direction, the rank of v·x, in input order


def solve(sets: RiskSets, x: Floats) -> Solution:
    """`x` is standardised columns × patients in input order."""
    likelihood, free, _ = _start(sets, x, np.arange(len(x)))
    aliased, infinite = ~np.isin(np.arange(len(x)), free), np.zeros(len(x), dtype=bool)
    identified = free
    tiers: list[Integers] = []
    while True:
        likelihood, step = _newton(likelihood, USUAL_ITERATIONS)
        if step is None:
            break
        # Trying first the columns that are still moving keeps the linear programme small.
        moving = np.abs(step) > 1e-3 * np.abs(step).max()
        tier = _unbounded_tiers(sets, likelihood.x[moving])
        if tier is None:
            likelihood, step = _newton(likelihood, USUAL_ITERATIONS)
            if step is None:
                break
            tier = _unbounded_tiers(sets, likelihood.x)
        if tier is None:
            likelihood, step = _newton(likelihood, MOST_ITERATIONS)
            if step is None:
                break
            raise NotEstimable("the Cox model did not converge")
        tiers.append(sets.in_input_order(tier))
        stratum = np.unique(sets.stratum * (tier.max() + 1) + tier, return_inverse=True)[1]
        time, event, stratum, position = map(
            sets.in_input_order, (sets.time, sets.event, stratum, np.arange(len(tier), dtype=float))
        )
        sets = RiskSets(time, event, stratum, sets.ties, position)
        likelihood, free, undetermined = _start(sets, x, identified)
        infinite[undetermined] = True
    return Solution(likelihood, free, aliased, infinite, tiers)


def independent_columns(information: Floats, floor: float) -> list[int]:
    """The columns that add information to those before them."""
    remaining, kept = information.copy(), []
    for i in range(len(remaining)):
        if remaining[i, i] > floor:
            kept.append(i)
            remaining -= np.outer(remaining[i], remaining[i] / remaining[i, i])
    return kept


def _start(sets: RiskSets, x: Floats, columns: Integers) -> tuple[PartialLikelihood, Integers, Integers]:
    """The likelihood at zero, the independent columns it is of, and all columns in any dependency."""
    ordered = x[columns].take(sets.order, axis=1)
    likelihood = PartialLikelihood(sets, ordered, np.zeros(len(columns)))
    information = likelihood.information()
    kept = independent_columns(information, NO_INFORMATION * len(sets.events))
    if len(kept) == len(columns):
        return likelihood, columns, columns[:0]
    involved = ~np.isin(np.arange(len(columns)), kept)
    loadings = np.linalg.solve(information[np.ix_(kept, kept)], information[kept][:, involved])
    involved[kept] = (np.abs(loadings) > 1e-6).any(axis=1)
    return PartialLikelihood(sets, ordered[kept], np.zeros(len(kept))), columns[kept], columns[involved]


def _newton(current: PartialLikelihood, iterations: int) -> tuple[PartialLikelihood, Floats | None]:
    """The likelihood after iterating, and the last step if it has not converged."""
    step: Floats = np.ones(len(current.beta))
    for _ in range(iterations):
        try:
            step = np.linalg.solve(current.information(), current.score())
        except np.linalg.LinAlgError:
            break
        if (np.abs(step) < CONVERGED * np.maximum(np.abs(current.beta), 1)).all():
            return current, None
        length = min(1.0, max(LONGEST_STEP, np.ptp(current.beta @ current.x)) / np.ptp(step @ current.x))
        for halvings in range(30):
            with np.errstate(all="ignore"):  # a step too far underflows, and is refused below
                trial = PartialLikelihood(current.sets, current.x, current.beta + step * length / 2**halvings)
            if trial.total.min() > 1e-290 and trial.value >= current.value - 1e-11 * (1 - current.value):
                current = trial
                break
        else:
            break
    return current, step


def _unbounded_tiers(sets: RiskSets, x: Floats) -> Integers | None:
    """The patients' ranks along a direction in which the likelihood rises for ever, if there is one."""
    from scipy.optimize import linprog

    # Risk sets are nested, so it is enough that an event of each group tops the rows that joined since
    # the next later group, and one event of that group. Tied events must be level with each other.
    rows = np.arange(len(sets.time))
    joins = np.minimum(np.searchsorted(sets.last, rows), len(sets.last) - 1)
    above = np.concatenate([sets.last[joins], sets.last[1:], sets.events])
    below = np.concatenate([rows, sets.last[:-1], sets.last[sets.group]])
    valid = (sets.stratum[above] == sets.stratum[below]) & (sets.time[above] <= sets.time[below])
    gaps = (x[:, above[valid]] - x[:, below[valid]]).T
    gaps = np.unique(gaps[gaps.any(axis=1)], axis=0)
    gaps /= np.abs(gaps).max(axis=1, keepdims=True)
    best = linprog(-gaps.sum(axis=0), A_ub=-gaps, b_ub=np.zeros(len(gaps)), bounds=(-1, 1))
    if not best.success or (gaps @ best.x).max() < 10 * SAME_TIER or (gaps @ best.x).min() < -SAME_TIER / 100:
        return None
    heights, position = np.unique(best.x @ x, return_inverse=True)
    tiers = np.append(0, np.cumsum(np.diff(heights) > SAME_TIER))[position]
    return tiers if (tiers[above[valid]] > tiers[below[valid]]).any() else None
