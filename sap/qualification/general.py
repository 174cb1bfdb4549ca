"""Summaries, proportions, tables, two-sample tests and regression against base R."""

import math
from functools import partial
from typing import Any

from sap.qualification.check import Check, Comparison
from sap.qualification.shipped import load_cases

_RELATIVE = 1e-7  # R's side of the score intervals and logistic fits is iterative
_ROUND_OFF = 1e-12  # absolute, for values that are zero

_REQUIREMENTS = {
    "describe": "Descriptive statistics",
    "clopper_pearson": "Exact interval of a proportion",
    "exact_upper_limit": "Exact one-sided limit of a proportion",
    "wilson": "Wilson interval of a proportion",
    "risk_difference": "Miettinen-Nurminen interval",
    "risk_difference_test": "Risk difference against a margin",
    "risk_ratio": "Risk ratio",
    "odds_ratio": "Odds ratio",
    "pearson_chi_square": "Pearson's chi-square test",
    "fisher_exact": "Fisher's exact test",
    "mann_whitney": "Mann-Whitney test",
    "welch": "Welch's t test",
    "logistic": "Logistic regression",
    "linear": "Analysis of covariance",
}


def checks() -> list[Check]:
    return checks_of(load_cases("general"))


def checks_of(answers: dict[str, Any]) -> list[Check]:
    """`answers` is what cases/general.R writes."""
    return [
        Check(_REQUIREMENTS[case["kind"]], case["id"], answers["source"], partial(_compare, case))
        for case in answers["cases"]
    ]


def _compare(case: dict[str, Any]) -> list[Comparison]:
    from sap.stats.estimate import NotEstimable

    try:
        obtained = _compute(case["kind"], case["args"])
    except NotEstimable:
        obtained = dict.fromkeys(case["expected"], math.nan)
    return [
        Comparison(
            name,
            expected,
            None if math.isnan(obtained[name]) else obtained[name],
            _RELATIVE * abs(expected or 0) + _ROUND_OFF,
        )
        for name, expected in case["expected"].items()
    ]


def _compute(kind: str, args: dict[str, Any]) -> dict[str, float]:
    from sap.stats import contingency, proportions, summaries, two_sample

    if kind in ("logistic", "linear"):
        return _regression(kind, **args)
    module = next(each for each in (contingency, proportions, summaries, two_sample) if kind in each.__all__)
    result = getattr(module, kind)(**args)
    if isinstance(result, float):
        return {"value": result}
    return result if isinstance(result, dict) else vars(result)


def _regression(kind: str, outcome: list[Any], covariates: dict[str, Any], level: float) -> dict[str, float]:
    import pandas as pd

    from sap.stats import regression
    from sap.stats.model_matrix import model_matrix

    frame = pd.DataFrame(covariates)
    frame = frame.astype({name: "category" for name in frame if frame[name].dtype == object})
    fit = getattr(regression, kind)(outcome, model_matrix(frame))
    values = {
        f"{i + 1} {part}": value
        for i in range(len(fit.matrix.columns))
        for part, value in vars(fit.coefficient(i, level)).items()
    }
    if kind == "linear":
        for arm, mean in regression.adjusted_means(fit, frame, "arm").items():
            values |= {f"mean {arm}": mean.value, f"se of mean {arm}": mean.se}
    return values
