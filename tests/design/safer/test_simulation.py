import subprocess
import sys

import numpy as np
import pytest

from design.errors import DesignError, DesignWarning
from design.safer import kernel, simulate_safer
from design.safer.engine import simulate_trials
from design.safer.settings import SETTING_NAMES
from tests.design import dask_cluster

cluster = dask_cluster.cluster
SMALL = {"n_patients": 80, "n_interim": 45, "n_sim": 1200, "seed": 4}


def test_one_seed_gives_one_result_wherever_it_runs(cluster):
    alone = simulate_safer(workers=1, **SMALL)
    assert simulate_safer(workers=3, **SMALL) == alone
    assert simulate_safer(scheduler=cluster, **SMALL) == alone


def test_a_run_without_a_seed_records_the_one_that_repeats_it():
    first = simulate_safer(**SMALL | {"seed": None})
    assert simulate_safer(**SMALL | {"seed": first.seed}) == first
    assert simulate_safer(**SMALL | {"seed": first.seed + 1}).ae_rate_per_year != first.ae_rate_per_year


def test_monte_carlo_errors_are_those_of_all_the_trials_together():
    found = simulate_safer(**SMALL)
    streams = map(np.random.default_rng, np.random.SeedSequence([0, 4]).spawn(3))
    chunks = [
        simulate_trials(found.settings, rng, n)[0] for rng, n in zip(streams, (500, 500, 200), strict=True)
    ]
    trials = np.vstack(chunks)
    errors = trials.std(axis=0, ddof=1) / np.sqrt(1200)
    assert found.mean_pfs_events == pytest.approx(trials[:, kernel.EVENTS].mean())
    assert found.mc_se["mean_pfs_events"] == pytest.approx(errors[kernel.EVENTS])
    assert found.mc_se["allocation_path"] == pytest.approx(errors[kernel.PATH :])
    assert found.mc_se["power"] == pytest.approx(np.sqrt(found.power * (1 - found.power) / 1199))


def test_type_one_error_is_the_power_at_the_margin_without_association():
    found = simulate_safer(association=0.05, **SMALL)
    assert found.type_one_error.rate == simulate_safer(hazard_ratio=1.25, **SMALL).power


def test_the_summary_warns_of_an_inflated_type_one_error():
    found = simulate_safer(dropout_probability=0.25, **SMALL)
    with pytest.warns(DesignWarning) as caught:
        summary = found.summary()
    assert summary.loc["type_one_error", "value"] > 0.1
    assert "exceeds the nominal 0.05 by more than" in str(caught[0].message)
    assert "composite" in str(caught[1].message)


def test_the_summary_of_a_sound_design_is_silent():
    found = simulate_safer(z_interim=4, z_final=2.3, **SMALL)
    assert found.summary().loc["type_one_error", "value"] < 0.03


def test_a_trial_with_no_estimate_is_no_success_and_is_reported():
    found = simulate_safer(median_pfs_control=1e9, z_interim=-9, z_final=-9, **SMALL)
    assert (found.power, found.share_not_estimable) == (0, 1)
    assert "too few events" in found.cautions[0]


@pytest.mark.parametrize(
    ("given", "months"),
    [
        ({"burn_in_months": 40, "update_every_months": 4}, [40, 44]),
        ({"burn_in_months": 47.7, "update_every_months": 0.1}, [47.7, 47.8, 47.9]),
        ({"burn_in_months": 48}, []),
    ],
)
def test_updates_come_strictly_before_accrual_ends(given, months):
    found = simulate_safer(**SMALL | given | {"n_sim": 2})
    assert found.update_months == pytest.approx(months)
    assert len(found.allocation_path) == len(months)


@pytest.mark.parametrize("name", [*SETTING_NAMES, "n_sim", "seed", "workers", "progress"])
def test_every_argument_is_checked_by_name(name):
    with pytest.raises(DesignError, match=f"^{name} must be"):
        simulate_safer(**SMALL | {"z_interim": 3, "z_final": 2, name: "many"})


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"n_patients": 100}, "n_interim must be given with n_patients"),
        ({"z_final": 2}, "z_interim must be given with z_final"),
        ({"n_patients": 100, "n_interim": 100}, "n_interim must be a number at least 1 and at most 99"),
        ({"dropout_probability": 15}, "dropout_probability must be a number at least 0 and at most 1"),
        ({"margin": 1.001}, "n_patients must be at most 1000000"),
    ],
)
def test_errors_give_the_range(given, message):
    with pytest.raises(DesignError, match=message):
        simulate_safer(**given)


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, design.safer; print({'numba', 'pandas', 'scipy', 'joblib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
