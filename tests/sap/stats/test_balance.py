import math

import pytest

from sap.stats.balance import standardised_difference, standardised_difference_of_counts
from sap.stats.estimate import NotEstimable


def test_numbers_use_the_mean_of_the_two_variances():
    assert standardised_difference([1, 2, 3, math.nan], [2, 6]) == pytest.approx(2 / math.sqrt((1 + 8) / 2))


def test_two_levels_give_the_usual_formula():
    assert standardised_difference_of_counts([8, 2], [3, 7]) == pytest.approx(0.5 / math.sqrt(0.37 / 2))


def test_more_levels_agree_with_r_whatever_levels_are_empty():
    # sqrt(d %*% MASS::ginv(S) %*% d) over all three levels, S being the mean multinomial covariance.
    assert standardised_difference_of_counts([0, 10, 20, 70], [0, 15, 15, 20]) == pytest.approx(0.670028598)


def test_groups_without_variation_are_alike_or_wholly_apart():
    assert standardised_difference([1, 1], [1, 1]) == standardised_difference_of_counts([0, 2], [0, 3]) == 0
    assert standardised_difference([1, 1], [2, 2]) == math.inf
    assert standardised_difference_of_counts([1, 1, 0], [0, 0, 3]) == math.inf


def test_an_empty_group_has_no_difference():
    with pytest.raises(NotEstimable):
        standardised_difference_of_counts([0, 0], [1, 2])
