import math

import numpy as np
import pytest

from sap.stats.estimate import NotEstimable
from sap.stats.logrank import log_rank
from tests.sap.stats.sixteen import EVENT, SITE, TIME, TREATED, printed, yes


def test_strata_are_honoured():
    assert log_rank(TIME, EVENT, TREATED).statistic == printed(0.9009022)
    assert log_rank(TIME, EVENT, TREATED, SITE).statistic == printed(0.7385945)


def test_tiny_p_is_not_rounded_to_zero():
    test = log_rank(np.arange(200), np.ones(200, dtype=bool), np.arange(200) < 100)
    assert 0 < test.p < 1e-40
    assert test.p == printed(math.erfc(math.sqrt(test.statistic / 2)))


def test_group_never_at_risk_at_an_event_costs_no_degree_of_freedom():
    test = log_rank([*TIME, 1], [*EVENT, False], [*np.where(TREATED, "b", "c"), "a"])
    assert (test.statistic, test.df) == printed((0.9009022, 1))
    assert test.notes == ("group a is left out: nobody in it is at risk at any event",)


@pytest.mark.parametrize(
    ("event", "group", "strata", "reason"),
    [
        ("0000", "0101", None, "no events"),
        ("1111", "1111", None, "fewer than two groups"),
        ("1111", "0101", list("abab"), "never at risk together"),
    ],
)
def test_says_why_there_is_no_test(event, group, strata, reason):
    with pytest.raises(NotEstimable, match=reason):
        log_rank([1, 2, 3, 4], yes(event), yes(group), strata)


def test_missing_stratum_is_refused():
    with pytest.raises(ValueError, match="strata is missing for 1 of 16"):
        log_rank(TIME, EVENT, TREATED, [None, *SITE[1:]])
