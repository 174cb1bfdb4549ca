import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.stats import norm

from design import DesignError, DesignWarning, sequential_bounds
from tests.design.sequential.independent import (
    cumulative_spend,
    second_look_crossing,
    simulate,
    third_look_crossing,
    within_simulation_error,
)

PLAIN = {
    "information_fractions": [0.5, 1],
    "alpha": 0.025,
    "power": 0.9,
    "efficacy_spending": "obrien_fleming",
}
BINDING = PLAIN | {"futility_spending": "obrien_fleming", "binding_futility": True}
QUADRATURE = 1e-7  # relative, between two numerical integrations
TRIALS = 100_000

FAMILY = st.one_of(
    st.sampled_from([("obrien_fleming", None), ("pocock", None), ("hwang_shih_decani", 0)]),
    st.tuples(st.just("hwang_shih_decani"), st.sampled_from([-40, -8, -1, 2, 10])),
    st.tuples(st.just("power"), st.sampled_from([0.2, 1, 3, 15])),
)


def test_one_look_is_the_fixed_test():
    bounds = sequential_bounds(**PLAIN | {"information_fractions": [1]})
    assert bounds.efficacy_z == pytest.approx([norm.isf(0.025)])
    assert bounds.inflation_factor == pytest.approx(1)
    assert bounds.futility_z is None


@given(
    interims=st.lists(
        st.sampled_from([0.03, 0.1, 0.5, 0.501, 0.8, 0.99, 0.999]), min_size=2, max_size=2, unique=True
    ),
    alpha=st.sampled_from([1e-6, 0.025, 0.3]),
    power=st.sampled_from([0.4, 0.8, 0.999]),
    efficacy=FAMILY,
    futility=st.none() | FAMILY,
    binding=st.booleans(),
)
def test_third_look_spends_its_alpha_and_completes_the_power(
    interims, alpha, power, efficacy, futility, binding
):
    times = [*sorted(interims), 1]
    binding = binding and futility is not None
    assume(not futility or cumulative_spend(*futility, 1 - power, times[1]) < 1 - power - 1e-9)
    bounds = sequential_bounds(
        information_fractions=times,
        alpha=alpha,
        power=power,
        efficacy_spending=efficacy[0],
        efficacy_parameter=efficacy[1],
        futility_spending=futility and futility[0],
        futility_parameter=futility and futility[1],
        binding_futility=binding,
    )
    unbounded = [-math.inf] * 3
    lower, upper = bounds.futility_z or unbounded, bounds.efficacy_z
    spent = third_look_crossing(times, lower if binding else unbounded, upper, 0)
    assert spent == pytest.approx(alpha - cumulative_spend(*efficacy, alpha, times[1]), rel=QUADRATURE, abs=0)
    won_last = third_look_crossing(times, lower, upper, bounds.drift)
    assert bounds.efficacy_crossing_alternative[1] + won_last == pytest.approx(power, rel=QUADRATURE)
    if futility:
        planned = [cumulative_spend(*futility, 1 - power, time) for time in times]
        assert bounds.futility_crossing_alternative == pytest.approx(planned, rel=QUADRATURE)


@pytest.mark.parametrize(
    "events",
    [(1, 2, 140), (2, 3, 140), (100, 101, 10_000), (5000, 5001, 10_000), (9998, 9999, 10_000)],
    ids=str,
)
def test_tiny_spends_and_close_looks_keep_their_relative_accuracy(events):
    bounds = sequential_bounds(**PLAIN, observed_events=events, planned_events=events[-1])
    times = bounds.information_fractions
    first, second, _ = (cumulative_spend("obrien_fleming", None, 0.025, time) for time in times)
    assert bounds.efficacy_z[0] == pytest.approx(norm.isf(first))
    spent = second_look_crossing(times, -math.inf, bounds.efficacy_z)
    assert spent == pytest.approx(second - first, rel=QUADRATURE, abs=0)
    last = third_look_crossing(times, [-math.inf] * 2, bounds.efficacy_z, 0)
    assert last == pytest.approx(0.025 - second, rel=QUADRATURE)


def test_a_spend_too_small_for_a_float_still_has_a_finite_bound():
    bounds = sequential_bounds(**BINDING, observed_events=[1, 2, 5000], planned_events=5000)
    log_spend = math.log(2) + norm.logsf(norm.isf(0.0125) * math.sqrt(5000))
    assert norm.logsf(bounds.efficacy_z[0]) == pytest.approx(log_spend)
    assert bounds.efficacy_z[2] == pytest.approx(norm.isf(0.025))
    assert np.isfinite(bounds.futility_z).all()


def test_thirty_looks_agree_with_simulation():
    times = np.linspace(1 / 30, 1, 30)
    bounds = sequential_bounds(**BINDING | {"information_fractions": times, "efficacy_spending": "pocock"})
    for drift, hypothesis in ((0, "null"), (bounds.drift, "alternative")):
        look, z = simulate(times, bounds.futility_z, bounds.efficacy_z, drift, TRIALS)
        won = z >= np.array(bounds.efficacy_z)[look]
        for side, ended in (("efficacy", won), ("futility", ~won)):
            simulated = np.bincount(look[ended], minlength=30).cumsum() / TRIALS
            assert within_simulation_error(
                simulated, getattr(bounds, f"{side}_crossing_{hypothesis}"), TRIALS
            )
    assert bounds.efficacy_crossing_null[-1] == pytest.approx(0.025)


def test_earlier_bounds_do_not_depend_on_later_looks():
    short, long = (
        sequential_bounds(**BINDING, observed_events=[40, 90, *later], planned_events=140)
        for later in ([91], [120, 400])
    )
    assert short.efficacy_z[:2] == pytest.approx(long.efficacy_z[:2], abs=1e-9)
    assert short.futility_z[:2] == pytest.approx(long.futility_z[:2], abs=1e-9)
    assert long.efficacy_crossing_null[-1] == pytest.approx(0.025)


def test_conditional_power_after_one_event_with_an_overshoot_agrees_with_simulation():
    bounds = sequential_bounds(
        **BINDING, observed_events=[1, 2, 70, 170], planned_events=140, interim_look=1, interim_z=-1
    )
    times, lower, upper = bounds.information_fractions, bounds.futility_z[1:], bounds.efficacy_z[1:]
    for drift, found in (
        (0, bounds.conditional_power_null),
        (bounds.drift, bounds.conditional_power_alternative),
    ):
        look, z = simulate(times[1:], lower, upper, drift, TRIALS, start=(times[0], -1))
        assert within_simulation_error(np.mean(z >= np.array(upper)[look]), found, TRIALS)


def test_conditional_power_with_one_look_left_is_a_normal_tail():
    bounds = sequential_bounds(**PLAIN, interim_look=1, interim_z=1.2)
    expected = norm.cdf((1.2 / math.sqrt(0.5) - bounds.efficacy_z[1]) / math.sqrt(0.5))
    assert bounds.conditional_power_trend == pytest.approx(expected)


def test_binding_bounds_that_meet_before_the_end_leave_a_safe_final_bound():
    with pytest.warns(DesignWarning, match="too few trials reach look 2"):
        bounds = sequential_bounds(**BINDING, observed_events=[139, 141], planned_events=140)
    assert bounds.efficacy_z[1] > norm.isf(0.025)
    assert bounds.futility_z[1] == bounds.efficacy_z[1]
    assert bounds.efficacy_crossing_null[1] <= 0.025


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"information_fractions": [0.5, 0.9]}, "information_fractions must end with 1"),
        ({"information_fractions": [0.5, 0.5, 1]}, "information_fractions must increase"),
        ({"information_fractions": [0.5, 0.5 + 1e-9, 1]}, "too close to tell apart"),
        ({"information_fractions": [50, 100]}, "information_fractions must be a number"),
        ({"alpha": math.nan}, "alpha must be a number"),
        ({"power": 0.02}, "power must be above alpha"),
        ({"efficacy_spending": None}, "efficacy_spending is needed"),
        ({"efficacy_spending": "power"}, "efficacy_parameter is needed"),
        ({"efficacy_parameter": -4}, "efficacy_parameter must be left out"),
        ({"futility_parameter": -2}, "futility_parameter has no meaning"),
        ({"binding_futility": True}, "binding_futility has no meaning"),
        ({"futility_spending": "hwang_shih_decani", "futility_parameter": 90}, "leaves no type II error"),
        ({"observed_events": [10, 20]}, "planned_events is needed with observed_events"),
        ({"observed_events": [0, 20], "planned_events": 20}, "observed_events must be a number"),
        ({"observed_events": [20, 25], "planned_events": 20}, "that look is the final analysis"),
        ({"interim_z": 1}, "interim_look is needed"),
        ({"interim_look": 2, "interim_z": 1}, "interim_look must come before the final look"),
    ],
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(DesignError, match=message):
        sequential_bounds(**PLAIN | change)
