"""The score test of proportional hazards (Grambsch and Therneau 1994), as R's `cox.zph` since 3.0."""

from typing import Literal

import numpy as np

from sap.stats.cox import CoxFit
from sap.stats.cox_solver import NO_INFORMATION, independent_columns
from sap.stats.curves import kaplan_meier
from sap.stats.estimate import NotEstimable, Test, chi_square
from sap.stats.follow_up import Floats
from sap.stats.risk_sets import PartialLikelihood, RiskSets

__all__ = ["proportional_hazards"]

Transform = Literal["log", "km", "rank", "identity"]


def proportional_hazards(fit: CoxFit, transform: Transform = "log") -> tuple[dict[str, Test], Test]:
    """Tests adding covariate × g(time): for each term, and for all at once.

    A term about which the fit knows nothing has no test, and the notes of the others say why.
    """
    likelihood, free = fit.solution.likelihood, fit.solution.free
    if not len(free):
        raise NotEstimable("; ".join(fit.notes) or "the model has no covariates")
    g = transformed_times(likelihood.sets, transform)
    if np.ptp(g) == 0:
        raise NotEstimable("all events occur at one time, so no change over time can be tested")
    g = (g - g.mean()) / g.std()
    # Columns with infinite coefficients are kept: a contrast among them may still be known.
    beta = np.zeros(len(fit.scale))
    beta[free] = likelihood.beta
    x = ((fit.matrix.values[likelihood.sets.order] - fit.centre) / fit.scale).T
    whole = PartialLikelihood(likelihood.sets, np.ascontiguousarray(x), beta)
    score, cross = whole.score(g), whole.information(g)[free]
    # What is known about the time-varying part once the constant coefficients are estimated.
    variance = whole.information(g**2) - cross.T @ np.linalg.solve(likelihood.information(), cross)
    floor = NO_INFORMATION * fit.events
    if len(independent_columns(variance, floor)) < len(free):
        raise NotEstimable("there are too few events at distinct times to test a change in every term")

    def test(columns: list[int]) -> Test | None:
        counted = np.array(columns)[~fit.solution.aliased[columns]]
        tested = counted[independent_columns(variance[np.ix_(counted, counted)], floor)]
        if not len(tested):
            return None
        statistic = score[tested] @ np.linalg.solve(variance[np.ix_(tested, tested)], score[tested])
        return chi_square(float(statistic), len(counted), fit.notes)

    overall = test(list(range(len(beta))))
    assert overall is not None  # some column is free
    return {term: result for term, columns in fit.matrix.terms.items() if (result := test(columns))}, overall


def transformed_times(sets: RiskSets, transform: Transform) -> Floats:
    """g(time) at each event. Ranks and the Kaplan-Meier curve are of all patients, across strata."""
    times = sets.time[sets.events]
    if transform == "identity":
        return times
    if transform == "log":
        if times.min() == 0:
            raise NotEstimable("an event occurs at time zero, which has no logarithm")
        return np.log(times)
    if transform == "rank":
        ordered = np.sort(sets.time)
        return (np.searchsorted(ordered, times) + np.searchsorted(ordered, times, side="right") + 1) / 2
    if transform == "km":
        curve = kaplan_meier(sets.time, sets.event)
        return 1 - curve.estimate[np.searchsorted(curve.time[1:], times)]
    raise ValueError(f"transform must be log, km, rank or identity, not {transform!r}")
