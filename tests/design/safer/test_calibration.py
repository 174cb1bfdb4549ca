import pytest

from design.errors import DesignError
from design.safer import calibrate_safer, simulate_safer

SMALL = {"margin": 2, "update_every_months": 12, "n_sim": 3000, "seed": 2}


def test_alpha_and_power_are_restored_in_new_simulations():
    given = SMALL | {"design": "safety_rar", "dropout_probability": 0.08}
    found = calibrate_safer(**given)
    assert found.planned.type_one_error.clearly_inflated
    assert found.planned.power < 0.8
    values = {name: getattr(found, name) for name in ("n_patients", "n_interim", "z_interim", "z_final")}
    again = simulate_safer(**given | values)
    assert again == found.calibrated
    # Three standard errors, of the search and of this check together.
    assert again.type_one_error.rate == pytest.approx(0.05, abs=0.017)
    assert again.power == pytest.approx(0.8, abs=0.045)


def test_critical_values_set_too_low_come_back_to_the_normal_quantile():
    given = {"design": "complete", "n_patients": 150, "n_interim": 70, "z_interim": 9, "z_final": 1}
    found = calibrate_safer(adjust="critical_value", **SMALL | given | {"margin": 1.1})
    assert found.z_final == pytest.approx(1.645, abs=0.12)
    assert found.z_interim - found.z_final == pytest.approx(8)
    assert found.n_patients == 150
    assert "power is below the target" in found.cautions[0]


def test_the_size_search_ends_next_to_a_size_that_falls_short():
    found = calibrate_safer(adjust="size", design="safety_rar", **SMALL | {"n_sim": 1000})
    assert found.z_final == found.planned.z_final
    short = max(attempt.settings.n_patients for attempt in found.search if attempt.power < 0.8)
    assert 0 < found.n_patients - short <= 2


def test_nothing_is_lowered():
    given = {"n_patients": 250, "n_interim": 120, "z_interim": 4, "z_final": 2.2, "n_sim": 500}
    found = calibrate_safer(**SMALL | given)
    assert (found.n_patients, found.n_interim, found.z_interim, found.z_final) == (250, 120, 4, 2.2)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (
            {"hazard_ratio": 1.9, "max_n_patients": 120, "n_sim": 200},
            "max_n_patients of 120 gives a power of only",
        ),
        ({"hazard_ratio": 2}, "hazard_ratio must be a number above 0 and below 2"),
        ({"n_sim": 50}, "n_sim must be a number at least 200"),
    ],
)
def test_what_cannot_be_restored_is_said(given, message):
    with pytest.raises(DesignError, match=message):
        calibrate_safer(**SMALL | given)
