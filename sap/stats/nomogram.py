"""The geometry of a Cox model's nomogram: points for each term, and total points to risk."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from sap.stats.cox import CoxFit
from sap.stats.cox_residuals import predicted_survival
from sap.stats.estimate import NotEstimable
from sap.stats.follow_up import Floats

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Nomogram", "RiskAxis", "TermAxis", "nomogram"]

_RISKS = (0.001, 0.002, 0.005, 0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8)
_RISKS_NEAR_ONE = (0.9, 0.95, 0.99)


@dataclass(frozen=True)
class TermAxis:
    term: str
    values: tuple[Any, ...]  # the levels in order, or ascending ticks
    points: tuple[float, ...]
    categorical: bool

    @property
    def branches(self) -> list[slice]:
        """Runs of ticks to draw on one line each: a spline that turns back needs several."""
        if self.categorical:
            return [slice(0, len(self.values))]
        turns = np.flatnonzero(np.diff(np.diff(self.points) > 0)) + 1
        return [slice(a, b + 1) for a, b in pairwise([0, *turns.tolist(), len(self.values) - 1])]


@dataclass(frozen=True)
class RiskAxis:
    stratum: object  # None without strata
    risks: tuple[float, ...]  # of the event by the horizon
    total_points: tuple[float, ...]


@dataclass(frozen=True)
class Nomogram:
    terms: tuple[TermAxis, ...]  # the widest spans 0 to 100 points
    total_ticks: tuple[float, ...]  # round numbers that enclose every patient's total
    risk_axes: tuple[RiskAxis, ...]
    points_per_log_hazard: float
    log_hazard_at_no_points: Mapping[object, float]  # cumulative, by stratum
    notes: tuple[str, ...]

    def risk(self, total_points: ArrayLike, stratum: object = None) -> Floats:
        """One minus the predicted survival at the horizon."""
        log_hazard = self.log_hazard_at_no_points[stratum] + np.divide(
            total_points, self.points_per_log_hazard
        )
        return -np.expm1(-np.exp(log_hazard))


def nomogram(
    fit: CoxFit, frame: "pd.DataFrame", horizon: float, *, ticks: Mapping[str, Sequence[float]] | None = None
) -> Nomogram:
    """`frame` is the one that the model matrix was made from. `ticks` replaces a numeric term's own."""
    matrix, ticks = fit.matrix, ticks or {}
    if matrix.interactions:
        raise ValueError("a nomogram needs a model without interactions")
    if unknown := [name for name in ticks if name not in matrix.terms or name in matrix.levels]:
        raise ValueError(f"ticks are given for {', '.join(unknown)}, which the model has as no numeric term")
    if fit.solution.infinite.any():
        raise NotEstimable(fit.reasons[int(fit.solution.infinite.argmax())])
    beta = np.nan_to_num(fit.coefficients)  # a dropped column has no effect

    effects = {}
    for term, columns in matrix.terms.items():
        if beta[columns].any():
            values = matrix.levels.get(term) or (
                sorted(set(ticks[term])) if term in ticks else _ticks(frame[term])
            )
            patients = frame.iloc[[0] * len(values)].assign(**{term: list(values)})
            effects[term] = tuple(values), matrix.encode(patients)[:, columns] @ beta[columns]
    widest = max((np.ptp(effect) for _, effect in effects.values()), default=0)
    if widest < 1e-12:
        raise NotEstimable("no term of the model has an effect")
    unit = float(100 / widest)
    terms = tuple(
        TermAxis(
            term,
            values,
            tuple((100 * ((effect - effect.min()) / widest)).tolist()),
            _categorical(frame[term]),
        )
        for term, (values, effect) in effects.items()
    )
    origin = sum(effect.min() for _, effect in effects.values())
    totals = ((matrix.values * beta).sum(axis=1) - origin) * unit
    total_ticks = _round_numbers(max(totals.min(), 0), totals.max())

    hazards, notes = _log_hazards(fit, horizon)
    at_no_points = {label: float(hazard + origin - fit.centre @ beta) for label, hazard in hazards.items()}
    risks, axes = np.array(_RISKS + _RISKS_NEAR_ONE), []
    for label, hazard in at_no_points.items():
        ends = -np.expm1(-np.exp(hazard + np.array([total_ticks[0], total_ticks[-1]]) / unit))
        shown = risks[(risks >= ends[0]) & (risks <= ends[1])]
        if len(shown) < 4:  # a narrow range of risks
            even = np.array(_round_numbers(*ends))
            shown = even[(even > ends[0]) & (even < ends[1])]
        places = (np.log(-np.log1p(-shown)) - hazard) * unit
        axes.append(RiskAxis(label, tuple(shown.tolist()), tuple(places.tolist())))
    return Nomogram(terms, tuple(total_ticks), tuple(axes), unit, at_no_points, (*fit.notes, *notes))


def _log_hazards(fit: CoxFit, horizon: float) -> tuple[dict[object, float], list[str]]:
    """The log cumulative hazard of the average patient in each stratum, or why there is none."""
    hazards, notes = {}, []
    for label in fit.strata:
        try:
            survival = predicted_survival(
                fit, horizon, fit.centre, None if label is None else np.array([label])
            )[0]
            if survival == 1:
                where = "" if label is None else f" in stratum {label}"
                raise NotEstimable(f"there are no events by time {horizon:g}{where}")
            hazards[label] = math.log(-math.log(survival))
        except NotEstimable as reason:
            notes.append(str(reason))
    if not hazards:
        raise NotEstimable("; ".join(notes))
    return hazards, notes


def _categorical(series: "pd.Series") -> bool:
    return series.dtype == "category" or series.dtype.kind == "b"


def _ticks(series: "pd.Series") -> list[Any]:
    distinct = sorted(series.unique().tolist())
    if len(distinct) <= 6:
        return distinct
    return _round_numbers(
        distinct[0], distinct[-1], whole=all(float(value).is_integer() for value in distinct)
    )


def _round_numbers(low: float, high: float, whole: bool = False) -> list[float]:
    """About ten multiples of 1, 2 or 5 times a power of ten, enclosing the range."""
    rough = max((high - low) / 12, 1 if whole else 1e-12)
    power = math.floor(math.log10(rough))
    step = next(factor * 10.0**power for factor in (1, 2, 5, 10) if factor * 10.0**power >= rough)
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    return [round(multiple * step, -power) for multiple in range(first, last + 1)]
