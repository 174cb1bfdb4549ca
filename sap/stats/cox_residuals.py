"""Residuals, robust variance and predictions of a Cox model, under its own ties and strata.

Rows are in input order. A column without an estimate is NaN throughout.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sap.stats.cox import CoxFit
from sap.stats.estimate import Estimate, NotEstimable, wald
from sap.stats.follow_up import Floats, Integers, label_codes, rows_by_code, time_tolerance
from sap.stats.ph_test import Transform, transformed_times

__all__ = [
    "BaselineHazard",
    "Schoenfeld",
    "baseline_hazard",
    "deviance",
    "dfbeta",
    "martingale",
    "predicted_survival",
    "robust_coefficient",
    "scaled_schoenfeld",
    "score_residuals",
]


@dataclass(frozen=True, eq=False)
class Schoenfeld:
    """One entry for each event, in input order."""

    rows: Integers
    time: Floats
    transformed_time: Floats
    # By term. One column: its log hazard ratio at that time. Several: a multiplier of their joint effect.
    # NaN for an event in a stratum where other terms vary and this one does not.
    residuals: dict[str, Floats]
    constant: dict[str, float]  # what they scatter around under proportional hazards


@dataclass(frozen=True, eq=False)
class BaselineHazard:
    """Steps at the distinct event times, for a patient whose columns are all zero."""

    time: Floats
    cumulative_hazard: Floats


def martingale(fit: CoxFit) -> Floats:
    """Observed less expected events."""
    likelihood = fit.solution.likelihood
    return likelihood.sets.in_input_order(likelihood.sets.event - likelihood.expected())


def deviance(fit: CoxFit) -> Floats:
    residual, event = martingale(fit), fit.sets.in_input_order(fit.sets.event)
    log_expected = np.log(event - residual, out=np.zeros(fit.n), where=event)
    return np.sign(residual) * np.sqrt(np.maximum(-2 * (residual + log_expected), 0))


def score_residuals(fit: CoxFit) -> Floats:
    """Each patient's part of the score: patients × columns."""
    return fit.solution.likelihood.sets.in_input_order(fit.by_column(_scores(fit).T) * fit.scale)


def dfbeta(fit: CoxFit) -> Floats:
    """Roughly how much each coefficient would fall without each patient: patients × columns."""
    return fit.solution.likelihood.sets.in_input_order(_influence(fit))


def robust_coefficient(fit: CoxFit, column: int | str, level: float = 0.95) -> Estimate:
    """The coefficient with Lin and Wei's (1989) sandwich standard error."""
    estimate = fit.coefficient(column)
    se = math.sqrt((_influence(fit)[:, fit.matrix.position(column)] ** 2).sum())
    return wald(estimate.value, se, level, estimate.notes)


def scaled_schoenfeld(fit: CoxFit, transform: Transform = "log") -> Schoenfeld:
    """The points of R's `plot(cox.zph(fit))`. Terms with a column of infinite coefficient are left out."""
    likelihood, free = fit.solution.likelihood, fit.solution.free
    sets = likelihood.sets
    loadings, constant = [], {}
    for term, columns in fit.matrix.terms.items():
        own = np.isin(free, columns)
        if own.any() and not fit.solution.infinite[columns].any():
            single = own.sum() == 1
            loadings.append(own * (fit.scale[free] if single else likelihood.beta))
            constant[term] = float(fit.coefficients[free[own][0]]) if single else 1.0
    if not constant:
        raise NotEstimable("; ".join(fit.notes) or "the model has no covariates")
    loading = np.array(loadings)

    # A term's mean information is over the events of the strata in which it varies.
    term_of = np.array([fit.matrix.columns[i].term for i in free])
    starts = np.flatnonzero(np.diff(sets.stratum, prepend=-1))
    ranges = np.maximum.reduceat(likelihood.x, starts, axis=1) - np.minimum.reduceat(
        likelihood.x, starts, axis=1
    )
    varies = ((term_of[:, None] == term_of) @ ranges > 0)[:, sets.stratum[sets.events]]  # columns × events
    informing = varies.astype(float) @ varies.T
    variance = loading @ (likelihood.information() / np.maximum(informing, 1)) @ loading.T
    if (np.diag(variance) < 1e-20).any():
        raise NotEstimable("a term has no effect at all, so its residuals cannot be scaled")
    raw = loading @ _schoenfeld(fit)
    scaled = np.where(varies.any(axis=0), np.nan, np.zeros_like(raw))
    patterns, pattern = np.unique((loading != 0) @ varies, axis=1, return_inverse=True)
    for terms, events in zip(patterns.T, rows_by_code(pattern.ravel()), strict=True):
        scaled[np.ix_(terms, events)] = np.linalg.solve(variance[np.ix_(terms, terms)], raw[terms][:, events])
    rows = sets.order[sets.events]
    order = np.argsort(rows)
    return Schoenfeld(
        rows=rows[order],
        time=sets.time[sets.events][order],
        transformed_time=transformed_times(sets, transform)[order],
        residuals={term: scaled[i, order] + value for i, (term, value) in enumerate(constant.items())},
        constant=constant,
    )


def baseline_hazard(fit: CoxFit) -> dict[object, BaselineHazard]:
    """By stratum label; the one key is None without strata."""
    log_risk = _log_risk(fit, np.zeros((1, len(fit.scale))))[0]
    return {
        label: BaselineHazard(time, np.exp(np.log(hazard) + log_risk))
        for label, (time, hazard, _) in zip(fit.strata, _hazards(fit), strict=True)
    }


def predicted_survival(
    fit: CoxFit, horizon: float, values: ArrayLike | None = None, strata: ArrayLike | None = None
) -> Floats:
    """Survival to `horizon` of the fitted patients, or of new rows of columns (`fit.matrix.encode`)."""
    if values is None:
        rows, stratum = fit.matrix.values, fit.sets.in_input_order(fit.sets.stratum)
    else:
        rows = np.atleast_2d(np.asarray(values, dtype=float))
        codes, labels = label_codes(strata, "strata", len(rows))
        if unknown := [label for label in labels if label not in fit.strata]:
            raise ValueError(f"the model's strata are {fit.strata}, which do not include {unknown}")
        stratum = np.array([fit.strata.index(label) for label in labels], dtype=np.intp)[codes]
    log_risk = _log_risk(fit, rows)
    tolerance = time_tolerance(np.unique(fit.sets.time))
    hazards, by_horizon = _hazards(fit), np.zeros(len(fit.strata))
    for code in np.unique(stratum):
        time, hazard, last = hazards[code]
        if horizon > last + tolerance:
            where = "" if fit.strata == [None] else f" in stratum {fit.strata[code]}"
            raise NotEstimable(f"time {horizon:g} is beyond the last follow-up{where} ({last:.4g})")
        by_horizon[code] = hazard[time <= horizon + tolerance].max(initial=0)
    return np.exp(-by_horizon[stratum] * np.exp(log_risk))


def _schoenfeld(fit: CoxFit) -> Floats:
    """Standardised columns × events. Tied events share the average of their Efron means."""
    likelihood = fit.solution.likelihood
    sets = likelihood.sets
    return likelihood.x[:, sets.events] - (sets.over_ties(likelihood.mean) / sets.size)[:, sets.group]


def _scores(fit: CoxFit) -> Floats:
    likelihood = fit.solution.likelihood
    scores = likelihood.expected(likelihood.mean) - likelihood.x * likelihood.expected()
    scores[:, likelihood.sets.events] += _schoenfeld(fit)
    return scores


def _influence(fit: CoxFit) -> Floats:
    return fit.by_column(np.linalg.solve(fit.solution.likelihood.information(), _scores(fit)).T) / fit.scale


def _log_risk(fit: CoxFit, values: Floats) -> Floats:
    """On the scale that `_hazards` uses."""
    if fit.solution.infinite.any():
        raise NotEstimable(fit.reasons[int(fit.solution.infinite.argmax())])
    likelihood = fit.solution.likelihood
    standardised = ((values - fit.centre) / fit.scale)[:, fit.solution.free]
    return (standardised * likelihood.beta).sum(axis=1) - likelihood.shift


def _hazards(fit: CoxFit) -> list[tuple[Floats, Floats, float]]:
    """For each stratum: its event times, the cumulative hazard at them, and its last follow-up."""
    sets = fit.sets
    jumps = np.zeros(fit.n)
    jumps[sets.last] = sets.over_ties(1 / fit.solution.likelihood.total)
    hazards: list[tuple[Floats, Floats, float]] = []
    for rows in rows_by_code(sets.stratum):
        steps = rows[jumps[rows] > 0][::-1]
        hazards.append((sets.time[steps], np.cumsum(jumps[steps]), float(sets.time[rows[0]])))
    return hazards
