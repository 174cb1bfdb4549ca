"""The hazard ratio within subgroups, with one interaction test for each factor."""

from functools import partial

from sap.analyses.recorder import INTERVAL, Recorder
from sap.analyses.samples import Sample, comparisons, left_out
from sap.derive.data import AnalysisData
from sap.plan.scope import ARM
from sap.stats.cox import likelihood_ratio
from sap.stats.estimate import Estimate, NotEstimable


def analyse(data: AnalysisData, out: Recorder) -> None:
    for pair, rows in comparisons(data, out, main_only=True):
        for name in pair.endpoint.subgroups:
            _factor(pair, name, rows.at(analysis="subgroup", variable=name))


def _factor(pair: Sample, name: str, out: Recorder) -> None:
    used = pair.complete([name])
    values = used.variables([name])[name]
    for level in values.cat.categories:
        group = used.where(values == level)
        rows = out.at(level=level, method=f"{pair.cox_method}, Wald interval")
        rows.add(n=len(group), events=int(group.event.sum()))
        control, treated = group.where(~group.treated), group.where(group.treated)
        rows.add(n_control=len(control), events_control=int(control.event.sum()))
        rows.add(n_experimental=len(treated), events_experimental=int(treated.event.sum()))
        rows.estimate("hr", partial(_log_hazard_ratio, group), INTERVAL, ratio=True)

    rows = out.at(method="Likelihood-ratio test of the interaction with treatment")
    rows.add(missing=len(pair) - len(used))
    with rows.attempt("p_interaction"):
        if values.nunique() < 2:
            raise NotEstimable("fewer than two levels have patients")
        test = likelihood_ratio(used.cox([name], interactions=[(ARM, name)]), used.cox([name]))
        cells = values[used.event].groupby(used.treated[used.event]).value_counts()
        sparse = (cells > 0).sum() < 2 * values.nunique()
        caution = ["A level has no events in one arm, so the test is approximate"] if sparse else []
        why = f"who are in none of its levels{' or have no stratum' * bool(pair.endpoint.strata)}"
        rows.add(p_interaction=test.p, notes=[*left_out(pair, used, why), *caution])


def _log_hazard_ratio(group: Sample) -> Estimate:
    return group.cox().coefficient(0, group.data.plan.methods.confidence)
