"""Residuals of a Cox model: proportional hazards, outliers and influence."""

from contextlib import suppress

import numpy as np

from sap.analyses.checked_model import CheckedModel, thinned
from sap.analyses.recorder import Recorder
from sap.stats.cox_residuals import deviance, dfbeta, scaled_schoenfeld
from sap.stats.estimate import NotEstimable
from sap.stats.lowess import lowess

POINTS_IN_A_PANEL = 250
POINTS_IN_A_WIDE_PANEL = 1200
POINTS_ON_A_LINE = 60


def record_residuals(model: CheckedModel, rows: Recorder) -> None:
    _schoenfeld(CheckedModel(model.pair, ()), rows.at(analysis="schoenfeld"))
    if model.covariates:
        _schoenfeld(model, rows.at(analysis="schoenfeld_adjusted"))
    _outliers(model, rows.at(analysis="residuals", method=model.method))


def record_scatter(rows: Recorder, x: np.ndarray, y: np.ndarray) -> None:
    """The series `points`, thinned, and `smooth`, which is of them all."""
    kept = thinned(x, y, POINTS_IN_A_PANEL)
    rows.series("points", x=x[kept], y=y[kept])
    with suppress(NotEstimable):  # a single value of x has no line
        distinct, smooth = lowess(x, y)
        shown = np.linspace(distinct[0], distinct[-1], POINTS_ON_A_LINE)
        shown = distinct if len(distinct) <= POINTS_ON_A_LINE else shown
        rows.series("smooth", x=shown, y=np.interp(shown, distinct, smooth))


def _schoenfeld(model: CheckedModel, rows: Recorder) -> None:
    """Against log time. `constant` is what a term's residuals scatter around under proportional hazards."""
    rows = rows.at(method=f"{model.method}, scaled Schoenfeld residuals")
    with rows.attempt("events"):
        found = scaled_schoenfeld(model.fit)
        rows.add(events=len(found.time), notes=model.fit.notes)
        for term, residuals in found.residuals.items():
            columns = int(np.isfinite(model.fit.coefficients[model.fit.matrix.terms[term]]).sum())
            rows.at(variable=term).add(constant=found.constant[term], columns=columns)
            record_scatter(rows.at(variable=term), found.transformed_time, residuals)


def _outliers(model: CheckedModel, rows: Recorder) -> None:
    model.record_size(rows)

    def by_observation(name: str, values: np.ndarray) -> None:
        observation = np.arange(1.0, len(values) + 1)
        kept = thinned(observation, values, POINTS_IN_A_WIDE_PANEL)
        rows.series(name, x=observation[kept], y=values[kept], event=model.used.event[kept])

    with rows.attempt("deviance_mean", "deviance_sd", "deviance_min", "deviance_max"):
        found = deviance(model.fit)
        rows.add(deviance_mean=found.mean(), deviance_sd=found.std(ddof=1))
        rows.add(deviance_min=found.min(), deviance_max=found.max())
        by_observation("deviance", found)
    with rows.attempt("dfbeta_min", "dfbeta_max", "dfbetas_largest"):
        se, found = model.fit.coefficient(0).se, dfbeta(model.fit)[:, 0]
        rows.add(dfbeta_min=found.min(), dfbeta_max=found.max(), dfbetas_largest=np.abs(found).max() / se)
        by_observation("dfbeta", found)
