"""The adjusted hazard ratio with missing covariates multiply imputed."""

import math
from functools import partial

import numpy as np
import pandas as pd

from design.runner import run_chunks
from sap.analyses.checked_model import CheckedModel, seed_for
from sap.analyses.recorder import Recorder
from sap.analyses.samples import Sample
from sap.derive.time_to_event import COMPETING
from sap.plan.diagnostics import Imputation
from sap.plan.scope import ARM
from sap.stats.cox import cox
from sap.stats.estimate import NotEstimable
from sap.stats.imputation import impute, nelson_aalen, pool
from sap.stats.model_matrix import model_matrix

CHUNK = 5  # imputations; the draws depend on it
WORTH_THREADS = 5_000  # patients; with fewer, threads only queue for the interpreter
_POOLED = ("log_hr", "se", "df", "missing_information", "monte_carlo_se")


def record_imputation(model: CheckedModel, settings: Imputation, out: Recorder) -> None:
    pair, level = model.pair, model.pair.data.plan.methods.confidence
    method = f"{model.method}, multiple imputation by chained equations, Rubin's rules"
    rows = out.at(analysis="cox_imputed", method=method)
    frame = pair.model_frame(list(dict.fromkeys([*model.covariates, *pair.endpoint.strata])))
    incomplete = len(pair) - len(model.used)
    rows.add(n=len(pair), events=int(pair.event.sum()), incomplete=incomplete)
    rows.add(imputations=settings.imputations if incomplete else 0)
    for name in frame.columns[1:]:
        rows.at(variable=name).add(missing=int(frame[name].isna().sum()))
    with rows.attempt("hr", "lower", "upper", "p", *_POOLED):
        if not incomplete:
            raise NotEstimable("no covariate is missing, so there is nothing to impute")
        if not pair.both_arms().event.any():
            raise NotEstimable("there are no events")
        chunks = run_chunks(
            partial(_imputed_fits, pair, _with_auxiliaries(pair, frame)),
            settings.imputations,
            seed=seed_for(pair, rows),
            chunk_size=CHUNK,
            workers=None if len(pair) >= WORTH_THREADS else 1,
            threads=True,
            progress=partial(out.progress, f"Imputing covariates: {rows.key.endpoint}"),
        )
        fits = [fit for chunk in chunks for fit in chunk]
        if reasons := [fit for fit in fits if isinstance(fit, str)]:
            raise NotEstimable(f"in {len(reasons)} of {len(fits)} imputed data sets, {reasons[0]}")
        log_hr, se, df = np.array(fits).T
        pooled = pool(log_hr, se, df=df.min(), level=level)
        rows.estimate("hr", lambda: pooled, ratio=True)
        rows.add(log_hr=pooled.value, se=pooled.se, df=pooled.df)
        rows.add(missing_information=pooled.missing_information)
        rows.add(monte_carlo_se=log_hr.std(ddof=1) / math.sqrt(len(log_hr)))


def _with_auxiliaries(pair: Sample, frame: pd.DataFrame) -> pd.DataFrame:
    """Each cause's indicator and hazard, under numbers for names, which no variable can have."""
    frame = frame.copy()
    for happened in (pair.event, pair.status == COMPETING):
        if happened.any():
            frame[frame.shape[1]] = happened
            frame[frame.shape[1]] = nelson_aalen(pair.time, happened)
    return frame


def _imputed_fits(
    pair: Sample, frame: pd.DataFrame, rng: np.random.Generator, count: int
) -> list[tuple[float, float, int] | str]:
    """For each completed data set: the log hazard ratio, its SE and degrees of freedom, or why not."""
    fits: list[tuple[float, float, int] | str] = []
    names, ties = list(pair.endpoint.strata), pair.data.plan.methods.ties
    for completed in impute(frame, seed=rng.integers(2**32, size=4).tolist(), imputations=count):
        strata = completed.groupby(names, observed=True).ngroup().to_numpy() if names else None
        try:
            matrix = model_matrix(completed[[ARM, *pair.endpoint.adjust]])
            fit = cox(pair.time, pair.event, matrix, strata=strata, ties=ties)
            found = fit.coefficient(0)
            fits.append((found.value, found.se, max(fit.events - fit.df, 1)))  # as mice counts them
        except NotEstimable as reason:
            fits.append(str(reason))
    return fits
