"""Whether numeric covariates act linearly, and the model with splines for those that do not."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from sap.analyses.checked_model import CheckedModel
from sap.analyses.recorder import Recorder
from sap.analyses.residuals import POINTS_ON_A_LINE, record_scatter
from sap.plan.diagnostics import Linearity
from sap.stats.cox import nonlinearity
from sap.stats.cox_residuals import martingale
from sap.stats.estimate import NotEstimable, normal_quantile
from sap.stats.splines import spline_basis

METHOD = "Wald test of a restricted cubic spline's non-linear terms, the other covariates linear"


def record_linearity(linear: CheckedModel, settings: Linearity, out: Recorder) -> None:
    splines = {}
    for name in _numeric(linear):
        rows = out.at(analysis="linearity", variable=name, method=METHOD)
        with suppress(NotEstimable):  # the test below records why
            record_scatter(rows, linear.frame[name].to_numpy(dtype=float), martingale(linear.fit))
        with rows.attempt("chisq", "df", "p", "nonlinear"):
            fit = replace(linear, splines={name: settings.knots}).fit
            test = nonlinearity(fit, name)
            rows.add(chisq=test.statistic, df=test.df, p=test.p, notes=test.notes)
            rows.add(nonlinear=test.p < settings.alpha)
            for number, knot in enumerate(fit.matrix.knots[name], 1):
                rows.at(level=str(number)).add(knot=knot)
            if test.p < settings.alpha:
                splines[name] = settings.knots
    if splines:
        _refit(linear, replace(linear, splines=splines), out.at(analysis="cox_splines"))


def with_adopted_splines(linear: CheckedModel, settings: Linearity | None, out: Recorder) -> CheckedModel:
    """The model for prediction, by the tests that `record_linearity` has recorded."""
    if not (settings and settings.adopt):
        return linear
    tests = out.at(analysis="linearity")
    failed = [name for name in _numeric(linear) if tests.at(variable=name).value("nonlinear")]
    return replace(linear, splines=dict.fromkeys(failed, settings.knots))


def _numeric(model: CheckedModel) -> list[str]:
    return [name for name in model.covariates if model.pair.data.plan.scope.shape(name).kind == "number"]


def _refit(linear: CheckedModel, model: CheckedModel, out: Recorder) -> None:
    level = model.pair.data.plan.methods.confidence
    rows = out.at(method=f"{model.method}, Wald interval")
    model.record_size(rows)
    rows.estimate("hr", lambda: model.fit.coefficient(0, level), ratio=True)
    with rows.attempt("parameters"):
        rows.add(parameters=model.fit.df)
    for name in model.splines:
        shape = rows.at(variable=name)
        with shape.attempt("reference"):
            _shape(linear, model, name, normal_quantile(level), shape)


def _shape(linear: CheckedModel, model: CheckedModel, name: str, z: float, rows: Recorder) -> None:
    """The log hazard ratio against the median, over the covariate's range."""
    fit, values = model.fit, model.frame[name].to_numpy(dtype=float)
    columns, knots = fit.matrix.terms[name], fit.matrix.knots[name]
    beta = np.array([fit.coefficient(column).value for column in columns])
    median = np.median(values)
    x = np.union1d(np.linspace(values.min(), values.max(), POINTS_ON_A_LINE), [median])
    contrast = spline_basis(x, knots) - spline_basis(np.array([median]), knots)
    variance = np.einsum("ij,jk,ik->i", contrast, fit.covariance[np.ix_(columns, columns)], contrast)
    y, reach = contrast @ beta, z * np.sqrt(np.maximum(variance, 0))
    slope = linear.fit.coefficients[linear.fit.matrix.terms[name][0]]
    rows.add(reference=median)
    rows.series("shape", x=x, y=y, lower=y - reach, upper=y + reach, linear=slope * (x - median))
