"""Optimism-corrected discrimination and calibration (Harrell, Lee and Mark 1996).

Each resample is fitted, then judged on itself and on the original patients. The mean difference is the
optimism, which is taken from the apparent performance of the original fit.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sap.stats.bootstrap.calibration import Calibration, group_cuts
from sap.stats.bootstrap.concordance import Concordance, dense_ranks
from sap.stats.bootstrap.fits import CoxFits, RiskSets
from sap.stats.curves import Interval, kaplan_meier
from sap.stats.estimate import Estimate, NotEstimable
from sap.stats.follow_up import flags, label_codes, merged_times, time_tolerance

_BATCH = 25  # resamples worked at a time: enough to spread numpy's overhead, few enough to stay in cache


@dataclass(frozen=True)
class Corrected:
    apparent: float
    optimism: float
    corrected: float
    monte_carlo_se: float  # of the optimism
    resamples: int  # in which the measure exists


@dataclass(frozen=True)
class CalibrationGroup:
    """Patients with like predictions. Probabilities are of being event-free at the horizon."""

    patients: int
    events: int  # by the horizon
    predicted: float
    observed: Estimate  # Kaplan-Meier; NaN, with a note, if nobody is followed to the horizon
    corrected: float  # observed less the optimism of observed - predicted, kept within 0 and 1
    resamples: int


@dataclass(frozen=True)
class Validation:
    c_index: Corrected
    slope: Corrected
    calibration: tuple[CalibrationGroup, ...]  # lowest predicted survival first
    resamples: int
    failed: int
    notes: tuple[str, ...]


class CoxBootstrap:
    """Call `chunk` as often as wanted, on any thread or process, and `combine` the results in order.

    `covariates` is patients × columns, complete, with splines already expanded. `event` is boolean.
    Without a `horizon` there is no calibration curve. Nothing depends on the order of the rows.
    """

    def __init__(
        self,
        time: ArrayLike,
        event: ArrayLike,
        covariates: ArrayLike,
        *,
        strata: ArrayLike | None = None,
        ties: str = "efron",
        horizon: float | None = None,
        groups: int = 5,
    ) -> None:
        if ties not in ("efron", "breslow"):
            raise ValueError(f"ties must be efron or breslow, not {ties!r}")
        if groups < 1:
            raise ValueError(f"calibration needs at least one group, not {groups}")
        time = merged_times(time)
        event, stratum = flags(event, "event", len(time)), label_codes(strata, "strata", len(time))[0]
        x = np.asarray(covariates, dtype=float)
        if x.ndim != 2 or len(x) != len(time) or not np.isfinite(x).all():
            raise ValueError("covariates must have one row a patient and no missing values")
        if not event.any():
            raise NotEstimable("there are no events")
        self._order = np.lexsort((*x.T, ~event, time, stratum))
        self._time, self._event, self._stratum = time[self._order], event[self._order], stratum[self._order]
        # Predictors are worked out once a pattern, so that equal patients tie to the last bit.
        patterns, pattern = np.unique(x[self._order], axis=0, return_inverse=True)
        self._pattern = pattern.ravel()
        self._patterns = _whitened(patterns, self._pattern)
        self._sets = RiskSets(self._time, self._event, self._stratum, ties == "efron")
        self._fits = CoxFits(self._sets, self._patterns[self._pattern])
        self._concordance = Concordance(self._sets, self._stratum)

        ones = np.ones((1, len(time)))
        self._beta = self._fits.coefficients(ones.T, np.zeros(x.shape[1]))[0]
        if np.isnan(self._beta).any():
            raise NotEstimable(
                "a coefficient of the model is infinite or not identified, as when a category has no events"
            )
        predictor = self._beta[None] @ self._patterns.T
        self._apparent_c = float(self._c_indices(predictor, ones)[0][0])
        if math.isnan(self._apparent_c):
            raise NotEstimable("no patient outlasts another's event, so no pair can be compared")
        self._horizon = math.nan if horizon is None else _snapped(horizon, time)
        self._calibration: Calibration | None = None
        self._notes: list[str] = []
        if self._horizon > time.max():
            self._notes.append("no calibration curve, as no patient is followed to the horizon")
        elif self._horizon < time[event].min():
            self._notes.append("no calibration curve, as there are no events by the horizon")
        elif horizon is not None:
            self._predicted = self._survival(predictor, ones)
            cuts = group_cuts(self._predicted[0], groups)
            self._calibration = Calibration(self._time, self._event, self._horizon, cuts)
            if short := len(np.setdiff1d(stratum, stratum[time >= self._horizon])):
                self._notes.append(
                    f"follow-up ends before the horizon in {short} of {stratum.max() + 1} strata, "
                    "whose last predicted survival is carried forward"
                )

    def chunk(self, rng: np.random.Generator, count: int) -> NDArray:
        """Draws and judges `count` resamples of the patients."""
        n = len(self._time)
        batches = []
        for start in range(0, count, _BATCH):
            draws = rng.integers(n, size=(min(_BATCH, count - start), n))
            batches.append(
                self._optimism(np.array([np.bincount(draw, minlength=n) for draw in draws], float))
            )
        return np.concatenate(batches)

    def chunk_of(self, resamples: ArrayLike) -> NDArray:
        """As `chunk`, for given resamples: each is a list of row numbers from 0."""
        counts = np.array(
            [np.bincount(rows, minlength=len(self._time)) for rows in np.asarray(resamples)], float
        )
        return self._optimism(counts[:, self._order])

    def combine(
        self, chunks: Iterable[NDArray], *, level: float = 0.95, interval: Interval = "log-log"
    ) -> Validation:
        """`level` and `interval` are those of the Kaplan-Meier intervals."""
        optimism = np.concatenate(list(chunks))
        total, failed = len(optimism), int(np.isnan(optimism[:, 0]).sum())
        notes = list(self._notes)
        if failed:
            notes.append(
                f"{failed} of {total} resamples are left out, as a coefficient was infinite or not identified"
            )
        return Validation(
            _corrected(self._apparent_c, optimism[:, 0]),
            _corrected(1.0, optimism[:, 1]),
            self._calibration_curve(optimism[:, 2:], level, interval),
            total,
            failed,
            tuple(notes),
        )

    def _optimism(self, weights: NDArray) -> NDArray:
        """One row a resample: C, slope, then each group's calibration. A failed fit is all NaN."""
        calibration = self._calibration
        optimism = np.full((len(weights), 2 + (len(calibration.cuts) + 1 if calibration else 0)), np.nan)
        beta = self._fits.coefficients(np.ascontiguousarray(weights.T), self._beta)
        fitted = ~np.isnan(beta[:, 0])
        if not fitted.any():
            return optimism
        weights, predictor = weights[fitted], beta[fitted] @ self._patterns.T
        optimism[fitted, 0] = np.subtract(*self._c_indices(predictor, weights))
        optimism[fitted, 1] = 1 - self._fits.slopes(predictor.T.take(self._pattern, axis=0))
        if calibration:
            predicted = self._survival(predictor, weights)
            group = calibration.groups_of(predicted)
            own, original = (
                calibration.grouped(predicted, group, w) for w in (weights, np.ones_like(weights))
            )
            optimism[fitted, 2:] = (own.observed - own.predicted) - (original.observed - original.predicted)
        return optimism

    def _c_indices(self, predictor: NDArray, weights: NDArray) -> tuple[NDArray, NDArray]:
        return self._concordance.indices(dense_ranks(predictor).take(self._pattern, axis=1), weights)

    def _survival(self, predictor: NDArray, weights: NDArray) -> NDArray:
        """Every patient's survival at the horizon under each resample's coefficients and baseline."""
        sets, predictor = self._sets, predictor.take(self._pattern, axis=1)
        steps = sets.likelihood(np.ascontiguousarray(predictor.T), np.ascontiguousarray(weights.T)).hazard
        baseline = np.zeros((self._stratum[-1] + 1, len(weights)))
        early = sets.time <= self._horizon
        np.add.at(baseline, sets.stratum[early], steps[early])
        return np.exp(-baseline.T.take(self._stratum, axis=1) * np.exp(predictor))

    def _calibration_curve(
        self, optimism: NDArray, level: float, interval: Interval
    ) -> tuple[CalibrationGroup, ...]:
        if self._calibration is None:
            return ()
        group = self._calibration.groups_of(self._predicted[0])
        curve = []
        for number, column in enumerate(optimism.T):
            members = group == number
            if not members.any():
                continue
            time, event = self._time[members], self._event[members]
            try:
                observed = kaplan_meier(time, event, level=level, interval=interval).at(self._horizon)
            except NotEstimable as reason:
                observed = Estimate(math.nan, notes=(str(reason),))
            result = _corrected(observed.value, column)
            curve.append(
                CalibrationGroup(
                    len(time),
                    int((event & (time <= self._horizon)).sum()),
                    float(self._predicted[0, members].mean()),
                    observed,
                    float(np.clip(result.corrected, 0, 1)),
                    result.resamples,
                )
            )
        return tuple(curve)


def _snapped(horizon: float, time: NDArray) -> float:
    """The horizon, or the time of follow-up that differs from it only by round-off."""
    nearest = float(time[np.abs(time - horizon).argmin()])
    return nearest if abs(nearest - horizon) <= time_tolerance(np.unique(time)) else horizon


def _whitened(patterns: NDArray, pattern: NDArray) -> NDArray:
    """Uncorrelated columns of unit variance that span the same predictors, whatever the covariates' units."""
    if not patterns.shape[1]:
        raise NotEstimable("the model has no covariates")
    if (np.ptp(patterns, axis=0) == 0).any():
        raise NotEstimable("a covariate is the same for all patients")
    standard = (patterns - patterns[pattern].mean(axis=0)) / patterns[pattern].std(axis=0)
    _, spread, axes = np.linalg.svd(standard[pattern] / math.sqrt(len(pattern)), full_matrices=False)
    if len(patterns) <= patterns.shape[1] or spread[-1] < 1e-7:
        raise NotEstimable("the covariates are collinear")
    return standard @ axes.T / spread


def _corrected(apparent: float, optimism: NDArray) -> Corrected:
    found = optimism[~np.isnan(optimism)]
    mean = float(found.mean()) if len(found) else math.nan
    se = float(found.std(ddof=1)) / math.sqrt(len(found)) if len(found) > 1 else math.nan
    return Corrected(apparent, mean, apparent - mean, se, len(found))
