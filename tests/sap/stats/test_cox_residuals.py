import numpy as np
import pytest

from sap.stats import cox_residuals as residuals
from sap.stats.estimate import NotEstimable
from tests.sap.stats.sixteen import EVENT, SITE, TIME, TREATED, arm_model, printed


def test_robust_variance_under_efron_ties():
    assert residuals.robust_coefficient(arm_model(), "treated").se == printed(0.6534407)
    assert residuals.dfbeta(arm_model())[:3, 0] == printed([-0.08879261, -0.1378164, 0.0907837])


def test_martingale_residuals_are_efrons_and_in_input_order():
    assert residuals.martingale(arm_model())[:3] == printed([0.3012434, 0.8281194, -0.5216301])


def test_martingale_residuals_sum_to_zero_in_each_stratum():
    assert residuals.martingale(arm_model(strata=SITE))[SITE == "a"].sum() == pytest.approx(0, abs=1e-12)


def test_baseline_hazard_is_efrons_and_of_the_control_arm():
    hazard = residuals.baseline_hazard(arm_model())[None]
    assert (hazard.time[0], hazard.cumulative_hazard[0]) == printed((2, 0.2643551))
    expected = np.exp(-0.2643551 * np.exp([0, -0.6365084]))
    assert residuals.predicted_survival(arm_model(), 2, [[0], [1]]) == printed(expected)


def test_scaled_schoenfeld_residuals_estimate_the_coefficient():
    scaled = residuals.scaled_schoenfeld(arm_model())
    assert scaled.rows.tolist() == np.flatnonzero(EVENT).tolist()
    assert scaled.transformed_time == pytest.approx(np.log(TIME[EVENT]))
    assert scaled.residuals["treated"][1] == printed(-2.1315165)
    assert (scaled.residuals["treated"].mean(), scaled.constant["treated"]) == printed((-0.6365084,) * 2)


def test_new_patients_are_predicted_in_their_own_stratum():
    fit = arm_model(strata=SITE)
    new = residuals.predicted_survival(fit, 6, TREATED[[9, 0], None], SITE[[9, 0]])
    assert new == pytest.approx(residuals.predicted_survival(fit, 6)[[9, 0]])
    with pytest.raises(ValueError, match=r"do not include \['c'\]"):
        residuals.predicted_survival(fit, 6, [[1]], ["c"])
    with pytest.raises(NotEstimable, match="beyond the last follow-up in stratum b"):
        residuals.predicted_survival(fit, 11)
