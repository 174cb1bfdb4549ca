import math

import numpy as np
import pytest

from sap.stats.curves import at_risk, kaplan_meier
from sap.stats.estimate import NotEstimable
from tests.sap.stats.sixteen import EVENT, STATUS, TIME, TREATED, printed, yes


@pytest.mark.parametrize(
    ("interval", "limits"),
    [("log-log", (0.2891052, 0.7893197)), ("log", (0.3712611, 0.9113455)), ("plain", (0.3204988, 0.8428535))],
)
def test_limits_are_on_the_scale_asked_for(interval, limits):
    point = kaplan_meier(TIME, EVENT, interval=interval).at(6)
    assert (point.value, point.se, point.lower, point.upper) == printed((0.5816761, 0.1332562, *limits))


def test_level_sets_the_width():
    point = kaplan_meier(TIME, EVENT, interval="plain", level=0.9).at(6)
    assert point.upper == printed(0.5816761 + 1.644854 * 0.1332562)


def test_curve_and_band_are_those_of_lifelines():
    from lifelines import KaplanMeierFitter

    theirs, ours = KaplanMeierFitter().fit(TIME, EVENT), kaplan_meier(TIME, EVENT)
    assert ours.time == pytest.approx(theirs.timeline)
    assert ours.estimate == pytest.approx(theirs.survival_function_.to_numpy().ravel())
    assert np.column_stack([ours.lower, ours.upper]) == pytest.approx(theirs.confidence_interval_.to_numpy())
    assert ours.censor_times.tolist() == [2, 3, 4, 6, 9, 10, 12]


@pytest.mark.parametrize("n", [4, 6, 10, 98])
def test_median_is_the_middle_of_a_stretch_at_one_half(n):
    assert kaplan_meier(np.arange(1, n + 1), np.ones(n, dtype=bool)).median().value == (n + 1) / 2


def test_curve_that_ends_at_one_half_has_no_median():
    assert math.isnan(kaplan_meier([1, 2, 3, 4], yes("1100")).median().value)


def test_nothing_is_read_beyond_follow_up():
    curve = kaplan_meier(TIME, EVENT)
    for read in (curve.at, curve.restricted_mean):
        with pytest.raises(NotEstimable, match=r"time 15 is beyond the last follow-up \(12\)"):
            read(15)


def test_curve_that_reached_zero_stays_there():
    curve = kaplan_meier([1, 2, 6], yes("111"))
    assert curve.at(50).value == 0
    assert math.isnan(curve.at(50).upper)
    assert curve.restricted_mean(50).value == pytest.approx(3)


def test_those_leaving_at_a_time_are_at_risk_at_it():
    assert [at_risk(TIME, t) for t in (0, 2, 4, 6, 13)] == [16, 16, 11, 8, 0]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [(slice(None), (5.924006, 0.598477)), (~TREATED, (5.3, 0.8341163)), (TREATED, (6.484375, 0.79577))],
)
def test_restricted_mean_has_the_variance_of_the_estimate(rows, expected):
    mean = kaplan_meier(TIME[rows], EVENT[rows]).restricted_mean(8)
    assert (mean.value, mean.se) == printed(expected)


def test_times_that_differ_by_round_off_are_tied():
    assert kaplan_meier([0.3, 0.1 + 0.2, 1, 2], yes("0110")).at(0.5).value == 0.75
    assert kaplan_meier([0.1 + 0.2, 1], yes("10")).at(0.3).value == 0.5
    assert kaplan_meier([0.1, 0.3], yes("10")).at(0.1 + 0.2).value == 0.5
    assert at_risk([0.3, 1], 0.1 + 0.2) == 2


def test_event_at_time_zero_counts():
    assert kaplan_meier([0, 1, 2, 3], yes("1000")).at(0).value == 0.75


@pytest.mark.parametrize(
    ("time", "event", "message"),
    [
        (TIME, STATUS, "event must be boolean"),
        ([1, math.nan], yes("11"), "none negative or missing"),
        ([1, -1], yes("11"), "none negative or missing"),
        ([1, 2], yes("1"), "one value for each of the 2 times"),
    ],
)
def test_doubtful_input_is_refused(time, event, message):
    with pytest.raises(ValueError, match=message):
        kaplan_meier(time, event)
