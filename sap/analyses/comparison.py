"""The unadjusted comparison of two arms on a time-to-event endpoint, and the non-inferiority verdict."""

import math

from scipy.special import ndtr

from sap.analyses.recorder import Recorder
from sap.analyses.samples import Sample, comparisons, left_out
from sap.derive.data import AnalysisData
from sap.stats.aft import weibull_aft
from sap.stats.estimate import Estimate
from sap.stats.fine_gray import fine_gray
from sap.stats.incidence import gray_test
from sap.stats.logrank import log_rank
from sap.stats.ph_test import proportional_hazards

PH_METHOD = "Grambsch-Therneau score test on log time"


def analyse(data: AnalysisData, out: Recorder) -> None:
    for pair, rows in comparisons(data, out):
        _compare(pair, rows)


def _compare(pair: Sample, rows: Recorder) -> None:
    level = pair.data.plan.methods.confidence
    hazard_ratio(pair, rows)
    used = pair.complete()
    rows.at(analysis="log_rank", method=f"Log-rank test{pair.stratified}").test(
        lambda: log_rank(used.time, used.event, used.both_arms().treated, used.strata)
    )
    rows.at(analysis="proportional_hazards", method=PH_METHOD).test(
        lambda: proportional_hazards(used.cox())[1]
    )
    rows.at(analysis="aft_weibull", method="Weibull accelerated failure time model, Wald interval").estimate(
        "time_ratio",
        lambda: weibull_aft(pair.time, pair.event, pair.both_arms().treated, level=level).log_time_ratio,
        ratio=True,
    )
    if pair.endpoint.has_competing:
        rows.at(analysis="gray", method="Gray's test").test(
            lambda: gray_test(pair.time, pair.status, pair.both_arms().treated)
        )
        rows.at(analysis="fine_gray", method="Fine-Gray model, Breslow ties, robust Wald interval").estimate(
            "hr", lambda: fine_gray(pair.time, pair.status, pair.both_arms().treated, level=level), ratio=True
        )


def hazard_ratio(pair: Sample, rows: Recorder) -> Estimate | None:
    """Records the `cox` analysis, and returns the log hazard ratio if there is one."""
    used, margin = pair.complete(), pair.endpoint.margin
    rows = rows.at(analysis="cox", method=f"{pair.cox_method}, Wald interval")
    rows.add(n=len(used), events=int(used.event.sum()), notes=left_out(pair, used))
    if margin:
        rows.add(margin=margin)
    verdict = ("non_inferior", "p_non_inferiority") if margin else ()
    with rows.attempt("hr", "lower", "upper", "p", "log_hr", "se", *verdict):
        found = used.cox().coefficient(0, pair.data.plan.methods.confidence)
        rows.estimate("hr", lambda: found, ratio=True)
        rows.add(log_hr=found.value, se=found.se)
        if margin:
            distance = (found.value - math.log(margin)) / found.se
            rows.add(non_inferior=found.upper < math.log(margin), p_non_inferiority=ndtr(distance))
        return found
    return None
