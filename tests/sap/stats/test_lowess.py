import numpy as np
import pytest

from sap.stats.estimate import NotEstimable
from sap.stats.lowess import lowess


def test_straight_line_is_reproduced_and_a_missing_residual_is_no_point():
    x = np.arange(50.0)[::-1]
    at, smooth = lowess(x, np.where(x == 7, np.nan, 3 - 2 * x))
    assert at.tolist() == [value for value in range(50) if value != 7]
    assert smooth == pytest.approx(3 - 2 * at)


def test_window_filled_by_one_value_gives_its_mean():
    x = np.append(np.zeros(90), np.arange(1, 11))
    assert lowess(x, np.arange(100))[1][0] == pytest.approx(44.5)


def test_one_value_gives_no_curve():
    with pytest.raises(NotEstimable, match="two distinct values"):
        lowess([1, 1, 1], [1, 2, 3])
