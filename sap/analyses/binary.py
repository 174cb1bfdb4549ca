"""Binary endpoints: proportions, their comparison, and logistic regression."""

from contextlib import suppress
from functools import cache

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
from sap.plan.outcomes import Binary
from sap.stats.contingency import fisher_exact, pearson_chi_square, smallest_expected
from sap.stats.estimate import NotEstimable
from sap.stats.proportions import (
    clopper_pearson,
    odds_ratio,
    risk_difference,
    risk_difference_test,
    risk_ratio,
)
from sap.stats.regression import RegressionFit, logistic

SMALL_EXPECTED = 5


def analyse(data: AnalysisData, out: Recorder) -> None:
    for everyone, rows in cases(data, Binary, out):
        main_analysis(everyone, rows)
        for pair, at_arm in everyone.pairs(rows):
            _ratios(pair, at_arm)
            if pair.endpoint.adjust and rows.key.population == pair.endpoint.populations[0]:
                _adjusted(pair, at_arm)


def main_analysis(everyone: Cases[Binary], out: Recorder) -> None:
    """Each arm's proportion, and the differences with their tests and verdicts."""
    for arm in everyone.data.plan.arms.names:
        _proportion(everyone.of_arms(arm), out.at(arm=arm))
    for pair, rows in everyone.pairs(out):
        _difference(pair, rows)
        _tests(pair, rows)


def counts(pair: Cases[Binary]) -> tuple[int, int, int, int]:
    """Events and patients in the experimental arm, then in control."""
    first, second = pair.groups()
    return int(first.sum()), len(first), int(second.sum()), len(second)


def logistic_model(used: Cases[Binary]) -> RegressionFit:
    return logistic(used.values == 1, used.matrix())


def _proportion(group: Cases[Binary], out: Recorder) -> None:
    rows, known = group.into(out, "proportion", ""), group.known().values
    count_subjects(group, rows)
    rows.add(events=known.sum())
    rows.estimate("proportion", lambda: clopper_pearson(int(known.sum()), len(known), group.level), INTERVAL)


def _difference(pair: Cases[Binary], out: Recorder) -> None:
    rows = pair.into(out, "risk_difference", "Miettinen-Nurminen score method")
    difference = cache(lambda: risk_difference(*counts(pair), pair.level))
    rows.estimate("difference", difference)
    side = pair.endpoint.alternative
    verdict(pair.endpoint, rows, difference, lambda bound: risk_difference_test(*counts(pair), bound, side).p)


def _tests(pair: Cases[Binary], out: Recorder) -> None:
    def table() -> list[list[int]]:
        events1, n1, events0, n0 = counts(pair)
        return [[events1, n1 - events1], [events0, n0 - events0]]

    exact = "fisher" in pair.endpoint.test
    if "chi_square" in pair.endpoint.test:
        yates = pair.data.plan.methods.continuity_correction
        method = f"Pearson's chi-square test {'with' if yates else 'without'} continuity correction"
        pair.into(out, "chi_square", method).test(lambda: pearson_chi_square(table(), yates=yates))
        with suppress(NotEstimable):
            exact |= smallest_expected(table()) < SMALL_EXPECTED
    if exact:
        rows = pair.into(out, "fisher", "Fisher's exact test")
        with rows.attempt("p"):
            found = fisher_exact(table())
            rows.add(p=found.p, notes=found.notes)


def _ratios(pair: Cases[Binary], out: Recorder) -> None:
    rows = out.at(method="Wald intervals for ratios")
    rows.at(analysis="risk_ratio").estimate("ratio", lambda: risk_ratio(*counts(pair), pair.level), INTERVAL)
    rows.at(analysis="odds_ratio").estimate("ratio", lambda: odds_ratio(*counts(pair), pair.level), INTERVAL)


def _adjusted(pair: Cases[Binary], out: Recorder) -> None:
    used = pair.complete()
    fit = cache(lambda: logistic_model(used))
    rows = out.at(analysis="logistic", method="Logistic regression, Wald interval")
    notes = count_used(pair, used, rows)
    rows.add(events=used.values.sum())
    rows.estimate("odds_ratio", lambda: treatment_effect(fit(), pair.level, notes), ratio=True)
    coefficients(used, fit, rows, "odds_ratio", ratio=True)
