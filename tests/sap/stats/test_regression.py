import math

import numpy as np
import pandas as pd
import pytest

from sap.stats.estimate import NotEstimable
from sap.stats.model_matrix import model_matrix
from sap.stats.regression import adjusted_means, linear, logistic


@pytest.fixture
def d():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"treated": rng.random(150) < 0.5, "age": rng.normal(55, 9, 150).round()})
    return frame.assign(site=pd.Categorical(rng.choice(list("abc"), 150)), y=rng.random(150) < 0.4)


def fit(model, d, terms=("treated", "age", "site")):
    return model(d.y, model_matrix(d[list(terms)]))


def test_it_is_the_probability_of_true_that_is_modelled():
    d = pd.DataFrame(
        {"treated": np.arange(20) < 10, "y": np.repeat([True, False, True, False], [8, 2, 3, 7])}
    )
    result = fit(logistic, d, ["treated"]).coefficient("treated")
    assert np.exp([result.value, result.lower, result.upper]) == pytest.approx(
        [28 / 3, 1.193456, 72.99063], 1e-5
    )
    with pytest.raises(ValueError, match="boolean"):
        fit(logistic, d.assign(y=d.y + 1), ["treated"])


@pytest.mark.parametrize("outcome", [False, True])
@pytest.mark.parametrize(("level", "lost"), [("c", {"site=c"}), ("a", {"site=b", "site=c"})])
def test_separation_loses_only_the_coefficients_that_it_touches(d, level, lost, outcome):
    d.loc[d.site == level, "y"] = outcome
    result = fit(logistic, d)
    assert {result.matrix.names[i] for i in result.reasons} == lost
    with pytest.raises(NotEstimable, match="separation"):
        result.coefficient("site=c")
    # In the limit those patients say nothing about the other terms.
    kept, limit = result.coefficient("treated"), fit(logistic, d[d.site != level]).coefficient("treated")
    assert (kept.value, kept.se) == pytest.approx((limit.value, limit.se))
    assert "separation" in kept.notes[0]


def test_complete_separation_and_a_constant_outcome_are_not_estimable(d):
    with pytest.raises(NotEstimable, match="complete separation"):
        fit(logistic, d.assign(y=d.age + 9 * d.treated > 60))
    with pytest.raises(NotEstimable, match="no patient has"):
        fit(logistic, d.assign(y=False))


def test_a_far_outlier_is_not_mistaken_for_separation(d):
    d["y"] = d.age + np.random.default_rng(1).normal(0, 6, len(d)) > 55
    d.loc[0, ["age", "y"]] = 900, True
    result = fit(logistic, d)
    assert not result.reasons
    assert result.coefficient("age").value == pytest.approx(fit(logistic, d[1:]).coefficient("age").value)


@pytest.mark.parametrize("model", [linear, logistic])
def test_collinear_and_constant_columns_are_dropped_with_a_reason(d, model):
    result = fit(model, d.assign(months=12 * d.age, dose=0.1), ["treated", "age", "months", "dose"])
    assert result.coefficient("age").se == pytest.approx(
        fit(model, d, ["treated", "age"]).coefficient("age").se
    )
    for name, reason in [("months", "collinear"), ("dose", "the same for every patient")]:
        with pytest.raises(NotEstimable, match=f"{name} is {reason}"):
            result.coefficient(name)


@pytest.mark.parametrize("model", [linear, logistic])
def test_no_digit_depends_on_the_order_of_rows(d, model):
    assert fit(model, d).coefficient(0) == fit(model, d.sample(frac=1, random_state=0)).coefficient(0)


def test_adjusted_means_differ_by_the_coefficient_unless_confounded(d):
    result = fit(linear, d)
    means = adjusted_means(result, d, "treated")
    assert means[True].value - means[False].value == pytest.approx(result.coefficient("treated").value)
    d["centre"] = d.treated * 3.0
    with pytest.raises(NotEstimable, match="confounded"):
        adjusted_means(fit(linear, d, ["treated", "centre"]), d, "treated")


def test_a_linear_model_needs_residual_variance_and_complete_outcomes(d):
    with pytest.raises(NotEstimable, match="no residual variance"):
        fit(linear, d.assign(y=0.1 * d.age))
    with pytest.raises(NotEstimable, match="too few"):
        fit(linear, d[:2])
    with pytest.raises(ValueError, match="none missing"):
        fit(linear, d.assign(y=math.nan))
