import math

import numpy as np
import pytest
from scipy.stats import norm

from design import DesignError, survival_design
from design.sequential.accrual import Course, checked_accrual
from tests.design.sequential.independent import within_simulation_error

TRIAL = {
    "control_event_risk": 0.4,
    "risk_time": 2,
    "hazard_ratio": 0.7,
    "accrual_durations": [1, 2],
    "study_duration": 5,
    "alpha": 0.025,
    "power": 0.9,
}
LOOKS = {"information_fractions": [0.3, 0.6, 1], "efficacy_spending": "pocock", "futility_spending": "pocock"}


def test_expected_enrolment_and_events_agree_with_simulated_patients_across_a_pause():
    course = Course(checked_accrual([1, 0.5, 2], [1, 0, 2]), 0.3, 0.5, 0.1, 3)
    random, patients = np.random.default_rng(2), 200_000
    entry = np.where(
        random.random(patients) < 0.2, random.random(patients), random.uniform(1.5, 3.5, patients)
    )
    event = random.exponential(np.where(random.random(patients) < 0.25, 1 / 0.3, 1 / 0.15))
    seen = event < random.exponential(10, patients)
    for time in (0, 0.5, 1.2, 2, 3.5, 8):
        assert within_simulation_error(np.mean(entry <= time), min(course.enrolled(time), 1), patients)
        assert within_simulation_error(np.mean(seen & (entry + event <= time)), course.events(time), patients)
        assert course.time_of(course.events(time)) == pytest.approx(time)
    assert course.time_of(0.25 * 0.3 / 0.4 + 0.75 * 0.15 / 0.25 + 1e-9) == math.inf


def test_schoenfeld_events_follow_his_formula():
    found = survival_design(**TRIAL, method="schoenfeld", allocation_ratio=2)
    assert found.required_events == pytest.approx(
        4.5 * ((norm.isf(0.025) + norm.isf(0.1)) / math.log(0.7)) ** 2
    )
    assert found.look_times is None


@pytest.mark.parametrize("looks", [{}, LOOKS], ids=["one analysis", "three"])
def test_the_required_size_has_the_target_power(looks):
    size = survival_design(**TRIAL, **looks).required_sample_size
    assert survival_design(**TRIAL, **looks, sample_size=size).achieved_power == pytest.approx(0.9)


def test_the_unit_of_time_changes_only_the_times():
    years = survival_design(**TRIAL, **LOOKS, dropout_risk=0.1)
    in_days = {"risk_time": 730, "accrual_durations": [365, 730], "study_duration": 1825}
    days = survival_design(**TRIAL | in_days, **LOOKS, dropout_risk=1 - 0.9 ** (1 / 365))
    assert days.look_sample_sizes == pytest.approx(years.look_sample_sizes)
    assert days.look_times == pytest.approx([365 * time for time in years.look_times])


def test_swapping_the_arms_inverts_the_hazard_ratios_and_keeps_the_size():
    benefit = survival_design(**TRIAL, **LOOKS, allocation_ratio=2)
    swapped = {"control_event_risk": 1 - 0.6**0.7, "hazard_ratio": 1 / 0.7}
    harm = survival_design(**TRIAL | swapped, **LOOKS, allocation_ratio=0.5)
    assert harm.required_sample_size == pytest.approx(benefit.required_sample_size)
    assert harm.efficacy_hazard_ratio == pytest.approx([1 / ratio for ratio in benefit.efficacy_hazard_ratio])
    assert max(benefit.efficacy_hazard_ratio) < 1


def test_accrual_may_fill_the_study_despite_rounding_error():
    found = survival_design(**TRIAL | {"accrual_durations": [0.1, 0.2], "study_duration": 0.3}, **LOOKS)
    assert found.look_sample_sizes[-1] == pytest.approx(found.required_sample_size)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"hazard_ratio": 1}, "hazard_ratio must differ from null_hazard_ratio"),
        ({"study_duration": 2}, "at least the accrual time, 3"),
        ({"accrual_weights": [1]}, "one rate for each of the 2"),
        ({"accrual_weights": [0, 0]}, "above 0 in at least one"),
        ({"control_event_risk": 40}, "control_event_risk must be a number"),
        ({"risk_time": 1e30}, "next to no events"),
        ({"method": "freedman"}, "method must be one of"),
        ({"efficacy_spending": "pocock"}, "efficacy_spending has no meaning without information_fractions"),
        ({"information_fractions": [0.5, 1]}, "efficacy_spending is needed"),
        ({"sample_size": 0}, "sample_size must be a number"),
    ],
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(DesignError, match=message):
        survival_design(**TRIAL | change)
