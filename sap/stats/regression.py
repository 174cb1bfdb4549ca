"""Logistic and linear regression with an intercept, as R's glm and lm."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from sap.stats.cox_solver import independent_columns
from sap.stats.estimate import NotEstimable, captured_warnings
from sap.stats.follow_up import Flags, Floats, flags
from sap.stats.model_matrix import ModelMatrix
from sap.stats.student import StudentEstimate, student

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["RegressionFit", "adjusted_means", "linear", "logistic"]

_NO_INFORMATION = 1e-12  # the unexplained share of a column's variance
_NEAR_CERTAIN = 12.0  # log odds beyond which a fit is examined for separation


@dataclass(frozen=True, eq=False)
class Design:
    """An intercept and standardised columns, with the rows in an order that depends only on their values."""

    order: np.ndarray
    x: Floats
    centre: Floats
    scale: Floats

    @classmethod
    def of(cls, outcome: np.ndarray, matrix: ModelMatrix) -> "Design":
        if outcome.shape[-1:] != (len(matrix.values),) or not np.isfinite(outcome).all():
            raise ValueError("the outcome needs one value for each row of the model matrix, none missing")
        if not outcome.size:
            raise NotEstimable("there are no patients")
        order = np.lexsort((*matrix.values.T, *np.atleast_2d(outcome)))
        values = matrix.values[order]
        constant = np.ptp(values, axis=0) == 0
        centre = np.where(constant, values[0], values.mean(axis=0))
        scale = np.where(constant, 1, values.std(axis=0))
        return cls(order, np.column_stack([np.ones(len(order)), (values - centre) / scale]), centre, scale)

    def spanning(self, rows: Flags | slice = slice(None)) -> list[int]:
        """The columns that are not determined by earlier ones in these rows."""
        x = self.x[rows]
        return independent_columns(x.T @ x, _NO_INFORMATION * len(self.x))


@dataclass(frozen=True, eq=False)
class RegressionFit:
    matrix: ModelMatrix
    df: float  # of the residuals; infinite for a logistic model, whose intervals are Wald's
    reasons: dict[int, str]  # why a column has no estimate
    warnings: tuple[str, ...]
    design: Design
    fitted: list[int]  # the columns of `design` that `beta` and `covariance` belong to
    beta: Floats
    covariance: Floats

    @property
    def n(self) -> int:
        return len(self.design.x)

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self.reasons.values(), *self.warnings)

    def coefficient(self, column: int | str, level: float = 0.95) -> StudentEstimate:
        """A column's log odds ratio or difference in means; it is given by position or name."""
        i = self.matrix.position(column)
        if i in self.reasons:
            raise NotEstimable(self.reasons[i])
        return self._combination(np.eye(self.design.x.shape[1])[i + 1] / self.design.scale[i], level)

    def _combination(self, weights: Floats, level: float) -> StudentEstimate:
        weights = weights[self.fitted]
        se = math.sqrt(weights @ self.covariance @ weights)
        return student(float(weights @ self.beta), se, self.df, level, self.notes)


def linear(outcome: ArrayLike, matrix: ModelMatrix) -> RegressionFit:
    """Least squares with t intervals. Of collinear columns the later is dropped: put the treatment first."""
    from statsmodels.regression.linear_model import OLS

    y = np.asarray(outcome, dtype=float)
    design = Design.of(y, matrix)
    y, kept = y[design.order], design.spanning()
    if len(y) <= len(kept):
        raise NotEstimable(f"{len(y)} patients are too few for a model with {len(kept)} parameters")
    with captured_warnings() as warnings:
        fit = OLS(y, design.x[:, kept]).fit()
        covariance = fit.cov_params()
    if math.sqrt(fit.scale) <= 1e-12 * np.abs(y).max():
        raise NotEstimable("the outcome is constant or fitted exactly, so there is no residual variance")
    reasons = _dropped(matrix, kept)
    return RegressionFit(
        matrix, len(y) - len(kept), reasons, tuple(warnings), design, kept, fit.params, covariance
    )


def adjusted_means(
    fit: RegressionFit, frame: "pd.DataFrame", variable: str, level: float = 0.95
) -> dict[object, StudentEstimate]:
    """For each level of `variable`, the mean prediction were all patients of `frame` given that level."""
    if math.isinf(fit.df):
        raise ValueError("adjusted means are those of a linear model")
    design, means = fit.design, {}
    loadings = np.linalg.lstsq(design.x[:, fit.fitted], design.x)[0]
    for value in fit.matrix.levels.get(variable) or np.unique(frame[variable]).tolist():
        columns = fit.matrix.encode(frame.assign(**{variable: value})).T
        average = np.array([math.fsum(column) / len(column) for column in columns])
        weights = np.append(1, (average - design.centre) / design.scale)
        if not np.allclose(weights[fit.fitted] @ loadings, weights, atol=1e-6):
            raise NotEstimable(f"{variable} is confounded with other terms, so it has no adjusted means")
        means[value] = fit._combination(weights, level)
    return means


def logistic(outcome: ArrayLike, matrix: ModelMatrix) -> RegressionFit:
    """The log odds of a boolean outcome being true. Of collinear columns the later is dropped.

    Under separation, patients whose outcome is predicted perfectly drop out of the likelihood. The
    coefficients that the rest determine get their limiting values, and the others get a reason.
    """
    y = flags(outcome, "outcome", len(matrix.values))
    design = Design.of(y, matrix)
    y, kept = y[design.order], design.spanning()
    if y.all() or not y.any():
        raise NotEstimable(f"{'every' if y.any() else 'no'} patient has the event")
    reasons, fitted, rows = _dropped(matrix, kept), kept, np.ones(len(y), dtype=bool)
    fit, warnings = _logit(y, design.x[:, kept])
    if fit is None or np.abs(fit.fittedvalues).max() > _NEAR_CERTAIN:
        rows = _overlapping(y, design.x[:, kept])
    if not rows.any():
        raise NotEstimable("the covariates predict every patient's outcome perfectly (complete separation)")
    if not rows.all():
        fitted = design.spanning(rows)
        fit, warnings = _logit(y[rows], design.x[rows][:, fitted])
        lost = [i for i in kept if i not in fitted]
        loadings = np.linalg.lstsq(design.x[rows][:, fitted], design.x[rows][:, lost])[0]
        for i in sorted({*lost, *np.compress((np.abs(loadings) > 1e-6).any(axis=1), fitted).tolist()} - {0}):
            reasons[i - 1] = _why_infinite(matrix.names[i - 1], matrix.values[design.order, i - 1], y)
    if fit is None:
        raise NotEstimable("the logistic model did not converge")
    return RegressionFit(matrix, math.inf, reasons, warnings, design, fitted, fit.params, fit.cov_params())


def _logit(y: Flags, x: Floats) -> tuple[Any, tuple[str, ...]]:
    """The fit, or None if it does not converge, and its warnings."""
    from statsmodels.discrete.discrete_model import Logit

    with captured_warnings() as warnings:
        try:
            fit = Logit(y.astype(float), x, check_rank=False).fit(method="newton", maxiter=50, disp=False)
        except np.linalg.LinAlgError:
            return None, ()
        converged = fit.mle_retvals["converged"] and np.isfinite(fit.fittedvalues).all()
    return fit if converged and fit.normalized_cov_params is not None else None, tuple(warnings)


def _overlapping(y: Flags, x: Floats) -> Flags:
    """The rows whose outcome no direction predicts perfectly (Albert and Anderson 1984)."""
    from scipy.optimize import linprog

    signed = np.where(y[:, None], x, -x)
    rows = np.ones(len(y), dtype=bool)
    while rows.any():
        distinct = np.unique(signed[rows], axis=0)
        best = linprog(-distinct.sum(axis=0), A_ub=-distinct, b_ub=np.zeros(len(distinct)), bounds=(-1, 1))
        if not best.success:
            raise NotEstimable("the logistic model did not converge")
        separated = rows & (signed @ best.x > 1e-6)
        if not separated.any():
            break
        rows &= ~separated
    return rows


def _dropped(matrix: ModelMatrix, kept: list[int]) -> dict[int, str]:
    reasons = {}
    for i, name in enumerate(matrix.names):
        if i + 1 not in kept:
            cause = (
                "collinear with earlier terms"
                if np.ptp(matrix.values[:, i])
                else "the same for every patient"
            )
            reasons[i] = f"{name} is {cause}, so it is left out of the model"
    return reasons


def _why_infinite(name: str, values: Floats, y: Flags) -> str:
    reason = f"{name} has no finite odds ratio (separation)"
    if np.isin(values, (0, 1)).all():
        inside, outside = y[values == 1], y[values == 0]
        if not (np.ptp(inside.astype(int)) and np.ptp(outside.astype(int))):
            counts = f"{inside.sum()} of {len(inside)} against {outside.sum()} of {len(outside)}"
            return f"{reason}: in one group no patient or every patient has the event ({counts})"
    return f"{reason}: alone or with other terms, it predicts some patients' outcome perfectly"
