import pytest

from design.errors import DesignError
from design.safer import safer_grid, safer_scenarios, simulate_safer

SMALL = {"n_patients": 80, "n_interim": 45, "n_sim": 600, "seed": 4}


def test_a_row_is_what_one_simulation_gives():
    seen = []
    vary = {"design": ["complete", "safer"], "association": [0, 0.05]}
    grid = safer_grid(vary=vary, progress=lambda *step: seen.append(step), **SMALL)
    row, alone = grid.results.iloc[3], simulate_safer(association=0.05, **SMALL)
    assert (row["design"], row["association"]) == ("safer", 0.05)
    assert (row["power"], row["power_mc_se"]) == (alone.power, alone.mc_se["power"])
    assert row["type_one_error"] == alone.type_one_error.rate
    assert tuple(grid.allocation_paths.query("setting == 4")["allocation"]) == alone.allocation_path
    assert seen[-1] == ("Simulating trials", 3600, 3600)  # four settings share two nulls


def test_the_scenarios_have_the_authors_settings():
    results = safer_scenarios(n_sim=1, seed=1).results
    counts = {"0": 16, "1": 20, "2": 20, "3a": 20, "3b": 20, "4": 24, "5": 20, "6": 24}
    assert results.groupby("scenario").size().to_dict() == counts
    assert set(results["safety_target"]) == {0.5, 0.6, 0.7, 0.8}
    assert set(results.query("scenario == '4'")["n_patients"]) == {888}
    assert set(results.query("scenario == '0'")["n_interim"]) >= {315, 363, 524}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"vary": {}}, "vary must map settings to lists"),
        ({"vary": {"eta": 5}}, "vary.eta must be a list"),
        ({"vary": {"etta": [5]}}, "etta is not a setting of the trial; did you mean eta"),
        ({"vary": {"eta": [5]}, "eta": 1}, "eta is also in vary"),
    ],
)
def test_a_bad_grid_is_refused(given, message):
    with pytest.raises(DesignError, match=message):
        safer_grid(**given)


def test_an_unknown_scenario_is_refused():
    with pytest.raises(DesignError, match="scenarios must be one of 0, 1, 2, 3, 3a, 3b, 4, 5, 6, not '7'"):
        safer_scenarios(scenarios=[7])
