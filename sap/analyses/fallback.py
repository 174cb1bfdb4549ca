"""The path from the Cox model, through the Weibull model, to restricted means."""

import json

from sap.analyses.checked_model import thinned
from sap.analyses.recorder import Recorder
from sap.analyses.residuals import POINTS_IN_A_PANEL
from sap.analyses.samples import Sample
from sap.plan.diagnostics import Fallback
from sap.stats.aft import weibull_aft

COX, WEIBULL, RESTRICTED_MEAN = 1, 2, 3


def record_fallback(pair: Sample, settings: Fallback, out: Recorder) -> None:
    """Reads the test and the estimates that the comparison has recorded; `step` is where the path ends."""
    _weibull(pair, out.at(analysis="weibull_fit", method="Weibull accelerated failure time model"))
    rows = out.at(analysis="fallback")
    p = out.at(analysis="proportional_hazards").value("p")
    judgement = settings.weibull_fit.get(rows.key.arm)
    untested = "Proportional hazards could not be tested"
    rows.add(proportional=None if p is None else p >= settings.alpha, why=untested)
    rows.add(weibull_adequate=judgement == "adequate" if judgement else None, why="Not recorded in the plan")
    if p is None:
        rows.add(step=None, why=untested)
    elif p >= settings.alpha:
        rows.add(step=COX)
    elif judgement == "poor" or out.at(analysis="aft_weibull").value("time_ratio") is None:
        rows.add(step=RESTRICTED_MEAN)
    elif judgement:
        rows.add(step=WEIBULL)
    else:
        rows.add(step=None, why="The plan records no judgement of the Q-Q plot")
        arm = json.dumps(rows.key.arm, ensure_ascii=False)
        out.warnings.append(
            f"Hazards are not proportional for {rows.key.endpoint} in arm {rows.key.arm}, so both the "
            "Weibull model and restricted means are shown. Judge the Q-Q plot, then set "
            f"endpoints.{rows.key.endpoint}.diagnostics.fallback.weibull_fit to {{{arm}: adequate}} or "
            f"{{{arm}: poor}}."
        )


def _weibull(pair: Sample, rows: Recorder) -> None:
    with rows.attempt("shape", "lower", "upper"):
        level = pair.data.plan.methods.confidence
        fit = weibull_aft(pair.time, pair.event, pair.both_arms().treated, level=level)
        rows.add(shape=fit.shape.value, lower=fit.shape.lower, upper=fit.shape.upper)
        for name, (x, y) in {
            "control": (fit.control.fitted, fit.control.observed),
            "experimental": (fit.treated.fitted, fit.treated.observed),
            "paired": (fit.paired_quantiles[:, 0], fit.paired_quantiles[:, 1]),
        }.items():
            kept = thinned(x, y, POINTS_IN_A_PANEL)
            rows.series(name, x=x[kept], y=y[kept])
