import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar
from scipy.stats import binom, norm

from design import DesignError, proportions_design, single_arm_design

PROPORTION = st.sampled_from([0.001, 0.05, 0.2, 0.5, 0.7, 0.9, 0.999])


@given(
    PROPORTION, PROPORTION, st.sampled_from([-0.9, -0.12, 0, 1e-9, 0.07, 0.6]), st.sampled_from([0.3, 1, 4])
)
def test_two_proportions_use_the_most_likely_null(control, experimental, margin, ratio):
    effect = abs(experimental - control - margin)
    assume(effect > 1e-6)

    def deviance(x):
        arms = ((1, control, x), (ratio, experimental, x + margin))
        return -sum(size * (p * math.log(null) + (1 - p) * math.log1p(-null)) for size, p, null in arms)

    def sd(first, second):
        return math.sqrt(first * (1 - first) * (1 + ratio) + second * (1 - second) * (1 + 1 / ratio))

    null = minimize_scalar(deviance, bounds=(max(0, -margin), min(1, 1 - margin)), options={"xatol": 1e-12}).x
    distance = norm.isf(0.025) * sd(null, null + margin) + norm.isf(0.2) * sd(control, experimental)
    found = proportions_design(
        control_proportion=control,
        experimental_proportion=experimental,
        null_difference=margin,
        allocation_ratio=ratio,
        alpha=0.025,
        power=0.8,
    )
    assert found.required_sample_size == pytest.approx((distance / effect) ** 2, rel=1e-5)


def test_a_difference_on_the_margin_is_refused_despite_rounding_error():
    with pytest.raises(DesignError, match="must differ from null_difference"):
        proportions_design(
            control_proportion=0.8, experimental_proportion=0.7, null_difference=-0.1, alpha=0.025, power=0.8
        )


@given(PROPORTION, PROPORTION, st.sampled_from([1e-5, 0.03, 0.3]), st.sampled_from([0.55, 0.93]))
def test_single_arm_sizes_agree_with_enumeration(null, alternative, alpha, power):
    assume(abs(null - alternative) > 0.1)
    found = single_arm_design(
        null_proportion=null, alternative_proportion=alternative, alpha=alpha, power=power
    )
    sizes = np.arange(1, 2 * found.required_sample_size + 51)[:, None]
    counts = np.arange(sizes.max() + 1)
    masses = binom.pmf(counts, sizes, null)
    tails = masses[:, ::-1].cumsum(axis=1)[:, ::-1] if alternative > null else masses.cumsum(axis=1)
    rejects = tails <= alpha
    powers = (binom.pmf(counts, sizes, alternative) * rejects).sum(axis=1)
    assert found.required_sample_size == sizes[powers >= power].min()
    assert found.stable_sample_size == sizes[powers < power].max(initial=0) + 1
    region = counts[rejects[found.required_sample_size - 1]]
    assert found.critical_count == (region.min() if alternative > null else region.max())
    assert found.achieved_power == pytest.approx(powers[found.required_sample_size - 1])


def test_a_tail_equal_to_alpha_rejects():
    found = single_arm_design(
        null_proportion=0.1, alternative_proportion=0.9, alpha=0.01, power=0.8, sample_size=2
    )
    assert (found.critical_count, found.achieved_power) == (2, pytest.approx(0.81))


@pytest.mark.parametrize(("alternative", "count"), [(0.9, 4), (0.1, -1)])
def test_a_trial_too_small_to_reject_has_no_power(alternative, count):
    found = single_arm_design(
        null_proportion=0.5, alternative_proportion=alternative, alpha=0.05, power=0.8, sample_size=3
    )
    assert (found.critical_count, found.achieved_alpha, found.achieved_power) == (count, 0, 0)
