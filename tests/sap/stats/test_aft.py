import numpy as np
import pandas as pd
import pytest

from sap.stats.aft import weibull_aft
from sap.stats.estimate import NotEstimable, captured_warnings
from tests.sap.stats.sixteen import EVENT, TIME, TREATED, yes

LIFELINES_OPTIMISER = 1e-3  # relative


def test_fit_is_that_of_lifelines():
    from lifelines import WeibullAFTFitter

    with captured_warnings():
        theirs = WeibullAFTFitter().fit(pd.DataFrame({"t": TIME, "e": EVENT, "arm": TREATED}), "t", "e")
    arm, ours = theirs.summary.loc["lambda_", "arm"], weibull_aft(TIME, EVENT, TREATED)
    assert (ours.log_time_ratio.value, ours.log_time_ratio.se, ours.log_likelihood) == pytest.approx(
        (arm["coef"], arm["se(coef)"], theirs.log_likelihood_), rel=LIFELINES_OPTIMISER
    )


def test_weibull_quantiles_lie_on_the_lines_of_both_plots():
    probability = (np.arange(400) + 0.5) / 400
    control = 10 * (-np.log(1 - probability)) ** (1 / 1.5)
    fit = weibull_aft(np.append(control, 2 * control), np.ones(800, dtype=bool), np.arange(800) >= 400)
    assert fit.log_time_ratio.value == pytest.approx(np.log(2))
    assert fit.shape.lower < 1.5 < fit.shape.upper
    assert fit.control.probability == pytest.approx(probability)
    assert fit.treated.observed == pytest.approx(2 * control)
    assert fit.treated.fitted == pytest.approx(2 * control, rel=0.02)
    assert fit.paired_quantiles == pytest.approx(np.column_stack([control, 2 * control]))


@pytest.mark.parametrize(
    ("time", "event", "reason"),
    [
        ([0, 2, 3, 4], "0111", "time is zero"),
        ([1, 2, 3, 4], "0101", "no events in the control arm"),
        ([1, 2, 3, 4], "0011", "shape is infinite"),
    ],
)
def test_says_why_there_is_no_fit(time, event, reason):
    with pytest.raises(NotEstimable, match=reason):
        weibull_aft(time, yes(event), yes("0101"))
