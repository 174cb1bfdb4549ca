import math

import pytest

from sap.stats.estimate import NotEstimable
from sap.stats.two_sample import mann_whitney, welch


def test_the_note_says_how_p_was_found():
    assert mann_whitney([1, 2], [3, 4]).notes == ("exact p",)
    assert "tie and continuity" in mann_whitney([1, 3], [3, 4]).notes[0]


def test_the_margin_test_agrees_with_the_interval():
    result = welch([1, 2, 3, 4], [2, 6, 10, 14])
    assert result.p_against(result.upper, "less") == pytest.approx(0.025)
    assert result.p_against(result.lower, "greater") == pytest.approx(0.025)


@pytest.mark.parametrize("test", [mann_whitney, welch])
def test_nothing_is_dropped_or_invented(test):
    with pytest.raises(ValueError, match="missing"):
        test([1, math.nan, 3], [1, 2])
    with pytest.raises(NotEstimable, match="no patients"):
        test([], [1, 2])
    with pytest.raises(NotEstimable, match=r"same value|do not vary"):
        test([0.1] * 3, [0.1] * 7)
