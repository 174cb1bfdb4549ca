import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sap.stats import proportions
from sap.stats.contingency import pearson_chi_square
from sap.stats.estimate import NotEstimable

groups = st.sampled_from([1, 5, 40, 10_500]).flatmap(lambda n: st.tuples(st.integers(0, n), st.just(n)))


@pytest.mark.parametrize(
    ("counts", "limits"),
    [  # Newcombe (1998), Statistics in Medicine 17:873, table II
        ((56, 70, 48, 80), (0.0528, 0.3382)),
        ((9, 10, 3, 10), (0.1700, 0.8406)),
        ((5, 56, 0, 29), (-0.0326, 0.1933)),
        ((0, 10, 0, 20), (-0.1658, 0.2844)),
        ((10, 10, 0, 20), (0.7156, 1.0)),
    ],
)
def test_miettinen_nurminen_interval_is_the_published_one(counts, limits):
    result = proportions.risk_difference(*counts)
    assert (result.lower, result.upper) == pytest.approx(limits, abs=5e-5)


@given(groups, groups)
def test_the_interval_inverts_the_margin_test_and_mirrors_with_the_arms(first, second):
    result, mirrored = (
        proportions.risk_difference(*first, *second),
        proportions.risk_difference(*second, *first),
    )
    assert -1 <= result.lower <= result.value <= result.upper <= 1
    assert result.lower == pytest.approx(-mirrored.upper, abs=1e-8)
    if result.upper < 1:
        test = proportions.risk_difference_test(*first, *second, result.upper, "less")
        assert test.p == pytest.approx(0.025, rel=1e-5)


def test_score_test_of_zero_is_the_n_minus_one_chi_square():
    pearson = pearson_chi_square([[8, 2], [3, 7]], yates=False).statistic
    assert proportions.risk_difference_test(8, 10, 3, 10).statistic ** 2 == pytest.approx(pearson * 19 / 20)


def test_no_events_give_an_interval_but_no_test_of_zero():
    result = proportions.risk_difference(0, 10, 0, 20)
    assert math.isnan(result.p)
    assert "same outcome" in result.notes[0]


def test_conditional_odds_ratio_makes_the_observed_count_the_expected_one():
    ratio = proportions.conditional_odds_ratio(8, 10, 3, 10).value
    weights = {k: math.comb(10, k) * math.comb(10, 11 - k) * ratio**k for k in range(1, 11)}
    assert sum(k * weight for k, weight in weights.items()) / sum(weights.values()) == pytest.approx(8)
    assert ratio == pytest.approx(8.153063, rel=2e-4)  # fisher.test, whose search stops at about that
    assert proportions.conditional_odds_ratio(3, 10, 0, 10).upper == math.inf


def test_one_sided_limits_have_their_closed_forms():
    assert proportions.exact_upper_limit(0, 50, 0.05) == pytest.approx(1 - 0.05 ** (1 / 50))
    assert proportions.exact_lower_limit(50, 50, 0.05) == pytest.approx(0.05 ** (1 / 50))


def test_impossible_counts_are_errors_and_empty_groups_are_findings():
    with pytest.raises(ValueError, match="11 events in 10"):
        proportions.wilson(11, 10)
    with pytest.raises(ValueError, match="between -1 and 1"):
        proportions.risk_difference_test(1, 10, 2, 10, margin=3)
    with pytest.raises(NotEstimable, match="no patients"):
        proportions.risk_difference(0, 0, 1, 5)
    with pytest.raises(NotEstimable, match="0 of 10 against 3 of 10"):
        proportions.risk_ratio(0, 10, 3, 10)
