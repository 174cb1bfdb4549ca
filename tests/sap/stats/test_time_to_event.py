"""Promises that every time-to-event method keeps."""

from contextlib import suppress

import numpy as np
import pytest

from sap.qualification.survival import REQUIREMENTS, Trial, compare
from sap.stats.estimate import NotEstimable
from tests.sap.stats.synthetic_trials import synthetic_trial, with_results_from_r, without_events

OF_THE_WHOLE_TRIAL = [
    section for section in REQUIREMENTS if section not in ("residuals", "schoenfeld", "prediction")
]


def values(case, section):
    with suppress(NotEstimable):
        return {name: list(numbers) for name, numbers in getattr(Trial(case), section)().items()}
    return {}


def rearranged(case, rows):
    def taken(columns):
        return {name: np.array(column)[rows].tolist() for name, column in columns.items()}

    columns = {key: case[key] for key in ("time", "status", "treated", "group", "stratum") if key in case}
    return case | taken(columns) | {"covariates": taken(case["covariates"])}


@pytest.mark.parametrize("seed", range(6))
def test_row_order_changes_not_even_the_last_bit(seed):
    case = synthetic_trial(seed)
    if seed % 2:
        case = without_events(case, np.array(case["group"]) == "a")
    shuffled = rearranged(case, np.random.default_rng(seed).permutation(case["rows"]))
    for section in OF_THE_WHOLE_TRIAL:
        np.testing.assert_equal(values(shuffled, section), values(case, section), err_msg=section)


def test_round_off_in_times_breaks_no_tie():
    case = synthetic_trial(1)
    noise = 1 + 1e-13 * np.random.default_rng(0).normal(size=case["rows"])
    noisy = case | {"time": (case["time"] * noise).tolist()}
    for section in OF_THE_WHOLE_TRIAL:
        for name, numbers in values(case, section).items():
            assert values(noisy, section)[name] == pytest.approx(numbers, nan_ok=True), section


@pytest.mark.parametrize("seed", range(40))
def test_tiny_trials_give_numbers_or_a_reason(seed):
    """Any other exception, or a warning, fails this test too."""
    case = rearranged(synthetic_trial(seed), np.arange(1 + seed % 10))
    for section in REQUIREMENTS:
        for name, numbers in values(case, section).items():
            assert not np.isinf(numbers).any(), (section, name)


@pytest.mark.needs_r
def test_synthetic_trials_agree_with_live_r(tmp_path):
    cases = [synthetic_trial(seed) for seed in range(12)]
    # Where a coefficient is infinite, R's other values are within round-off of their limits.
    limiting = [
        without_events(case, np.array(case["group"]) == "ac"[i % 2]) for i, case in enumerate(cases[:4])
    ]
    limiting.append(without_events(cases[4], np.array(cases[4]["treated"])))
    for i, case in enumerate(with_results_from_r(cases + limiting, tmp_path)):
        for section in (
            REQUIREMENTS if i < len(cases) else ("cox", "fine_gray", "gray", "log_rank", "weibull")
        ):
            assert [c for c in compare(case, section) if not c.agrees] == [], (case["name"], section)
