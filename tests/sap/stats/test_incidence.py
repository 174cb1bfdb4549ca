import pytest

from sap.stats.curves import kaplan_meier
from sap.stats.estimate import NotEstimable
from sap.stats.incidence import cumulative_incidence, gray_test
from tests.sap.stats.sixteen import EVENT, STATUS, TIME, TREATED, printed


def test_tied_times_need_no_jitter():
    curve = cumulative_incidence(TIME, STATUS)
    assert [curve.at(t).value for t in (2, 4, 7)] == printed([0.1875, 0.3238636, 0.5511364])


def test_estimate_is_that_of_scikit_survival():
    from sksurv.nonparametric import cumulative_incidence_competing_risks

    assert cumulative_incidence(TIME, STATUS).estimate[1:] == pytest.approx(
        cumulative_incidence_competing_risks(STATUS, TIME)[1][1]
    )


def test_no_increment_is_lost_between_landmarks_or_at_time_zero():
    assert cumulative_incidence([1, 2, 3, 4, 5, 6], [1, 2, 1, 0, 1, 0]).at(6).value == printed(0.5833333)
    assert cumulative_incidence([0, 2, 3, 4], [1, 2, 1, 0]).at(4).value == printed(0.5)


def test_competing_events_alone_give_zero():
    assert cumulative_incidence([1, 2, 3], [2, 0, 2]).at(3).value == 0


def test_variance_is_that_of_cmprsk():
    point = cumulative_incidence(TIME, STATUS).at(7)
    assert (point.se, point.lower, point.upper) == printed((0.1394922, 0.2541295, 0.771745))


def test_one_minus_kaplan_meier_is_another_quantity():
    assert 1 - kaplan_meier(TIME, EVENT).at(7).value == printed(0.6122159)


def test_beyond_follow_up_is_known_only_when_nobody_is_left():
    assert cumulative_incidence([1, 2], [1, 2]).at(9).value == 0.5
    with pytest.raises(NotEstimable, match="beyond the last follow-up"):
        cumulative_incidence(TIME, STATUS).at(15)


def test_gray_test():
    test = gray_test(TIME, STATUS, TREATED)
    assert (test.statistic, test.df, test.p) == printed((0.7076342, 1, 0.4002303))


def test_gray_test_needs_groups_at_risk_together():
    with pytest.raises(NotEstimable, match="too few patients of each group"):
        gray_test(TIME, STATUS, TREATED, strata=TREATED)


def test_undeclared_status_is_refused():
    with pytest.raises(ValueError, match="status must be 0"):
        cumulative_incidence([1, 2], [1, 3])
