import inspect
import math

import numpy as np
import pytest

from design import DesignError, DesignWarning, Ed3_tte, Epgo_normal, Epgo_tte, programme
from tests.design.programme.calls import at, call, quietly


@pytest.mark.parametrize(
    ("case", "name", "value", "says"),
    [
        ("01.01", "alpha", 5, "above 0 and below 0.5"),
        ("01.01", "beta", 0.9, "at most 0.5"),
        ("01.01", "w", 1.2, "at most 1"),
        ("01.02", "w", 1.2, "at most 1"),
        ("01.01", "w", None, "required for a prior"),
        ("01.01", "hr1", 0, "above 0"),
        ("01.01", "hr1", math.nan, "must be a number"),
        ("01.01", "hr1", "0.7", "must be a number"),
        ("01.01", "hr2", 1e-30, "too extreme"),
        ("01.01", "id1", 0, "at least 1"),
        ("01.01", "xi3", 70, "at most 1"),
        ("01.01", "S", 60, "at most 1"),
        ("01.01", "K", -1, "at least 0"),
        ("01.01", "N", math.nan, "must be a number"),
        ("01.01", "c2", -1, "at least 0"),
        ("01.01", "b2", None, "must be a number"),
        ("01.01", "fixed", "no", "true or false"),
        ("01.01", "skipII", 1, "true or false"),
        ("01.01", "as_published", "yes", "true or false"),
        ("01.01", "num_cl", 0, "at least 1"),
        ("01.01", "stepm1", 1.05, "at most steps1 = 1"),
        ("01.11", "stepl1", 0.2, "at least stepm1 = 0.375"),
        ("01.01", "d2min", 500, "above d2max = 400, so the grid is empty"),
        ("01.01", "d2min", 10.5, "whole number"),
        ("01.01", "d2max", 10**9, "at most 1000000"),
        ("01.01", "stepd2", 0, "at least 1"),
        ("01.01", "hrgomin", 0.96, "grid is empty"),
        ("01.01", "stephrgo", -0.01, "above 0"),
        ("01.01", "stephrgo", 1e-9, "take larger steps"),
        ("01.01", "stephrgo", 1e-320, "take larger steps"),
        ("01.08", "p0", 1, "below 1"),
        ("01.09", "p12", -0.1, "above 0"),
        ("01.08", "gamma", 0.6, "outside 0 to 1"),
        ("01.08", "n2min", 1, "at least 2"),
        ("01.10", "a", 0.8, "below b = 0.75"),
        ("01.10", "a", 1e5, "at most 20"),
        ("01.10", "b", None, "required for a prior"),
        ("02.01", "adj", "sideways", "multiplicative, additive, both, all"),
        ("02.03", "lambdamin", None, "required when adj is both"),
        ("02.03", "lambdamax", 75, "at most 1"),
        ("02.01", "alphaCImax", 0.95, "at most 0.5"),
        ("03.01", "case", 4, "one of 1, 2, 3"),
        ("03.01", "case", True, "one of 1, 2, 3"),
        ("03.01", "strategy", 4, "does not exist for case 2; choose from 1, 2, 3, 23"),
        ("03.06", "strategy", 4, "does not exist for case 1"),
        ("03.01", "strategy", False, "does not exist"),
        ("03.01", "t_min", 1.25, "hazard ratio below 1"),
        ("04.01", "strategy", True, "one of 1, 2, 3"),
        ("04.01", "ec", 0, "above 0"),
        ("04.01", "hrgomax", 1, "below 1.*infinite"),
        ("04.08", "kappamin", 0, "above 0.*infinite"),
        ("05.01", "rho", 1, "at most 0.999"),
        ("05.01", "id2", None, "required for a prior"),
        ("05.01", "r1", 1.5, "at most 1"),
        ("05.08a", "sigma2", 0, "above 0"),
        ("05.08a", "Delta1", 750, "same unit"),
    ],
)
def test_bad_input_is_refused_by_name(case, name, value, says):
    with pytest.raises(DesignError, match=f"^{name} .*{says}") as raised:
        call(case, **{name: value})
    assert raised.value.argument == name


def test_a_grid_that_is_absurd_only_as_a_whole():
    with pytest.raises(DesignError, match=r"stepd2 and stephrgo give 23,9.* designs"):
        call("01.01", d2max=100_000, stephrgo=0.001, hrgomax=0.949)


def test_odd_sizes_are_made_even_only_in_the_basic_setting():
    grid = {"n2min": 21, "n2max": 29, "stepn2": 3}
    assert sorted(set(quietly("01.11", **grid).surface()["n2"])) == [20, 24, 28]
    assert sorted(set(quietly("03.14", **grid).surface()["n2"])) == [21, 24, 27]


def test_a_grid_reaches_its_end_despite_floating_point():
    thresholds = quietly("01.11", kappamin=0.1, kappamax=0.3, stepkappa=0.1, n2max=10).surface()["Kappa"]
    assert list(thresholds) == [0.1, 0.2, 0.3]


def test_numpy_values_and_absent_limits_are_accepted():
    plain = at("03.05", 200, 0.8)
    assert at("03.05", np.int64(200), np.float64(0.8), strategy=np.True_, K=None, S=None).equals(plain)


def test_an_untruncated_normal_prior_is_the_time_to_event_prior():
    normal = {"Delta1": 0.4, "Delta2": 0.1, "in1": 50, "in2": 90, "a": -math.inf, "b": math.inf}
    ratios = {"hr1": math.exp(-0.4), "hr2": math.exp(-0.1), "id1": 50, "id2": 90}
    expected = Epgo_tte(HRgo=math.exp(-0.2), d2=80, w=0.3, **ratios)
    assert Epgo_normal(kappa=0.2, n2=80, w=0.3, **normal) == pytest.approx(expected)


def test_a_threshold_that_asks_for_no_benefit_has_a_go_but_no_finite_size():
    design = {"HRgo": 1.25, "d2": 100, "hr1": 1.25, "fixed": True}
    assert Epgo_tte(**design) == pytest.approx(0.5)
    assert Ed3_tte(**design, alpha=0.025, beta=0.1) == math.inf


def test_a_binary_prior_that_spills_below_zero_is_warned_of():
    # Φ(−0.05/√(0.05·0.95/20)) = 15.2%, in a part of weight 0.4.
    with pytest.warns(DesignWarning, match="puts 6.1% of its mass") as caught:
        call("01.09", p11=0.05, in1=20, n2max=10, rrgomax=0.7)
    assert caught[0].filename.endswith("calls.py")


def test_a_hazard_ratio_that_cannot_be_an_event_fraction_is_warned_of():
    with pytest.warns(DesignWarning, match="give that fraction as r2"):
        call("05.03a", hr2=1.1, n2max=100, hrgomax=0.8)


def test_an_argument_has_one_default_wherever_it_appears():
    defaults = {}
    for name in (name for name in programme.__all__ if name.startswith("optimal_")):
        for key, parameter in inspect.signature(getattr(programme, name)).parameters.items():
            if parameter.default is not parameter.empty:
                defaults.setdefault((key, name.endswith("_normal")), set()).add(parameter.default)
    # As in drugdevelopR, optimal_multiple_tte alone takes its effects as fixed.
    assert [key for key, values in defaults.items() if len(values) > 1] == [("fixed", False)]
