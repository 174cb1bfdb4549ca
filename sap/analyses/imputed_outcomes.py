"""Multiple imputation of a binary or continuous endpoint and its covariates."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from sap.analyses.binary import counts, logistic_model
from sap.analyses.continuous import linear_model, record_difference
from sap.analyses.outcomes import Cases
from sap.analyses.recorder import Recorder
from sap.plan.outcomes import Binary, Continuous, Outcome
from sap.stats.estimate import NotEstimable
from sap.stats.imputation import Pooled, impute, pool
from sap.stats.student import StudentEstimate
from sap.stats.two_sample import welch

_OUTCOME = "the outcome"

Imputed = Callable[[str], list[Cases[Any]]]  # for an experimental arm, its pair's completed data sets


def imputer(eligible: Cases[Outcome], name: str, auxiliary: Sequence[str], imputations: int) -> Imputed:
    """Each arm is imputed by itself, so that no arm's model is forced on another."""
    plan = eligible.data.plan
    covariates = list(eligible.endpoint.covariates)
    predictors = eligible.data.frame(dict.fromkeys([*covariates, *auxiliary]))

    @cache
    def of_arm(arm: str) -> list[pd.DataFrame]:
        rows = eligible.of_arms(arm).rows
        if rows.empty:
            raise NotEstimable("an arm has no patients to analyse")
        frame = predictors.loc[rows.index].assign(**{_OUTCOME: rows["value"]})
        seed = [plan.seed, plan.arms.names.index(arm), *name.encode()]
        return impute(frame, seed=seed, imputations=imputations)

    @cache
    def of_pair(arm: str) -> list[Cases[Any]]:
        pair = eligible.of_arms(plan.arms.control, arm)
        frames = map(pd.concat, zip(of_arm(plan.arms.control), of_arm(arm), strict=True))
        return [
            replace(pair, rows=pair.rows.assign(value=frame[_OUTCOME]), covariates=frame[covariates])
            for frame in frames
        ]

    return of_pair


def multiple_imputation(eligible: Cases[Outcome], imputed: Imputed, imputations: int, out: Recorder) -> None:
    endpoint, arms = eligible.endpoint, eligible.data.plan.arms
    method = f"Rubin's rules over {imputations} imputations"
    for arm in arms.experimental:
        rows = out.at(arm=arm, method=method)
        for each in (arm, arms.control):
            at = rows.at(analysis="missing_imputed_mean", level=each)
            at.add(n=len(eligible.of_arms(each).rows))
            with at.attempt("mean"):
                values = np.concatenate([pair.groups()[each != arm] for pair in imputed(arm)])
                at.add(mean=math.fsum(values) / len(values))
        adjusted_decides = isinstance(endpoint, Continuous) and endpoint.adjusted_decides
        binary = isinstance(endpoint, Binary)
        unadjusted = cache(partial(_pooled, imputed, arm, _risk_difference if binary else _mean_difference))
        at = rows.at(analysis="missing_imputed_difference")
        record_difference(endpoint, at, unadjusted, decides=not adjusted_decides)
        with at.attempt("missing_information"):
            at.add(missing_information=unadjusted().missing_information)
        if not endpoint.covariates:
            continue
        if binary:
            rows.at(analysis="missing_imputed_logistic").estimate(
                "odds_ratio", partial(_pooled, imputed, arm, _log_odds_ratio), ratio=True
            )
        else:
            adjusted = partial(_pooled, imputed, arm, _adjusted_difference)
            record_difference(
                endpoint, rows.at(analysis="missing_imputed_ancova"), adjusted, decides=adjusted_decides
            )


def _pooled(imputed: Imputed, arm: str, estimate: Callable[[Cases[Any]], StudentEstimate]) -> Pooled:
    pairs = imputed(arm)
    found = [estimate(pair) for pair in pairs]
    df = min(each.df for each in found)
    return pool([each.value for each in found], [each.se for each in found], df=df, level=pairs[0].level)


def _risk_difference(pair: Cases[Binary]) -> StudentEstimate:
    """With the Wald standard error, as a score interval has none to pool."""
    events1, n1, events0, n0 = counts(pair)
    risk1, risk0 = events1 / n1, events0 / n0
    return StudentEstimate(risk1 - risk0, math.sqrt(risk1 * (1 - risk1) / n1 + risk0 * (1 - risk0) / n0))


def _mean_difference(pair: Cases[Continuous]) -> StudentEstimate:
    return welch(*pair.groups())


def _log_odds_ratio(pair: Cases[Binary]) -> StudentEstimate:
    return logistic_model(pair).coefficient(0)


def _adjusted_difference(pair: Cases[Continuous]) -> StudentEstimate:
    return linear_model(pair).coefficient(0)
