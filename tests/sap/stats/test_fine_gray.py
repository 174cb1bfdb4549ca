import numpy as np
import pytest

from sap.stats.estimate import NotEstimable
from sap.stats.fine_gray import fine_gray
from tests.sap.stats.sixteen import EVENT, STATUS, TIME, TREATED, printed, yes

CRR_DEFAULT_TOLERANCE = 1e-5  # relative: with its default gtol, crr stops this far short of the maximum


def test_reference_is_crr_and_not_weighted_coxph():
    estimate = fine_gray(TIME, STATUS, TREATED)
    assert (estimate.value, estimate.se) == pytest.approx((-0.5346527, 0.6107746), rel=CRR_DEFAULT_TOLERANCE)


def test_without_competing_events_it_is_the_breslow_cox_model():
    assert fine_gray(TIME, EVENT.astype(int), TREATED).value == printed(-0.6016617)


def test_arm_without_events_is_named():
    with pytest.raises(NotEstimable, match="no events in the experimental arm"):
        fine_gray(TIME, np.where(TREATED, 2, STATUS), TREATED)


def test_events_after_the_other_arm_has_left_do_not_bound_the_ratio():
    with pytest.raises(NotEstimable, match="no event in the experimental arm occurs while"):
        fine_gray([1, 2, 3, 4], [1, 0, 1, 1], yes("0011"))
