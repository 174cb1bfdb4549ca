import math

import numpy as np
import pytest
from scipy.stats import norm

from design import DesignError, sequential_bounds
from design.sequential.monitoring import efficacy_after_overruling, stagewise_inference
from tests.design.sequential.independent import simulate, third_look_crossing, within_simulation_error

TIMES = [0.4, 0.7, 1]
EFFICACY = {"information_fractions": TIMES, "alpha": 0.025, "power": 0.9, "efficacy_spending": "pocock"}
BINDING = EFFICACY | {"futility_spending": "pocock", "binding_futility": True}
TRIALS = 200_000


def test_overruling_the_first_look_gives_the_design_without_futility():
    found = efficacy_after_overruling(sequential_bounds(**BINDING), 1)
    assert found == pytest.approx(sequential_bounds(**EFFICACY).efficacy_z)


def test_overruling_a_later_look_keeps_used_bounds_and_the_total_alpha():
    bounds = sequential_bounds(**BINDING)
    found = efficacy_after_overruling(bounds, 2)
    assert found[:2] == bounds.efficacy_z[:2]
    never_crossed = third_look_crossing(TIMES, [-math.inf] * 2, [*found[:2], -40], 0)
    crossed_last = third_look_crossing(TIMES, [-math.inf] * 2, found, 0)
    assert 1 - never_crossed + crossed_last == pytest.approx(0.025)


def test_overruling_leaves_non_binding_bounds_alone():
    bounds = sequential_bounds(**BINDING | {"binding_futility": False})
    assert efficacy_after_overruling(bounds, 2) == bounds.efficacy_z


@pytest.mark.parametrize("z", [-12, -1, 0, 2.5, 15])
@pytest.mark.parametrize(("information", "earlier"), [([25], []), ([0.25, 25], [math.inf])])
def test_with_no_earlier_chance_to_stop_inference_is_the_usual_one(information, earlier, z):
    found = stagewise_inference(information=information, efficacy_z=earlier, z=z, confidence=0.9)
    assert found.p_value == pytest.approx(norm.sf(z), rel=1e-6, abs=0)
    expected = [(z + norm.ppf(level)) / 5 for level in (0.05, 0.5, 0.95)]
    assert [found.lower, found.estimate, found.upper] == pytest.approx(expected, abs=1e-8)


def test_a_result_on_the_final_bound_has_p_equal_to_alpha_and_a_limit_at_the_null():
    bounds = sequential_bounds(**BINDING)
    *efficacy, z = bounds.efficacy_z
    found = stagewise_inference(
        information=[40, 70, 100], efficacy_z=efficacy, futility_z=bounds.futility_z[:2], z=z
    )
    assert found.p_value == pytest.approx(0.025)
    assert found.lower == pytest.approx(0, abs=1e-8)


def test_estimate_and_limits_are_quantiles_of_the_simulated_ordering():
    information, efficacy, z = [10, 22, 37], [2.6, 2.3], 2.9
    found = stagewise_inference(information=information, efficacy_z=efficacy, z=z)
    for effect, share in (
        (0, found.p_value),
        (found.lower, 0.025),
        (found.estimate, 0.5),
        (found.upper, 0.975),
    ):
        look, last_z = simulate(information, None, [*efficacy, math.inf], effect, TRIALS)
        assert within_simulation_error(np.mean((look < 2) | (last_z >= z)), share, TRIALS)


def test_each_earlier_look_needs_its_bound():
    with pytest.raises(DesignError, match="each of the 1 earlier looks"):
        stagewise_inference(information=[1, 2], efficacy_z=[3, 2], z=2)
