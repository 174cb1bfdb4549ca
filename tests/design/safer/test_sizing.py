import math

import pytest
from scipy.integrate import quad

from design.errors import DesignError
from design.safer import size_safer
from design.sequential import sequential_bounds


@pytest.mark.parametrize(
    ("alpha", "power", "fraction"), [(0.025, 0.9, 0.7), (0.2, 0.6, 0.35), (0.001, 0.99, 0.6)]
)
def test_boundaries_agree_with_the_general_recursion(alpha, power, fraction):
    found = size_safer(alpha=alpha, target_power=power, information_fraction=fraction)
    general = sequential_bounds(
        information_fractions=[fraction, 1], efficacy_spending="obrien_fleming", alpha=alpha, power=power
    )
    assert [found.z_interim, found.z_final] == pytest.approx(general.efficacy_z, abs=1e-6)
    assert found.inflation_factor == pytest.approx(general.inflation_factor, abs=1e-6)


@pytest.mark.parametrize(("follow_up", "fraction"), [(7.5, 0.37), (30, 0.33), (6, 0.5), (24.6, 0.34)])
def test_interim_size_follows_its_integral_for_fractions_of_a_month(follow_up, fraction):
    found = size_safer(follow_up_months=follow_up, information_fraction=fraction, median_pfs_control=7)
    month = fraction * (48 + follow_up)
    mean = quad(lambda u: min(u // 1, follow_up), 0, month, points=range(1, math.ceil(month)))[0] / month
    assert found.n_interim == math.ceil(fraction * found.events_max / (1 - 0.5 ** (mean / 7)))
    assert found.n_patients == math.ceil(found.events_max / (1 - 0.5 ** (follow_up / 7)))


@pytest.mark.parametrize("fraction", [0.002, 0.05, 0.08, 0.1, 0.15])
def test_an_early_look_costs_one_event_whatever_the_round_off(fraction):
    found = size_safer(alpha=0.025, information_fraction=fraction, accrual_months=2000)
    assert found.events_max == found.events_fixed + 1


def test_a_very_early_look_leaves_the_final_test_alone():
    found = size_safer(information_fraction=0.002, accrual_months=2000)
    assert found.z_final == pytest.approx(1.644853627)
    assert 40 < found.z_interim < 45


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"information_fraction": 0.8}, "information_fraction must be above 0 and below 0.8,"),
        ({"information_fraction": 0.01}, "information_fraction of 0.01 puts the interim look at month 0.6"),
        ({"margin": 1}, "margin must be a number above 1"),
        ({"target_power": 0.04}, "target_power must be a number above 0.05 and below 1"),
    ],
)
def test_impossible_inputs_are_named(given, message):
    with pytest.raises(DesignError, match=message):
        size_safer(**given)
