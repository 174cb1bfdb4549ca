import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from design.bda import bda_design
from design.bda.optimum import harm_by_size
from design.bda.sensitivity import PARAMETERS
from design.errors import DesignError, DesignWarning
from sap.qualification.bda import checks
from tests.design.bda.diseases import ANY, SMALL


@pytest.mark.parametrize("check", list(checks()), ids=str)
def test_reference_case(check):
    assert check.disagreements() == []


@pytest.mark.filterwarnings("ignore::design.errors.DesignWarning")
@given(ANY)
def test_no_allowed_design_does_less_harm(disease):
    found = bda_design(**disease, max_n_total=3000)
    sizes, alphas = np.arange(40, 3001, 14)[:, None], norm.cdf(np.linspace(-5, 2, 60))
    allowed = norm.cdf(found._model.drift(sizes / 2) + norm.ppf(alphas)) <= 0.9
    assert found.power <= 0.9 + 1e-12
    assert found.expected_harm <= found.harm_at(sizes, alphas)[allowed].min() * (1 + 1e-12)


@pytest.mark.filterwarnings("ignore::design.errors.DesignWarning")
@given(ANY, st.sampled_from([{}, {"max_power": 0.3}, {"max_power": 1}, {"fixed_alpha": 0.001}]))
def test_narrowing_the_search_misses_nothing(disease, limit):
    found = bda_design(**disease, **limit)
    model, n = found._model, np.arange(20.0, 10_001)
    harm = harm_by_size(model, found._limits, n)
    assert found.n_per_arm == n[harm.argmin()]
    for step in (1, 2000):
        assert (harm[step:] - model.most_harm_added(n[:-step], n[step:]) <= harm[:-step] * (1 + 1e-12)).all()


def test_the_conventional_design_is_the_smallest_with_its_power():
    conventional = bda_design(**SMALL, conventional_power=0.8, max_n_total=300).conventional
    smaller = bda_design(**SMALL, fixed_alpha=0.025, fixed_n_total=conventional.n_total - 2)
    assert conventional.alpha == 0.025
    assert smaller.power < 0.8 <= conventional.power
    schoenfeld = 4 * (norm.ppf(0.975) + norm.ppf(0.8)) ** 2 / math.log(1.3) ** 2
    assert conventional.expected_events == pytest.approx(schoenfeld, abs=2)


def test_the_parts_add_up():
    found = bda_design(**SMALL)
    assert found.expected_harm == pytest.approx(
        0.65 * found.harm_if_ineffective + 0.35 * found.harm_if_effective
    )
    assert found.harm_parts["toxicity_in_trial"] == pytest.approx(
        0.65 * 76 * ((2.4 - 1 / 6) * 0.063 + 0.9 / 6)
    )
    assert sum(found.harm_avoided_parts.values()) == pytest.approx(found.harm_avoided)
    assert (
        found.expected_harm
        < found.best_at_conventional_alpha.expected_harm
        < found.conventional.expected_harm
    )


def test_each_reading_of_equation_8_shows_the_other():
    published, complete = bda_design(**SMALL), bda_design(**SMALL, post_trial_exposure="complete")
    assert (published.other_reading, complete.other_reading) == (complete, published)
    assert (published.n_total, complete.n_total) == (152, 266)


def test_a_harmless_drug_is_approved_as_often_as_power_allows():
    harmless = SMALL | {"toxic_burden": 0, "toxic_life_loss_years": 0}
    assert bda_design(**harmless).power == pytest.approx(0.9)
    found = bda_design(**harmless, max_power=1)
    assert (found.n_total, found.alpha, found.power, found.critical_value) == (40, 1, 1, -math.inf)


def test_a_trial_that_outlives_every_patient_has_finite_results():
    found = bda_design(**SMALL | {"incidence_per_year": 0, "accrual_per_year": 0.01}, fixed_n_total=1000)
    assert found.harm_if_effective == pytest.approx(0.72 * 0.9 * 2500 * 10 / 12.4)
    assert 0 < found.alpha < 1


def test_the_limits_on_size_count_both_arms():
    assert bda_design(**SMALL, min_n_total=301).n_total == 302
    assert bda_design(**SMALL, max_n_total=100_000).n_total == 152
    assert bda_design(**SMALL, fixed_n_total=10, max_n_total=20).n_total == 10
    with pytest.warns(DesignWarning, match="largest size searched, 100. Raise max_n_total"):
        bda_design(**SMALL, max_n_total=101)


@pytest.mark.parametrize("name", PARAMETERS)
@pytest.mark.parametrize("value", [-1, math.nan, "1"])
def test_every_argument_is_checked_by_name(name, value):
    with pytest.raises(DesignError, match=f"^{name} must be"):
        bda_design(**SMALL | {name: value})


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"mean_survival_years": 0.1}, r"toxic_life_loss_years must be .* below mean_survival_years \(0.1\)"),
        ({"effective_burden_relief": 0.2}, r"at most disease_burden \(0.1\), not 0.2"),
        ({"disease_burden": 0.95}, r"toxic_burden must be .* at most 1 − disease_burden \(0.05\)"),
        ({"prevalence": 0, "incidence_per_year": 0}, "prevalence must be above 0 when"),
        ({"fixed_n_total": 151}, "fixed_n_total must be even"),
        ({"min_n_total": 41, "max_n_total": 41}, "max_n_total must be a number at least 42"),
    ],
)
def test_arguments_that_clash_are_named(given, message):
    with pytest.raises(DesignError, match=message):
        bda_design(**SMALL | given)
