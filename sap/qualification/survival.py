"""The time-to-event methods against R on real trials. cases/survival.R has the same sections."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sap.qualification.check import Check, Comparison
from sap.qualification.shipped import load_cases
from sap.stats import cox_residuals
from sap.stats.aft import weibull_aft
from sap.stats.cox import CoxFit, cox, cox_score, likelihood_ratio, nonlinearity
from sap.stats.curves import at_risk, kaplan_meier
from sap.stats.estimate import Estimate, NotEstimable, Test
from sap.stats.fine_gray import fine_gray
from sap.stats.incidence import cumulative_incidence, gray_test
from sap.stats.logrank import log_rank
from sap.stats.lowess import lowess
from sap.stats.model_matrix import model_matrix
from sap.stats.ph_test import Transform, proportional_hazards

__all__ = ["checks"]

RELATIVE = 1e-6  # a hundredth of what the product promises
NEAR_ZERO = 1e-8  # absolute, for what is zero but for round-off; p values get no such allowance

Values = Mapping[str, Iterable[float]]


class PValue(float):
    """Compared relatively however small it is."""


class Trial:
    """One case's data. Each public method gives our values for the section of that name."""

    def __init__(self, case: Mapping[str, Any]) -> None:
        self.case, self.rows, self.landmarks = case, case["rows"], case["landmarks"]
        self.time, self.status, self.treated = (np.array(case[key]) for key in ("time", "status", "treated"))
        self.event, self.strata = self.status == 1, case.get("stratum")
        self.comparisons = {"arms": self.treated, "groups": case["group"]}
        frame = pd.DataFrame({"treated": self.treated, **case["covariates"]})
        self.frame = frame.astype(dict.fromkeys(frame.select_dtypes(object), "category"))

    def curves(self) -> Values:
        values = {}
        for interval in ("log-log", "log", "plain"):
            curve = kaplan_meier(self.time, self.event, interval=interval)
            points, median = [curve.at(t) for t in self.landmarks], curve.median()
            values[f"{interval} limits"] = [p.lower for p in points] + [p.upper for p in points]
            values[f"{interval} median"] = [median.value, median.lower, median.upper]
        mean = curve.restricted_mean(max(self.landmarks))
        return values | {
            "survival": [p.value for p in points],
            "se": [p.se for p in points],
            "at risk": [at_risk(self.time, t) for t in self.landmarks],
            "restricted mean": [mean.value, mean.se],
        }

    def log_rank(self) -> Values:
        tests = {
            name: log_rank(self.time, self.event, by, self.strata) for name, by in self.comparisons.items()
        }
        return {name: _test(test) for name, test in tests.items()}

    def incidence(self) -> Values:
        points = [cumulative_incidence(self.time, self.status).at(t) for t in self.landmarks]
        return {"incidence": [p.value for p in points], "se": [p.se for p in points]}

    def gray(self) -> Values:
        tests = {
            name: gray_test(self.time, self.status, by, self.strata) for name, by in self.comparisons.items()
        }
        return {name: _test(test) for name, test in tests.items()}

    def fine_gray(self) -> Values:
        return {"log ratio": _wald(fine_gray(self.time, self.status, self.treated))}

    def weibull(self) -> Values:
        fit = weibull_aft(self.time, self.event, self.treated)
        return {
            "log time ratio": _wald(fit.log_time_ratio),
            "shape": [fit.shape.value, fit.shape.se],
            "intercept": [fit.intercept],
            "log likelihood": [fit.log_likelihood],
        }

    def cox(self) -> Values:
        fit = self._fit(self.frame)
        value, se, p = zip(*map(_wald, _each_column(fit, CoxFit.coefficient)), strict=True)
        summary = {"log likelihood": [fit.log_likelihood], "concordance": [fit.concordance()]}
        return {"coefficients": value, "se": se, "p": p, **summary}

    def score(self) -> Values:
        log_hr = math.log(1.3)
        pair = cox_score(self.time, self.event, self.treated, log_hr, self.strata, self.case["ties"])
        return {"at a ratio of 1.3": pair}

    def interaction(self) -> Values:
        frame = self.frame.iloc[:, :2]
        test = likelihood_ratio(self._fit(frame, interactions=[tuple(frame)]), self._fit(frame))
        return {"likelihood ratio": _test(test)}

    def proportional_hazards(self) -> Values:
        fit = self._fit(self.frame)
        transforms: list[Transform] = ["km", "rank", "identity"]
        if self.time[self.event].min() > 0:
            transforms.append("log")
        values: dict[str, list[float]] = {}
        for transform in transforms:
            terms, overall = proportional_hazards(fit, transform)
            values[transform] = [value for test in (*terms.values(), overall) for value in _test(test)]
        return values

    def residuals(self) -> Values:
        fit = self._fit(self.frame)
        settled = math.nan if fit.solution.infinite.any() else 1  # R stops short of these two limits
        by_patient = {
            "predictor": fit.linear_predictor * settled,
            "martingale": cox_residuals.martingale(fit),
            "deviance": cox_residuals.deviance(fit) * settled,
            "score": cox_residuals.score_residuals(fit),
            "dfbeta": cox_residuals.dfbeta(fit),
        }
        robust = [estimate.se for estimate in _each_column(fit, cox_residuals.robust_coefficient)]
        return {"robust se": robust, **{name: rows[: self.rows].ravel() for name, rows in by_patient.items()}}

    def schoenfeld(self) -> Values:
        scaled = cox_residuals.scaled_schoenfeld(self._fit(self.frame), "km")
        residuals = np.concatenate([term[: self.rows] for term in scaled.residuals.values()])
        return {"time": scaled.transformed_time[: self.rows], "residuals": residuals}

    def prediction(self) -> Values:
        fit = self._fit(self.frame)
        last = pd.Series(self.time).groupby(np.array(self.strata or [0] * fit.n)).max()
        horizon = min(self.landmarks[1], *last)
        curves = cox_residuals.baseline_hazard(fit).values()
        return {
            "baseline hazard": [c.cumulative_hazard[c.time <= horizon].max(initial=0) for c in curves],
            "survival": cox_residuals.predicted_survival(fit, horizon)[: self.rows],
        }

    def spline(self) -> Values:
        name, values = self.case["spline"], {}
        for count in (3, 4, 5):
            fit = self._fit(self.frame[["treated", name]], splines={name: count})
            test = _test(nonlinearity(fit, name))
            values[f"{count} knots"] = [*fit.matrix.knots[name], *fit.coefficients, *test]
        return values

    def smooth(self) -> Values:
        return {"lowess": lowess(self.frame[self.case["spline"]], self.time)[1][: self.rows]}

    def _fit(self, frame: pd.DataFrame, **terms: Any) -> CoxFit:
        matrix = model_matrix(frame, **terms)
        return cox(self.time, self.event, matrix, strata=self.strata, ties=self.case["ties"])


REQUIREMENTS = {
    "curves": "Kaplan-Meier landmarks, median and restricted mean",
    "log_rank": "Log-rank test",
    "incidence": "Cumulative incidence",
    "gray": "Gray's test",
    "fine_gray": "Fine-Gray model",
    "weibull": "Weibull accelerated failure time model",
    "cox": "Cox model and concordance",
    "score": "Cox score at a given hazard ratio",
    "interaction": "Likelihood-ratio test of interaction",
    "proportional_hazards": "Test of proportional hazards",
    "residuals": "Cox residuals and robust standard errors",
    "schoenfeld": "Scaled Schoenfeld residuals",
    "prediction": "Baseline hazard and predicted survival",
    "spline": "Restricted cubic splines",
    "smooth": "Lowess",
}


def checks() -> list[Check]:
    reference = load_cases("survival")
    return [
        Check(requirement, f"{case['name']} {section}", reference["source"], partial(compare, case, section))
        for case in reference["cases"]
        for section, requirement in REQUIREMENTS.items()
        if section in case["expected"]
    ]


def compare(case: Mapping[str, Any], section: str) -> list[Comparison]:
    """A section that R could not compute must be not estimable here too."""
    expected = case["expected"].get(section)
    try:
        obtained = getattr(Trial(case), section)()
    except NotEstimable as reason:
        return [Comparison(f"{section} ({reason})", "estimable" if expected else None, None)]
    if not expected:
        return [Comparison(section, None, "estimable")]
    comparisons = []
    for quantity, references in expected.items():
        values = list(obtained[quantity])
        if len(values) != len(references):
            comparisons.append(Comparison(f"length of {quantity}", len(references), len(values)))
            continue
        for i, (reference, value) in enumerate(zip(references, values, strict=True), start=1):
            tolerance = RELATIVE * abs(reference or 0) + (0 if isinstance(value, PValue) else NEAR_ZERO)
            ours = None if math.isnan(value) else float(value)
            comparisons.append(Comparison(f"{quantity} [{i}]", reference, ours, tolerance))
    return comparisons


def _each_column(fit: CoxFit, estimate: Callable[[CoxFit, int], Estimate]) -> list[Estimate]:
    return [Estimate(math.nan) if i in fit.reasons else estimate(fit, i) for i in range(len(fit.scale))]


def _wald(estimate: Estimate) -> list[float]:
    return [estimate.value, estimate.se, PValue(estimate.p)]


def _test(test: Test) -> list[float]:
    return [test.statistic, test.df, PValue(test.p)]
