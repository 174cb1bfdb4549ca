"""Each closed form against the integral or the sum that defines it."""

from math import exp, inf

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import dblquad, quad
from scipy.optimize import minimize_scalar

from design.bda import bda_design
from tests.design.bda.diseases import ANY

QUADRATURE = 1e-7
ARM_SIZES = st.integers(1, 400)


def model_of(disease):
    return bda_design(**disease, fixed_n_total=2)._model


@given(ANY, ARM_SIZES)
def test_counts_of_patients_equal_their_integrals(disease, n):
    model = model_of(disease)
    mu, tau, withdrawal = model.mean_survival_years, model.years_to_new_therapy, model.years_to_withdrawal
    prevalence, incidence = model.prevalence, model.incidence_per_year
    years = model.startup_years + 2 * n / model.accrual_per_year + model.follow_up_years

    def integral(function, end):
        return quad(function, 0, end, epsabs=0)[0]

    def dies_untreated(after, diagnosed=0):
        return exp(-after / mu) / mu * exp(-(diagnosed + after) / tau)

    if model.post_trial_exposure == "published":
        on_market = integral(lambda t: t / tau * exp(-t / tau), withdrawal)
    else:
        on_market = integral(lambda t: exp(-t / tau), withdrawal)
    dies_first = integral(dies_untreated, inf)
    expected = (
        prevalence * exp(-years / mu) * exp(-years / tau),
        incidence * integral(lambda t: exp(-(years - t) / mu), years) * exp(-years / tau),
        incidence * on_market * exp(-years / tau),
        dies_first * (prevalence + incidence * integral(lambda t: exp(-t / tau), inf)),
        prevalence * integral(dies_untreated, years),
        incidence * dblquad(dies_untreated, 0, years, 0, lambda t: years - t, epsabs=0)[0],
    )
    assert model.counts(n) == pytest.approx(expected, rel=QUADRATURE)


@given(ANY, ARM_SIZES)
def test_expected_deaths_equal_the_sum_over_patients(disease, n):
    model = model_of(disease)
    mu = model.mean_survival_years
    observed = model.follow_up_years + np.linspace(0, 2 * n / model.accrual_per_year, 2 * n)
    means = np.tile([mu, mu + min(0.3 * mu, 2.5)], n)
    assert model.expected_events(n) == pytest.approx(np.sum(1 - np.exp(-observed / means)), rel=1e-9)


@given(ANY, ARM_SIZES)
def test_no_critical_value_does_less_harm_than_the_closed_form(disease, n):
    model = model_of(disease)
    drift = model.drift(n)

    def harm(critical_value):
        return sum(model.weighted(model.harm(n, drift, critical_value)))

    searched = minimize_scalar(harm, bounds=(-6, 8), method="bounded", options={"xatol": 1e-9})
    assert harm(model.best_critical_value(n, drift, 1)) <= searched.fun * (1 + 1e-12)
