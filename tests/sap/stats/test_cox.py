import math
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

from sap.stats.cox import cox, cox_score, likelihood_ratio, wald_test
from sap.stats.estimate import NotEstimable, captured_warnings
from tests.sap.stats.sixteen import EVENT, SITE, STATUS, TIME, TREATED, arm_model, matrix, printed, yes

AGE = np.array([61, 70, 55, 48, 66, 59, 73, 52, 64, 45, 68, 57, 71, 50, 62, 54])


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, (-0.6365084, 0.682413)),
        ({"ties": "breslow"}, (-0.6016617, 0.6822662)),
        ({"strata": SITE}, (-0.5813891, 0.6827506)),
    ],
)
def test_ties_and_strata(options, expected):
    estimate = arm_model(**options).coefficient("treated")
    assert (estimate.value, estimate.se) == printed(expected)


def test_efron_fit_is_that_of_lifelines():
    from lifelines import CoxPHFitter

    frame = pd.DataFrame({"time": TIME, "event": EVENT, "site": SITE, "treated": TREATED, "age": AGE})
    with captured_warnings():
        theirs = CoxPHFitter().fit(frame, "time", "event", strata="site", fit_options={"precision": 1e-12})
    ours = cox(TIME, EVENT, matrix(treated=TREATED, age=AGE), strata=SITE)
    assert ours.coefficients == pytest.approx(theirs.params_.to_numpy(), rel=1e-4)
    assert ours.log_likelihood == pytest.approx(theirs.log_likelihood_)


def test_breslow_fit_and_concordance_are_those_of_statsmodels_and_scikit_survival():
    from sksurv.metrics import concordance_index_censored
    from statsmodels.duration.hazard_regression import PHReg

    ours = cox(TIME, EVENT, matrix(treated=TREATED, age=AGE), ties="breslow")
    theirs = PHReg(TIME, ours.matrix.values, EVENT.astype(int), ties="breslow").fit()
    assert ours.coefficients == pytest.approx(theirs.params)
    assert ours.covariance == pytest.approx(theirs.cov_params())
    assert ours.concordance() == pytest.approx(
        concordance_index_censored(EVENT, TIME, ours.linear_predictor)[0]
    )


def test_reference_arm_is_the_declared_one_and_not_the_first_in_the_alphabet():
    arm = pd.Categorical(np.where(TREATED, "experimental", "standard"), ["standard", "experimental"])
    assert cox(TIME, EVENT, matrix(arm=arm)).coefficient("arm=experimental").value == printed(-0.6365084)


def test_status_code_is_not_taken_for_an_event():
    with pytest.raises(ValueError, match="event must be boolean"):
        cox(TIME, STATUS, matrix(treated=TREATED))


def test_level_is_two_sided():
    wide, narrow = (arm_model().coefficient(0, level) for level in (0.95, 0.9))
    assert np.exp([wide.upper, narrow.upper]) == printed([2.01576, 1.625737])
    assert ndtr((wide.value - math.log(1.5)) / wide.se) == printed(0.0633935)


def test_arm_without_events_has_a_score_test_but_no_ratio():
    time, event, treated = np.arange(1, 7), yes("101010"), yes("010101")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # as lifelines does to the whole process
        fit = cox(time, event, matrix(treated=treated))
    with pytest.raises(NotEstimable, match=r"treated has no finite hazard ratio.*0 of 3 against 3 of 3"):
        fit.coefficient(0)
    score, information = cox_score(time, event, treated)
    assert score**2 / information == pytest.approx(3)
    # Each risk set is half treated, so at a ratio of 2 each event is expected there with probability 2/3.
    assert cox_score(time, event, treated, math.log(2)) == pytest.approx((-2, 3 * 2 / 9))


def test_events_in_both_arms_can_still_be_monotone():
    with pytest.raises(NotEstimable, match="no events while the other is at risk"):
        cox([1, 2, 3, 4], yes("1111"), matrix(treated=yes("0011"))).coefficient(0)


def test_number_that_orders_the_events_perfectly_has_no_coefficient():
    fit = cox(np.arange(30), np.ones(30, dtype=bool), matrix(marker=-np.sqrt(np.arange(30))))
    assert "separates the events" in fit.notes[0]
    assert (fit.log_likelihood, fit.concordance()) == pytest.approx((0, 1))


@pytest.mark.parametrize("levels", [["usual", "spared"], ["spared", "usual"]])
def test_level_without_events_leaves_the_treatment_at_its_limit(levels):
    # In the limit its patients carry no risk, so the fit is that of the other sixteen.
    kind = pd.Categorical(["usual"] * 16 + ["spared"] * 3, levels)
    fit = cox([*TIME, 5, 8, 11], [*EVENT, *yes("000")], matrix(treated=[*TREATED, *yes("101")], kind=kind))
    estimate = fit.coefficient("treated")
    assert (estimate.value, estimate.se) == printed((-0.6365084, 0.682413))
    assert fit.log_likelihood == pytest.approx(arm_model().log_likelihood)
    assert fit.df == 2
    assert "monotone likelihood" in estimate.notes[0]


def test_lone_patient_with_the_first_event_is_not_mistaken_for_convergence():
    first = np.arange(3000) == 0
    with pytest.raises(NotEstimable, match="monotone"):
        cox(np.arange(3000), np.arange(3000) % 2 == 0, matrix(first=first)).coefficient(0)


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        (np.full(16, 0.1), "is the same for every patient"),
        (pd.Categorical(["only"] * 16, ["absent", "only"]), "is the same for every patient"),
        (SITE == "a", "is constant within each stratum"),
        (0.3 - 0.7 * TREATED, "collinear with earlier terms"),
    ],
)
def test_redundant_column_is_dropped_with_its_cause(other, cause):
    fit = cox(TIME, EVENT, matrix(treated=TREATED, other=other), strata=SITE)
    assert (fit.coefficient(0).value, fit.df) == printed((-0.5813891, 1))
    assert wald_test(fit, [0, 1]).p == pytest.approx(fit.coefficient(0).p)
    with pytest.raises(NotEstimable, match=cause):
        fit.coefficient(1)
    with pytest.raises(NotEstimable, match="determined by the other terms"):
        likelihood_ratio(fit, arm_model(strata=SITE))


@pytest.mark.parametrize(("shift", "unit"), [(1e9, 1), (0, 1e-9), (0, 1e9)])
def test_origin_and_unit_of_a_covariate_do_not_matter(shift, unit):
    plain, moved = (cox(TIME, EVENT, matrix(treated=TREATED, age=age)) for age in (AGE, shift + unit * AGE))
    assert moved.coefficients * [1, unit] == pytest.approx(plain.coefficients)


def test_model_without_covariates_is_the_null_of_a_likelihood_ratio():
    null = cox([1, 2, 3], yes("111"), matrix(x=[0, 1, 0]).select([]))
    assert (null.log_likelihood, null.df) == pytest.approx((-math.log(6), 0))
    with pytest.raises(ValueError, match="the same patients"):
        likelihood_ratio(arm_model(), null)
