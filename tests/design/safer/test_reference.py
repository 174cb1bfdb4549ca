import math

import pytest

from benchmarks.safer import r_loop
from design.safer import simulate_safer
from sap.qualification.safer import checks, every_check


@pytest.mark.parametrize("check", list(checks()), ids=str)
def test_reference_case(check):
    assert check.disagreements() == []


def test_the_quick_cases_are_among_all_those_that_the_benchmark_runs():
    quick, every = ({str(check) for check in listed()} for listed in (checks, every_check))
    assert quick < every
    assert (len(quick), len(every)) == (9, 124)


@pytest.mark.needs_r
def test_settings_far_from_the_reference_cases_agree_with_a_plain_r_loop():
    given = {
        "eta": 2.5,
        "median_pfs_control": 4,
        "hazard_ratio": 1.1,
        "margin": 1.4,
        "median_safety_control": 1,
        "median_safety_experimental": 2.5,
        "association": 0.03,
        "association_shape": 2,
        "cycle_days": 14,
        "baseline_cycles": 1,
        "accrual_months": 20,
        "follow_up_months": 7.5,
        "burn_in_months": 5,
        "update_every_months": 4.5,
        "information_fraction": 0.45,
        "dropout_probability": 0.1,
        "underreport_probability": 0.3,
        "weibull_shape_pfs": 1.4,
        "weibull_shape_safety": 0.8,
        "n_patients": 200,
        "n_interim": 110,
    }
    peer, ours = r_loop(200, 1, **given), simulate_safer(n_sim=4000, seed=1, **given)
    values = vars(ours) | {"last_allocation": ours.allocation_path[-1]}
    for name, mean in peer["mean"].items():
        error = peer["mc_se"][name] * math.sqrt(1 + 200 / 4000)
        assert values[name] == pytest.approx(mean, abs=4 * error), name
