import math

import numpy as np
import pytest
from scipy import stats

from design.safer import kernel
from design.safer.engine import simulate_trials
from design.safer.simulation import settings_from
from tests.design.safer import plain

ITERATIVE = 1e-6  # lifelines stops a little short of the maximum


def cox(time, event, arm, longest=math.inf):
    time, event = np.asarray(time, float), np.asarray(event, bool)
    never = np.full(len(time), math.inf)
    patients = kernel.Patients(-time, np.asarray(arm, np.uint8), np.where(event, time, never), never, longest)
    return kernel.cox(patients, len(time), 0.0)


@pytest.mark.parametrize(
    "shape_times",
    [lambda time: time, lambda time: np.ceil(3 * time), lambda time: time**12],
    ids=["distinct", "heavily tied", "crowded into one bucket"],
)
@pytest.mark.parametrize(("share", "hazard_ratio"), [(0.5, 1), (0.9, 0.2), (0.2, 15)])
def test_cox_fit_agrees_with_lifelines(shape_times, share, hazard_ratio):
    rng = np.random.default_rng(3)
    arm = rng.random(150) < share
    time, event = shape_times(rng.exponential(1 / hazard_ratio**arm)), rng.random(150) < 0.7
    assert cox(time, event, arm) == pytest.approx(plain.cox(time, event, arm), abs=ITERATIVE)


def test_cox_fit_agrees_with_r_under_ties():
    # survival 3.5-3: coxph(Surv(time, status == 1) ~ arm)
    time = [6, 2, 4, 2, 9, 4, 7, 3, 4, 10, 2, 7, 8, 6, 2, 12]
    status = np.array([1, 1, 2, 1, 0, 1, 1, 0, 1, 0, 2, 1, 1, 0, 1, 0])
    assert cox(time, status == 1, [0] * 8 + [1] * 8) == pytest.approx((-0.6365084, 0.6824130), abs=1e-7)


def test_an_event_on_the_last_day_of_follow_up_counts():
    time, event, arm = np.array([1, 2, 3, 5, 5, 7, 8, 9]), np.ones(8), [0, 1, 0, 1, 0, 1, 1, 0]
    expected = plain.cox(np.minimum(time, 5), time <= 5, arm)
    assert cox(time, event, arm, longest=5.0) == pytest.approx(expected, abs=ITERATIVE)


@pytest.mark.parametrize(
    ("time", "event", "arm"),
    [
        ([], [], []),
        ([1, 2], [0, 0], [0, 1]),
        ([1, 2, 3], [1, 1, 1], [1, 1, 1]),
        ([1, 2, 3, 4], [1, 0, 1, 0], [0, 1, 0, 1]),
        ([1, 2, 3, 4], [1, 1, 1, 1], [0, 0, 1, 1]),
    ],
    ids=["nobody", "no event", "one arm", "events in one arm", "arms that do not overlap"],
)
def test_a_likelihood_with_no_maximum_is_not_estimable(time, event, arm):
    assert np.isnan(cox(time, event, arm)).all()


@pytest.mark.parametrize(
    "given",
    [
        {"design": "complete"},
        {"design": "safety_rar", "median_safety_experimental": 0.7, "burn_in_months": 0},
        {"eta": 0.4, "hazard_ratio": 0.6, "follow_up_months": 4.5, "underreport_probability": 0.3},
        {"weight_model": "cox", "burn_in_months": 20, "dropout_probability": 0.2, "weibull_shape_pfs": 2},
    ],
    ids=str,
)
def test_a_trial_replayed_from_its_patients_gives_the_same_outcomes(given):
    settings = settings_from({"n_patients": 300, "n_interim": 170, "update_every_months": 7} | given)
    outcomes, patients = simulate_trials(settings, np.random.default_rng(5), 2)
    outcome = outcomes[-1]

    def data_at(now):
        known = patients.entry < now
        followed = np.minimum(now - patients.entry[known], settings.follow_up_months)
        time, safety = np.minimum(patients.pfs[known], followed), patients.safety[known]
        return (
            patients.arm[known],
            np.minimum(safety, time),
            safety <= time,
            time,
            patients.pfs[known] <= followed,
        )

    rule = {name: getattr(settings, name) for name in ("design", "eta", "weight_model")}
    path = [plain.probability(*data_at(month), **rule) for month in settings.update_months]
    assert outcome[kernel.PATH :] == pytest.approx(path, abs=ITERATIVE)
    assert settings.design == "complete" or len(set(path)) > 2
    interim = (48 + settings.follow_up_months) / 2
    assert np.sum(patients.entry < interim) == 170
    for column, now in ((kernel.W_INTERIM, interim), (kernel.W_FINAL, math.inf)):
        arm, _, safety_event, time, event = data_at(now)
        log_ratio, standard_error = plain.cox(time, event, arm)
        assert outcome[column] == pytest.approx((math.log(1.25) - log_ratio) / standard_error, abs=1e-5)
    assert outcome[[kernel.SHARE, kernel.EVENTS]] == pytest.approx([arm.mean(), event.sum()])
    reported_rate = 12 * safety_event.sum() / time.sum()
    if settings.underreport_probability:
        assert outcome[kernel.AE_RATE] == pytest.approx(reported_rate / 0.7, rel=0.15)
    else:
        assert outcome[kernel.AE_RATE] == pytest.approx(reported_rate)


def test_weibull_times_keep_their_medians_and_the_hazard_ratio():
    given = {"weibull_shape_pfs": 2, "weibull_shape_safety": 0.6, "hazard_ratio": 1.5, "design": "complete"}
    settings = settings_from(given | {"n_patients": 20_000, "n_interim": 5_000})
    _, patients = simulate_trials(settings, np.random.default_rng(1), 1)
    control = patients.arm == 0
    for times, distribution in [
        (patients.pfs[control], lambda t: 1 - 0.5 ** ((t / 10) ** 2)),
        (patients.pfs[~control], lambda t: 1 - 0.5 ** (1.5 * (t / 10) ** 2)),
        (patients.safety[control], lambda t: 1 - 0.5 ** ((t / 1.5) ** 0.6)),
        (patients.safety[~control], lambda t: 1 - 0.5 ** ((t / 6) ** 0.6)),
        (patients.entry[:5_000], stats.uniform(0, 30).cdf),
        (patients.entry[5_000:], stats.uniform(30, 18).cdf),
    ]:
        assert stats.kstest(times, distribution).pvalue > 0.001
