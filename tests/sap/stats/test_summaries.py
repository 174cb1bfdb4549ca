import math

import numpy as np
import pandas as pd
import pytest

from sap.stats.summaries import describe


def test_no_digit_depends_on_the_order_of_values():
    rng = np.random.default_rng(0)
    values = rng.lognormal(0, 8, 1000)
    assert describe(values) == describe(rng.permutation(values))


def test_what_is_undefined_is_nan_and_missing_values_are_counted():
    nobody, one = describe([None, math.nan]), describe(pd.Series([4, None], dtype="Int64"))
    assert [name for name, value in nobody.items() if not math.isnan(value)] == ["n", "missing"]
    assert (nobody["n"], nobody["missing"], one["n"], one["missing"], one["q3"]) == (0, 2, 1, 1, 4)
    assert math.isnan(one["sd"])


def test_a_constant_has_no_spread():
    summary = describe([0.1] * 3)
    assert (summary["mean"], summary["sd"]) == (0.1, 0)


def test_bad_input_is_refused():
    with pytest.raises(ValueError, match="infinite"):
        describe([1, math.inf])
    with pytest.raises(ValueError, match="7"):
        describe([1], quantiles=6)
