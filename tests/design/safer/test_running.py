import math

import numpy as np
import pandas as pd
import pytest

from design.errors import DesignError
from design.safer import kernel, safer_next_allocation
from design.safer.engine import simulate_trials
from design.safer.simulation import settings_from
from tests.design.safer import plain

OPENED = pd.Timestamp("2024-01-01")


def day(number):
    return OPENED + pd.Timedelta(days=number)


def table(*rows):
    """Arm, then the days of randomisation, safety event, progression and last contact."""
    frame = pd.DataFrame(rows, columns=["arm", "randomised", "safety_event", "progression", "last_contact"])
    dates = {name: OPENED + pd.to_timedelta(frame[name].astype(float), "D") for name in frame.columns[1:]}
    return frame.assign(id=range(1, len(rows) + 1), **dates)


WORKED = table(
    ("control", 0, 30, 90, None),
    ("control", 100, None, 160, 130),
    ("control", 200, 230, None, 260),
    ("experimental", 10, 190, 380, None),  # progressed after 360 days of follow-up
    ("experimental", 50, 300, 230, None),  # safety event after progression
    ("experimental", 340, 410, 420, None),  # both after the date
    ("experimental", 100, 250, None, 220),  # safety event after the last contact
    ("control", 400, None, None, 400),  # randomised on the date
)


def test_a_worked_example():
    found = safer_next_allocation(WORKED, day(400), eta=2)
    assert found.patients["safety_days"].tolist() == [30, 60, 30, 180, 180, 60, 120]
    assert found.patients["pfs_days"].tolist() == [90, 60, 60, 360, 180, 60, 120]
    assert found.arms["mean_safety_months"].tolist() == [120 / 2 / 30, 540 / 1 / 30]
    assert found.safety_target == pytest.approx(0.9)
    z = math.log((2 / 210) / (1 / 720)) / math.sqrt(1 / 2 + 1 / 1)
    weight = 1 - math.erfc(z / math.sqrt(2)) ** 2
    assert (found.z, found.weight, found.probability) == pytest.approx((z, weight, 0.5 + 0.4 * weight))


def test_whatever_is_not_counted_is_listed():
    assert safer_next_allocation(WORKED, day(400)).notes == (
        "Patients randomised on or after the date are not counted: 1 (8).",
        "Safety events after the date are not counted: 1 (6).",
        "Safety events after progression are not counted: 1 (5).",
        "Safety events after the last contact are not counted: 1 (7).",
        "Progressions after the date are not counted: 1 (6).",
        "Progressions after the end of follow-up are not counted: 1 (4).",
    )


@pytest.mark.parametrize(
    "rule",
    [
        {"design": "safer", "eta": 1, "weight_model": "exponential"},
        {"design": "safer", "eta": 0.5, "weight_model": "cox"},
        {"design": "safety_rar", "eta": 1, "weight_model": "exponential"},
    ],
    ids=str,
)
def test_a_simulated_trial_given_as_dates_gets_the_simulators_probability(rule):
    settings = settings_from(rule | {"hazard_ratio": 0.75})
    outcomes, patients = simulate_trials(settings, np.random.default_rng(8), 1)
    days = [np.round(30 * (patients.entry + time)) for time in (0, patients.safety, patients.pfs)]
    arms = np.where(patients.arm, "experimental", "control")
    rows = table(*zip(arms, *days, [None] * 888, strict=True)).sample(frac=1, random_state=0)
    found = safer_next_allocation(rows, day(720), **rule)
    assert 0.55 < found.probability == pytest.approx(outcomes[0, kernel.PATH + 7], abs=0.005)  # whole days
    counted = found.patients
    columns = [counted[name].to_numpy() for name in ("safety_days", "safety_event", "pfs_days", "pfs_event")]
    expected = plain.probability((counted["arm"] == "experimental").to_numpy(), *columns, **rule)
    assert found.probability == pytest.approx(expected, abs=1e-6)


def test_the_burn_in_keeps_equal_allocation():
    waiting = safer_next_allocation(WORKED, day(400), burn_in_months=14)
    assert waiting.probability == 0.5
    assert day(420).date().isoformat() in waiting.reason
    assert safer_next_allocation(WORKED, day(400), burn_in_months=14, opened=day(-20)).probability > 0.5


@pytest.mark.parametrize("weight_model", ["exponential", "cox"])
@pytest.mark.parametrize(
    "rows", [WORKED[:0], WORKED[:3], table(("control", 0, 0, 0, None), ("experimental", 0, 9, 9, None))]
)
def test_too_little_data_gives_one_half(rows, weight_model):
    for design in ("safer", "safety_rar"):
        found = safer_next_allocation(rows, day(400), design=design, weight_model=weight_model)
        assert (found.probability, found.z) == (0.5, 0)


def test_all_faults_of_the_table_are_reported_together():
    rows = table(("placebo", 0, None, 5, None), ("control", 9, 2, None, None), ("control", 0, None, 5, None))
    rows["progression"] = ["2024-01-06", None, "06/01/2024"]
    with pytest.raises(DesignError) as caught:
        safer_next_allocation(pd.concat([rows, rows[:1]]), "2024-09-01")
    for fault in (
        "1: is listed more than once",
        "1: arm must be 'control' or 'experimental', not 'placebo'",
        "2: last_contact is needed",
        "2: safety_event is before randomised",
        "3: progression must be a date",
    ):
        assert f"Patient {fault}" in str(caught.value)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"date": "01/02/2025"}, "date must be a date"),
        ({"date": 20250201}, "date must be a date"),
        ({"opened": "2024-01-02"}, "opened must not be after the first randomisation, 2024-01-01"),
        ({"patients": WORKED.drop(columns="last_contact")}, "patients must be a table with the columns"),
    ],
)
def test_bad_arguments_are_named(given, message):
    with pytest.raises(DesignError, match=message):
        safer_next_allocation(**{"patients": WORKED, "date": "2025-02-01"} | given)
