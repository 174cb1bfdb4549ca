"""Checks of a time-to-event endpoint's Cox models."""

from sap.analyses.checked_model import diagnosed
from sap.analyses.fallback import record_fallback
from sap.analyses.imputed_covariates import record_imputation
from sap.analyses.linearity import record_linearity
from sap.analyses.recorder import Recorder
from sap.analyses.residuals import record_residuals
from sap.derive.data import AnalysisData


def analyse(data: AnalysisData, out: Recorder) -> None:
    for model, settings, rows in diagnosed(data, out):
        if settings.residuals:
            record_residuals(model, rows)
        if settings.fallback:
            record_fallback(model.pair, settings.fallback, rows)
        if settings.linearity:
            record_linearity(model, settings.linearity, rows)
        if settings.imputation:
            record_imputation(model, settings.imputation, rows)
