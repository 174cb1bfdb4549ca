"""The adjusted Cox model of a time-to-event endpoint, on complete cases."""

from collections.abc import Callable
from functools import cache, partial

from sap.analyses.comparison import PH_METHOD
from sap.analyses.recorder import Recorder
from sap.analyses.samples import Sample, comparisons, left_out
from sap.derive.data import AnalysisData
from sap.plan.scope import ARM
from sap.stats.cox import CoxFit
from sap.stats.estimate import Estimate, NotEstimable, Test
from sap.stats.ph_test import proportional_hazards


def analyse(data: AnalysisData, out: Recorder) -> None:
    for pair, rows in comparisons(data, out, main_only=True):
        if pair.endpoint.adjust:
            _adjusted(pair, rows)


def _adjusted(pair: Sample, out: Recorder) -> None:
    covariates, plan = pair.endpoint.adjust, pair.data.plan
    used = pair.complete(covariates)
    fit = cache(partial(used.cox, covariates))
    rows = out.at(analysis="cox_adjusted", method=f"{pair.cox_method}, adjusted, Wald interval")
    rows.add(n=len(used), notes=left_out(pair, used))
    rows.add(events=int(used.event.sum()), excluded=len(pair) - len(used))
    rows.estimate("hr", lambda: fit().coefficient(0, plan.methods.confidence), ratio=True)
    with rows.attempt("c_index", "parameters", "events_per_parameter"):
        rows.add(parameters=fit().df, events_per_parameter=fit().events / fit().df if fit().df else None)
        rows.add(c_index=fit().concordance())
    for name in covariates:
        for level in plan.scope.shape(name).levels[1:] or ("",):
            coefficient = partial(_coefficient, fit, used, name, level)
            rows.at(variable=name, level=level).estimate("hr", coefficient, ratio=True)

    tests = cache(lambda: proportional_hazards(fit()))

    def test_of(term: str) -> Test:
        if term not in tests()[0]:
            raise NotEstimable("the term has no coefficient in the model")
        return tests()[0][term]

    rows = out.at(analysis="proportional_hazards_adjusted", method=PH_METHOD)
    rows.test(lambda: tests()[1])
    for name in (ARM, *covariates):
        rows.at(variable=name).test(partial(test_of, name))


def _coefficient(fit: Callable[[], CoxFit], used: Sample, name: str, level: str) -> Estimate:
    """A covariate's log hazard ratio: per unit, or for a level against the declared reference."""
    model, plan = fit(), used.data.plan
    for needed in (plan.scope.shape(name).levels[0], level) if level else ():
        if needed not in model.matrix.levels[name]:
            raise NotEstimable(f"no patient in the model has {name} {needed}")
    column = next(i for i in model.matrix.terms[name] if (model.matrix.columns[i].level or "") == level)
    found = model.coefficient(column, plan.methods.confidence)
    # The model's notes stand once, beside the treatment.
    return Estimate(found.value, found.se, found.lower, found.upper, found.p)
