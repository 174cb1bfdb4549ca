"""Continuous endpoints: summaries, the difference in means, and analysis of covariance."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from sap.analyses.outcomes import (
    Cases,
    cases,
    coefficients,
    count_subjects,
    count_used,
    treatment_effect,
    verdict,
)
from sap.analyses.recorder import INTERVAL, Recorder
from sap.derive.data import AnalysisData
from sap.plan.outcomes import Continuous, Outcome
from sap.plan.scope import ARM
from sap.stats.regression import RegressionFit, adjusted_means, linear
from sap.stats.student import StudentEstimate
from sap.stats.summaries import describe
from sap.stats.two_sample import mann_whitney, welch

ANCOVA = "Analysis of covariance"
RANKED_DIGITS = 12


def analyse(data: AnalysisData, out: Recorder) -> None:
    for everyone, rows in cases(data, Continuous, out):
        main_analysis(everyone, rows)
        for arm in data.plan.arms.names if everyone.endpoint.baseline else ():
            _baseline(
                everyone.of_arms(arm).known(), rows.at(analysis="summary", arm=arm, variable="baseline")
            )
        for pair, at_arm in everyone.pairs(rows) if everyone.endpoint.covariates else ():
            _terms(pair.complete(), at_arm)


def main_analysis(everyone: Cases[Continuous], out: Recorder) -> None:
    """Each arm's summary, and the differences with their tests and verdicts."""
    for arm in everyone.data.plan.arms.names:
        group = everyone.of_arms(arm)
        rows = group.into(out.at(arm=arm), "summary", "")
        count_subjects(group, rows)
        _summarise(group.values, rows, group.data.plan.methods.quantiles)
    for pair, rows in everyone.pairs(out):
        _compare(pair, rows)


def linear_model(used: Cases[Continuous]) -> RegressionFit:
    return linear(used.values, used.matrix())


def record_difference(
    endpoint: Outcome, rows: Recorder, compute: Callable[[], StudentEstimate], *, decides: bool
) -> None:
    difference = cache(compute)
    rows.estimate("difference", difference, ("se", "df", *INTERVAL, "p"))
    if decides:
        verdict(endpoint, rows, difference, lambda bound: difference().p_against(bound, endpoint.alternative))


def _summarise(values: np.ndarray, rows: Recorder, quantiles: int) -> None:
    summary = describe(values, quantiles=quantiles)
    del summary["n"], summary["missing"]
    quartiles = {name: summary.pop(name) for name in ("q1", "q3")}
    rows.add(why="Too few values", notes=(), **summary)
    rows.at(method=f"Quartiles of type {quantiles}").add(why="Too few values", notes=(), **quartiles)


def _baseline(known: Cases[Continuous], rows: Recorder) -> None:
    """In those who have the outcome."""
    values = known.covariates[known.endpoint.baseline].loc[known.rows.index].dropna().to_numpy()
    rows.add(n=len(values))
    _summarise(values, rows, known.data.plan.methods.quantiles)


def _compare(pair: Cases[Continuous], out: Recorder) -> None:
    endpoint = pair.endpoint
    rows = pair.into(out, "mean_difference", "Welch's t method")
    record_difference(
        endpoint, rows, lambda: welch(*pair.groups(), pair.level), decides=not endpoint.adjusted_decides
    )
    if "mann_whitney" in endpoint.tests:
        rows = pair.into(out, "mann_whitney", "Mann-Whitney test")
        with rows.attempt("w", "p"):
            found = mann_whitney(*_with_ties_restored(*pair.groups()))
            how, *cautions = found.notes
            rows.at(method=f"Mann-Whitney test, {how}").add(w=found.statistic, p=found.p, notes=cautions)
    if endpoint.covariates:
        used, rows = pair.complete(), pair.into(out, "ancova", ANCOVA)
        notes = count_used(pair, used, rows)
        record_difference(
            endpoint,
            rows,
            lambda: treatment_effect(linear_model(used), pair.level, notes),
            decides=endpoint.adjusted_decides,
        )


def _with_ties_restored(first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Equal changes, such as 0.3 − 0.1 and 0.4 − 0.2, differ in their last binary digits."""
    largest = max(np.abs(first).max(), np.abs(second).max()) or 1
    decimals = RANKED_DIGITS - int(np.ceil(np.log10(largest)))
    return np.round(first, decimals), np.round(second, decimals)


def _terms(used: Cases[Continuous], out: Recorder) -> None:
    fit = cache(lambda: linear_model(used))
    coefficients(used, fit, out.at(analysis="ancova", method=ANCOVA), "difference")
    means = cache(lambda: adjusted_means(fit(), used.model_frame(), ARM, used.level))
    for arm, treated in ((used.data.plan.arms.control, False), (out.key.arm, True)):
        rows = out.at(analysis="adjusted_mean", level=arm, method=ANCOVA)
        rows.estimate("mean", partial(lambda side: means()[side], treated), ("se", *INTERVAL))
