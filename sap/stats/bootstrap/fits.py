"""Cox fits of many resamples at once. Arrays have a row a patient (or event time) and a column a resample."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

_MOST_STEPS = 30
_LAST_STEP = 1e-4  # Newton's error after a step is about the square of that step
_SINGULAR = 1e-9  # information about a covariate of unit variance

Derivatives = tuple[NDArray, NDArray, NDArray]  # log likelihood, score, information; resamples first


@dataclass(frozen=True)
class Likelihood:
    log_likelihood: NDArray
    risk: NDArray  # weight × exp(predictor)
    expected: NDArray  # events of each row
    hazard: NDArray  # the baseline's step at each event time
    squares: tuple[NDArray, NDArray, NDArray]  # Σ 1, Σ f and Σ f² over denominator², for Efron's fractions f


class RiskSets:
    """Rows must be sorted by stratum, then by time, with events before censorings at the same time."""

    def __init__(self, time: NDArray, event: NDArray, stratum: NDArray, efron: bool) -> None:
        self.n, self.efron = len(time), efron
        self.event_rows = np.flatnonzero(event)
        opens = event & np.r_[True, (np.diff(time) != 0) | (np.diff(stratum) != 0)]
        self.time, self.stratum = time[opens], stratum[opens]
        self.size = len(self.time)
        latest = np.cumsum(opens) - 1
        at_risk = (latest >= 0) & (self.stratum[latest] == stratum)
        self.last = np.where(at_risk, latest, self.size)  # each row's last event time; one beyond if none
        self._at_risk_rows = np.flatnonzero(at_risk)
        edges = [0, *(np.flatnonzero(np.diff(self.stratum)) + 1), self.size]
        self._strata = [slice(*edge) for edge in pairwise(edges)]
        self.leaving, self.failing = self.adders(np.ones((self.n, 1)))

    def adders(self, x: NDArray) -> tuple[sparse.csr_array, sparse.csr_array]:
        """Matrices that add weight × x at each event time: over rows last at risk there, and its events."""
        width = x.shape[1]

        def adder(rows: NDArray) -> sparse.csr_array:
            places = (self.last[rows, None] * width + np.arange(width)).ravel(), np.repeat(rows, width)
            return sparse.csr_array((x[rows].ravel(), places), shape=(self.size * width, self.n))

        return adder(self._at_risk_rows), adder(self.event_rows)

    def from_here_on(self, sums: NDArray) -> NDArray:
        """Turns sums over rows leaving into sums over rows at risk, in place."""
        for stratum in self._strata:
            backwards = sums[stratum][::-1]
            np.cumsum(backwards, axis=0, out=backwards)
        return sums

    def likelihood(self, predictor: NDArray, weights: NDArray) -> Likelihood:
        """A row of weight w counts as w tied rows."""
        risk = weights * np.exp(predictor)
        deaths = (self.failing @ weights).astype(np.intp).ravel()
        cell = np.repeat(np.arange(deaths.size), deaths)  # one term of the likelihood a death
        fraction = (np.arange(len(cell)) - (np.cumsum(deaths) - deaths)[cell]) / deaths[cell] * self.efron
        at_risk, failing = self.from_here_on(self.leaving @ risk), self.failing @ risk
        inverse = 1 / (at_risk.ravel()[cell] - fraction * failing.ravel()[cell])

        def added(terms: NDArray) -> NDArray:
            return np.bincount(cell, terms, deaths.size).reshape(at_risk.shape)

        hazard, share = added(inverse), fraction * inverse
        cumulative = np.zeros((self.size + 1, risk.shape[1]))
        for stratum in self._strata:
            np.cumsum(hazard[stratum], axis=0, out=cumulative[stratum])
        events = self.event_rows
        exposure = cumulative.take(self.last, axis=0)
        exposure[events] -= added(share)[self.last[events]]
        log_likelihood = (weights[events] * predictor[events]).sum(axis=0) + added(np.log(inverse)).sum(
            axis=0
        )
        squares = added(inverse**2), added(inverse * share), added(share**2)
        return Likelihood(log_likelihood, risk, risk * exposure, hazard, squares)


class CoxFits:
    def __init__(self, sets: RiskSets, x: NDArray) -> None:
        self.sets, self.x = sets, x
        self._pairs = np.triu_indices(x.shape[1])
        self._products = x[:, self._pairs[0]] * x[:, self._pairs[1]]
        self._leaving, self._failing = sets.adders(x)

    def coefficients(self, weights: NDArray, start: NDArray) -> NDArray:
        """One row a resample; NaN where the likelihood has no unique, finite maximum."""
        sets, x = self.sets, self.x
        observed = weights[sets.event_rows].T @ x[sets.event_rows]

        def derivatives(beta: NDArray, which: NDArray) -> Derivatives:
            fit = sets.likelihood(x @ beta.T, weights.take(which, axis=1))
            shape = (sets.size, x.shape[1], len(which))
            at_risk = sets.from_here_on((self._leaving @ fit.risk).reshape(shape))
            failing = (self._failing @ fit.risk).reshape(shape)
            expected = fit.expected.T
            second_moments = np.empty((len(which), x.shape[1], x.shape[1]))
            second_moments[:, *self._pairs] = second_moments[:, *self._pairs[::-1]] = (
                expected @ self._products
            )
            information = second_moments - _squared_means(fit, at_risk, failing)
            return fit.log_likelihood, observed[which] - expected @ x, information

        return _maximise(derivatives, np.tile(start, (weights.shape[1], 1)))

    def slopes(self, predictor: NDArray) -> NDArray:
        """The coefficient of each column of `predictor`, alone in a model of the original patients."""
        sets = self.sets

        def derivatives(slope: NDArray, which: NDArray) -> Derivatives:
            x = predictor.take(which, axis=1)
            fit = sets.likelihood(x * slope.T, np.ones_like(x))
            moment, expected = fit.risk * x, fit.expected * x
            at_risk, failing = sets.from_here_on(sets.leaving @ moment), sets.failing @ moment
            second_moments = np.einsum("ib,ib->b", expected, x)[:, None, None]
            information = second_moments - _squared_means(fit, at_risk[:, None], failing[:, None])
            score = x[sets.event_rows].sum(axis=0) - expected.sum(axis=0)
            return fit.log_likelihood, score[:, None], information

        # On the scale of unit variance, where the tolerances apply.
        spread = np.maximum(predictor.std(axis=0), 1e-100)
        predictor = predictor / spread
        return _maximise(derivatives, spread[:, None].copy())[:, 0] / spread


def _squared_means(fit: Likelihood, at_risk: NDArray, failing: NDArray) -> NDArray:
    """Σ over deaths of m mᵀ, where m = (at_risk - f × failing) / denominator. Overwrites both arrays."""
    plain, crossed, squared = fit.squares
    # Completing the square leaves two sums of outer products, and the second is zero without ties.
    mean_fraction = crossed / np.maximum(plain, 1e-300)
    at_risk -= failing * mean_fraction[:, None]
    at_risk *= np.sqrt(plain)[:, None]
    failing *= np.sqrt(np.maximum(squared - crossed * mean_fraction, 0))[:, None]
    first, second = np.ascontiguousarray(at_risk.T), np.ascontiguousarray(failing.T)
    return first @ first.mT + second @ second.mT


def _maximise(derivatives: Callable[[NDArray, NDArray], Derivatives], beta: NDArray) -> NDArray:
    """Newton's method with step halving. It watches the step, which never shrinks on the way to infinity."""
    result, step = np.full_like(beta, np.nan), np.zeros_like(beta)
    best = np.full(len(beta), -np.inf)
    active = np.arange(len(beta))
    for _ in range(_MOST_STEPS):
        if not len(active):
            break
        with np.errstate(all="ignore"):  # an overshoot may overflow; it is halved below
            height, score, information = derivatives(beta[active] + step[active], active)
        finite = np.isfinite(height) & np.isfinite(information).all(axis=(1, 2))
        climbed = finite & (height >= best[active] - 1e-11 * np.abs(best[active]))
        overshot, moved = active[~climbed], active[climbed]
        step[overshot] /= 2
        beta[moved] += step[moved]
        best[moved] = height[climbed]
        score, information = score[climbed], information[climbed]
        regular = np.linalg.eigvalsh(information)[:, 0] > _SINGULAR
        moved = moved[regular]
        step[moved] = np.linalg.solve(information[regular], score[regular, :, None])[:, :, 0]
        done = np.abs(step[moved]).max(axis=1) < _LAST_STEP
        result[moved[done]] = beta[moved[done]] + step[moved[done]]
        active = np.union1d(overshot, moved[~done])
    return result
