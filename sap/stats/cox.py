"""The Cox proportional hazards model, with R's conventions."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from sap.stats.concordance import concordance
from sap.stats.cox_solver import Solution, solve
from sap.stats.estimate import Estimate, NotEstimable, Test, chi_square, wald
from sap.stats.follow_up import Floats, flags, label_codes, merged_times
from sap.stats.model_matrix import ModelMatrix
from sap.stats.risk_sets import PartialLikelihood, RiskSets, Ties

__all__ = ["CoxFit", "cox", "cox_score", "likelihood_ratio", "nonlinearity", "wald_test"]

NEGLIGIBLE_LOG_HAZARD = 25.0  # stands for an infinite difference in the linear predictor


@dataclass(frozen=True, eq=False)
class CoxFit:
    matrix: ModelMatrix
    sets: RiskSets
    strata: list[object]  # the labels that `sets.stratum` counts; [None] without strata
    solution: Solution  # in columns standardised by:
    centre: Floats
    scale: Floats
    reasons: dict[int, str]  # why a column has no estimate

    @property
    def n(self) -> int:
        return len(self.sets.time)

    @property
    def events(self) -> int:
        return len(self.sets.events)

    @property
    def df(self) -> int:
        """The columns not dropped. One with an infinite coefficient counts, as in R."""
        return int((~self.solution.aliased).sum())

    @property
    def log_likelihood(self) -> float:
        return self.solution.likelihood.value

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(self.reasons.values())

    @cached_property
    def coefficients(self) -> Floats:
        """NaN for a column with no estimate."""
        values = self.by_column(self.solution.likelihood.beta)
        return values / self.scale

    @cached_property
    def covariance(self) -> Floats:
        inverse = np.linalg.inv(self.solution.likelihood.information())
        return self.by_column(self.by_column(inverse).T) / np.outer(self.scale, self.scale)

    @cached_property
    def linear_predictor(self) -> Floats:
        """In input order, centred as R's is: at each column's mean, but at zero for an indicator."""
        values = self.matrix.values[:, self.solution.free]
        centre = np.where(np.isin(values, (-1, 0, 1)).all(axis=0), 0, self.centre[self.solution.free])
        beta = self.solution.likelihood.beta / self.scale[self.solution.free]
        predictor = _row_sums(values - centre, beta)
        for tier in reversed(self.solution.tiers):
            commonest = np.bincount(tier).argmax()
            predictor = predictor + (tier - commonest) * (np.ptp(predictor) + NEGLIGIBLE_LOG_HAZARD)
        return predictor

    def coefficient(self, column: int | str, level: float = 0.95) -> Estimate:
        """The log hazard ratio of a column, given by position or name, with its Wald interval."""
        i = self.matrix.position(column)
        if i in self.reasons:
            raise NotEstimable(self.reasons[i])
        return wald(float(self.coefficients[i]), math.sqrt(self.covariance[i, i]), level, self.notes)

    def concordance(self) -> float:
        return concordance(self.sets, self.linear_predictor)

    def by_column(self, values: Floats) -> Floats:
        """Spreads the last axis from the fitted columns to all, with NaN where there is no estimate."""
        spread = np.full((*values.shape[:-1], len(self.scale)), np.nan)
        spread[..., self.solution.free] = values
        spread[..., list(self.reasons)] = np.nan
        return spread


def cox(
    time: ArrayLike,
    event: ArrayLike,
    matrix: ModelMatrix,
    *,
    strata: ArrayLike | None = None,
    ties: Ties = "efron",
) -> CoxFit:
    """Of collinear columns the later is dropped, so put the treatment first."""
    sets, labels = _risk_sets(time, event, matrix.values, strata, ties)
    if not len(sets.events):
        raise NotEstimable("there are no events")
    # Sums run in the sorted order, so that not even round-off depends on the order of the rows.
    ordered = np.ascontiguousarray(matrix.values[sets.order].T)
    constant = np.ptp(ordered, axis=1) == 0
    centre = np.where(constant, ordered[:, 0], ordered.mean(axis=1))
    scale = np.where(constant, 1, ordered.std(axis=1))
    solution = solve(sets, np.ascontiguousarray(((matrix.values - centre) / scale).T))
    reasons = {
        i: _why_dropped(name, ordered[i], sets) if solution.aliased[i] else _why_infinite(matrix, i, sets)
        for i, name in enumerate(matrix.names)
        if solution.aliased[i] or solution.infinite[i]
    }
    return CoxFit(matrix, sets, labels, solution, centre, scale, reasons)


def likelihood_ratio(full: CoxFit, reduced: CoxFit) -> Test:
    """Tests the columns that `full` adds to `reduced`."""
    if (full.n, full.events, full.sets.ties) != (reduced.n, reduced.events, reduced.sets.ties):
        raise ValueError("a likelihood-ratio test needs two models of the same patients, with the same ties")
    if full.df <= reduced.df:
        raise NotEstimable("the terms to be tested are constant or determined by the other terms")
    statistic = max(2 * (full.log_likelihood - reduced.log_likelihood), 0.0)
    return chi_square(statistic, full.df - reduced.df, full.notes)


def wald_test(fit: CoxFit, columns: list[int]) -> Test:
    """Tests that these columns' coefficients are all zero. Dropped columns do not count."""
    tested = [i for i in columns if not fit.solution.aliased[i]] or columns
    for i in tested:
        if i in fit.reasons:
            raise NotEstimable(fit.reasons[i])
    beta = fit.coefficients[tested]
    statistic = beta @ np.linalg.solve(fit.covariance[np.ix_(tested, tested)], beta)
    return chi_square(float(statistic), len(tested), fit.notes)


def nonlinearity(fit: CoxFit, term: str) -> Test:
    """The Wald test of a spline's non-linear columns, as rms's `anova` gives it."""
    columns = [i for i in fit.matrix.terms[term] if fit.matrix.columns[i].nonlinear]
    if not columns:
        raise ValueError(f"{term} is not a spline in this model")
    return wald_test(fit, columns)


def cox_score(
    time: ArrayLike,
    event: ArrayLike,
    treated: ArrayLike,
    log_hr: float = 0.0,
    strata: ArrayLike | None = None,
    ties: Ties = "efron",
) -> tuple[float, float]:
    """The score and information for the treatment at `log_hr`; score / √information is standard normal."""
    x = flags(treated, "treated", np.size(time)).astype(float)
    sets, _ = _risk_sets(time, event, x[:, None], strata, ties)
    if not len(sets.events):
        raise NotEstimable("there are no events")
    likelihood = PartialLikelihood(sets, x[None, sets.order], np.array([log_hr], dtype=float))
    information = float((likelihood.mean * (1 - likelihood.mean)).sum())
    if information <= 0:
        raise NotEstimable("no event occurs while both arms are at risk")
    return float(likelihood.score()[0]), information


def _risk_sets(
    time: ArrayLike, event: ArrayLike, values: Floats, strata: ArrayLike | None, ties: Ties
) -> tuple[RiskSets, list[object]]:
    times = merged_times(time)
    if len(values) != len(times):
        raise ValueError(f"the model matrix has {len(values)} rows for {len(times)} times")
    if not len(times):
        raise NotEstimable("there are no patients")
    stratum, labels = label_codes(strata, "strata", len(times))
    # No whole-number combination of these weights is zero, so different rows get different sums.
    fingerprint = _row_sums(values, np.sin(np.arange(1, values.shape[1] + 1)))
    return RiskSets(times, flags(event, "event", len(times)), stratum, ties, fingerprint), labels


def _row_sums(values: Floats, weights: Floats) -> Floats:
    """values @ weights, except that equal rows give equal sums to the last bit."""
    sums = np.zeros(len(values))
    for column, weight in zip(values.T, weights, strict=True):
        sums += column * weight
    return sums


def _why_dropped(name: str, ordered: Floats, sets: RiskSets) -> str:
    if np.ptp(ordered) == 0:
        cause = "is the same for every patient"
    elif not np.diff(ordered)[np.diff(sets.stratum) == 0].any():
        cause = "is constant within each stratum"
    else:
        cause = "is constant or collinear with earlier terms among the patients at risk"
    return f"{name} {cause}, so it is left out of the model"


def _why_infinite(matrix: ModelMatrix, i: int, sets: RiskSets) -> str:
    values, name = matrix.values[sets.order, i], matrix.names[i]
    reason = f"{name} has no finite hazard ratio (monotone likelihood)"
    if not np.isin(values, (0, 1)).all():
        return f"{reason}: alone or with other terms, it separates the events from those still at risk"
    inside, outside = sets.event[values == 1], sets.event[values == 0]
    counts = f"{inside.sum()} of {len(inside)} against {outside.sum()} of {len(outside)}"
    if inside.any() and outside.any():
        return f"{reason}: a group it compares has no events while the other is at risk"
    return f"{reason}: one group has no events ({counts} patients)"
