import numpy as np
import pytest

from sap.stats.cox import cox
from sap.stats.estimate import NotEstimable
from sap.stats.ph_test import proportional_hazards
from tests.sap.stats.sixteen import EVENT, SITE, TIME, TREATED, arm_model, matrix, printed, yes


@pytest.mark.parametrize(
    ("strata", "expected"),
    [
        (None, [0.09355003, 0.01244295, 0.04044171, 0.02769496]),
        (SITE, [0.1339706, 0.0183342, 0.05329067, 0.04032823]),
    ],
)
def test_is_the_score_test_of_cox_zph(strata, expected):
    tests = [proportional_hazards(arm_model(strata=strata), g) for g in ("km", "log", "rank", "identity")]
    assert [terms["treated"].statistic for terms, _ in tests] == printed(expected)
    assert [overall.statistic for _, overall in tests] == printed(expected)


def test_rank_transform_does_not_depend_on_row_order():
    fit = cox(TIME[::-1], EVENT[::-1], matrix(treated=TREATED[::-1]))
    assert proportional_hazards(fit, "rank")[1].p == printed(0.8406194)


def test_time_zero_matters_only_for_an_event_under_log():
    def with_patient_at_zero(event):
        return cox(np.append(TIME, 0), np.append(EVENT, event), matrix(treated=np.append(TREATED, True)))

    assert proportional_hazards(with_patient_at_zero(False))[1].statistic == printed(0.01244295)
    with pytest.raises(NotEstimable, match="an event occurs at time zero"):
        proportional_hazards(with_patient_at_zero(True))


def test_dropped_term_has_no_test_and_a_note():
    terms, overall = proportional_hazards(cox(TIME, EVENT, matrix(treated=TREATED, copy=TREATED)))
    assert list(terms) == ["treated"]
    assert (overall.statistic, overall.df) == printed((0.01244295, 1))
    assert "copy" in overall.notes[0]


def test_one_event_time_shows_no_trend():
    with pytest.raises(NotEstimable, match="all events occur at one time"):
        proportional_hazards(cox([1, 1, 2, 2], yes("1100"), matrix(treated=yes("0101"))))
