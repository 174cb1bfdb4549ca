"""The fixed rules against adaptive quadrature and algebra. An error of 1e-5 in n3 can move an optimum."""

import math

import numpy as np
import pytest
from scipy.integrate import dblquad, quad
from scipy.special import ndtr, ndtri
from scipy.stats import multivariate_normal, truncnorm

from design import Ed3_tte, En3_binary, En3_normal, Epgo_binary, Epgo_normal, Epgo_tte
from design.programme.gaussian import cdf2, cdf3
from design.programme.priors import Component, Mixture
from design.programme.two_effect_strategies import dunnett
from tests.design.programme.calls import at, average_size, one_design, quietly

ACCURATE = 2e-7
Z_ALPHA, Z_BETA = -ndtri(0.025), -ndtri(0.1)
ERRORS = {"alpha": 0.025, "beta": 0.1}


def density(x, mean, variance):
    return math.exp(-((x - mean) ** 2) / (2 * variance)) / math.sqrt(2 * math.pi * variance)


def inverse_square(kappa, mean, variance):
    """E[1/y² for y ≥ κ], with y normal."""
    top = max(kappa, mean) + 10 * math.sqrt(variance)
    peak = [math.log(mean)] if mean > kappa else None
    integrand = lambda s: density(math.exp(s), mean, variance) * math.exp(-s)  # noqa: E731
    return quad(integrand, math.log(kappa), math.log(top), points=peak, epsabs=1e-12, epsrel=1e-10)[0]


@pytest.mark.parametrize(
    ("d2", "HRgo", "id1"),
    [(1, 0.9, 210), (144, 0.84, 1), (144, 0.9999, 210), (20_000, 0.7, 50), (500, 0.9, 1e9)],
)
def test_a_normal_mixture_prior_gives_a_normal_mixture_estimate(d2, HRgo, id1):
    prior = {"w": 0.3, "hr1": 0.69, "hr2": 0.88, "id1": id1, "id2": 420}
    parts = [(0.3, -math.log(0.69), 4 / id1 + 4 / d2), (0.7, -math.log(0.88), 4 / 420 + 4 / d2)]
    kappa = -math.log(HRgo)
    go = sum(w * ndtr((mean - kappa) / math.sqrt(variance)) for w, mean, variance in parts)
    events = 4 * (Z_ALPHA + Z_BETA) ** 2 * sum(w * inverse_square(kappa, *law) for w, *law in parts)
    assert Epgo_tte(HRgo=HRgo, d2=d2, **prior) == pytest.approx(go, abs=ACCURATE)
    assert Ed3_tte(HRgo=HRgo, d2=d2, **prior, **ERRORS) == pytest.approx(events, rel=ACCURATE)


@pytest.mark.parametrize("mean", [0.4, -1.5, 9])
def test_a_truncated_prior_holds_however_far_outside_its_mean_lies(mean):
    prior = {"w": 1, "Delta1": mean, "Delta2": 0, "in1": 400, "in2": 1, "a": 0.1, "b": 0.6}
    law = truncnorm((0.1 - mean) / 0.1, (0.6 - mean) / 0.1, mean, 0.1)
    # Over the prior's quantiles, by Gauss-Hermite quadrature in their normal scores.
    scores, weights = np.polynomial.hermite_e.hermegauss(60)
    x, weights = law.ppf(ndtr(scores)), weights / weights.sum()
    assert Epgo_normal(kappa=0.2, n2=100, **prior) == pytest.approx(
        ndtr((x - 0.2) / 0.2) @ weights, abs=ACCURATE
    )
    patients = 4 * (Z_ALPHA + Z_BETA) ** 2 * np.dot([inverse_square(0.2, at, 0.04) for at in x], weights)
    assert En3_normal(kappa=0.2, n2=100, **prior, **ERRORS) == pytest.approx(patients, rel=ACCURATE)


@pytest.mark.filterwarnings("ignore:The prior puts")
def test_a_binary_prior_with_mass_at_the_pole_of_the_variance():
    p0, mean, information, n2, kappa = 0.1, 0.04, 40, 300, -math.log(0.8)

    def over_prior(given_rate):
        def integrand(root):
            x = root**2
            variance = 2 * (1 / p0 + 1 / x - 2)
            weight = 2 * root * density(x, mean, mean * (1 - mean) / information)
            return weight * given_rate(x, math.log(p0 / x), variance)

        return quad(integrand, 0, 1, points=[0.01, 0.1, 0.3, 0.5], epsrel=1e-9)[0]

    def patients(x, effect, variance):
        constant = (Z_ALPHA * math.sqrt(4 * (2 / (p0 + x) - 1)) + Z_BETA * math.sqrt(variance)) ** 2
        return constant * inverse_square(kappa, effect, variance / n2)

    design = {"RRgo": 0.8, "n2": n2, "p0": p0, "p11": mean, "p12": 0.5, "w": 1, "in1": information, "in2": 1}
    go = over_prior(lambda x, effect, variance: ndtr((effect - kappa) / math.sqrt(variance / n2)))
    assert Epgo_binary(**design) == pytest.approx(go, abs=ACCURATE)
    assert En3_binary(**design, **ERRORS) == pytest.approx(over_prior(patients), rel=ACCURATE)


def test_an_estimate_is_followed_however_far_its_variance_spreads_it():
    sd = math.sqrt(2 * (1 / 0.6 + 1e7 - 2) / 10)
    expected = ndtr((math.log(0.6e7) + math.log(0.8)) / sd)
    assert at("01.08", 10, 0.8, p11=1e-7)["pgo"] == pytest.approx(expected, abs=ACCURATE)


def test_success_under_a_prior_at_a_lax_threshold():
    def integrand(t, x):
        prior = 0.3 * density(x, -math.log(0.69), 4 / 210) + 0.7 * density(x, -math.log(0.88), 4 / 420)
        return prior * density(t, x, 4 / 100) * ndtr((x + math.log(0.85)) * (Z_ALPHA + Z_BETA) / t - Z_ALPHA)

    large, _ = dblquad(integrand, -0.7, 1.4, -math.log(0.98), 3, epsabs=1e-9)
    assert at("01.01", 100, 0.98)["sProg3"] == pytest.approx(large, abs=ACCURATE)


@pytest.mark.parametrize(
    ("case", "n2", "threshold", "expected"),
    [
        # n3, pgo, sProg and u of an independent implementation, itself checked by 3 million simulations.
        ("04.01", 141, 0.82, (390.993779, 0.715876, 0.350842, 8.557183)),
        ("04.02", 79, 0.78, (425.989384, 0.648527, 0.342890, 4.362804)),
        ("04.06", 312, 0.77, (485.180508, 0.925892, 0.845166, 1356.744587)),
        ("04.09", 30, 0.20, (246.869972, 0.667527, 0.332561, 107.091811)),
        ("05.03a", 172, 0.86, (529.726481, 0.823490, 0.621709, 117.037051)),
        ("05.01", 216, 0.88, (574.391911, 0.831363, 0.635253, 97.789372)),
        ("05.08a", 160, 0.10, (375.495465, 0.959004, 0.806009, 769.344171)),
        ("05.10b", 160, 0.10, (375.495465, 0.959004, 0.806009, 70.998159)),
        ("05.06a", 160, 0.10, (375.857273, 0.919916, 0.759912, 695.073954)),
    ],
)
def test_two_effects_to_six_decimals(case, n2, threshold, expected):
    row = at(case, n2, threshold)
    assert (row["pgo"], row["sProg"]) == pytest.approx(expected[1:3], abs=6e-7)
    assert (average_size(row), row["u"]) == pytest.approx((expected[0], expected[3]), abs=1e-5)


@pytest.mark.parametrize(
    ("case", "changes"),
    [
        ("01.01", {"d2min": 1, "d2max": 5000, "stephrgo": 0.08}),
        ("02.01", {"stepd2": 1, "alphaCImin": 0.5, "fixed": True}),
        ("05.01", {"stepn2": 1}),
    ],
)
def test_a_design_has_the_same_values_alone_as_in_a_long_grid(case, changes):
    surface = quietly(case, **changes).surface()
    for _, design in surface.sample(5, random_state=0).iterrows():
        narrowed = changes | one_design(case, design.get("d2", design["n2"]), design["HRgo"])
        alone = quietly(case, **narrowed).iloc[0]
        assert (alone["pgo"], alone["sProg"]) == pytest.approx((design["pgo"], design["sProg"]), abs=ACCURATE)
        assert average_size(alone) == pytest.approx(average_size(design), rel=ACCURATE)


@pytest.mark.parametrize("rho", [-0.99, -0.3, 0, 0.5, 0.999])
def test_the_bivariate_normal_probability(rho):
    assert cdf2(0, 0, rho) == pytest.approx(0.25 + math.asin(rho) / (2 * math.pi), abs=1e-11)
    assert cdf2(0.7, math.inf, rho) == pytest.approx(ndtr(0.7), abs=1e-14)
    for limits in [(-1.2, 0.4), (2, 2), (0, -1)]:
        expected = multivariate_normal(cov=[[1, rho], [rho, 1]]).cdf(limits)
        assert cdf2(*limits, rho) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("loadings", [(0.5, -0.4, 0.7), (0.995, 0.99, 0.2), (-0.99, 0.98, 0.99)])
def test_the_trivariate_normal_probability(loadings):
    limits, (a, b, c) = np.array([0.3, 0.5, -0.2]), loadings

    def given_factor(f):
        return (
            density(f, 0, 1)
            * ndtr((limits - np.multiply(loadings, f)) / np.sqrt(1 - np.square(loadings))).prod()
        )

    expected = quad(given_factor, -8, 8, points=[-0.5, 0, 0.5])[0]
    assert cdf3(*limits, a * b, a * c, b * c) == pytest.approx(expected, abs=1e-8)


def test_dunnetts_critical_values():
    assert (dunnett(0.025), dunnett(0.05)) == pytest.approx((2.212135, 1.916332), abs=1e-6)


def test_the_median_between_two_distant_modes_of_equal_weight():
    # It lies as many standard deviations above the one as below the other.
    prior = Mixture((Component(0.5, 0.0, 0.01), Component(0.5, 0.6, 0.02)))
    assert prior.median() == pytest.approx(0.2)
