import pandas as pd
import pytest

from design.bda import bda_design, bda_sensitivity
from design.errors import DesignError, DesignWarning
from tests.design.bda.diseases import SMALL


def test_the_supplements_findings_hold():
    studies = dict(list(bda_sensitivity(**SMALL).groupby("study")))
    accrual, prior = studies["accrual_per_year"], studies["prob_effective"].set_index("input")
    assert accrual["input"].tolist() == [51, 76.5, 102, 127.5, 153]
    assert accrual["n_total"].is_monotonic_increasing
    assert accrual["alpha"].is_monotonic_decreasing
    assert prior.loc[[0.35, 0.2], "n_total"].tolist() == [152, 268]
    assert prior.loc[[0.35, 0.2], "alpha"].tolist() == pytest.approx([0.48, 0.19], abs=0.005)
    for name in ("toxic_burden", "toxic_life_loss_years"):
        assert studies[name].iloc[0][["input", "n_total"]].tolist() == [0, 40]


def test_a_diseases_own_value_comes_before_the_shared_one():
    diseases = pd.DataFrame({"disease": ["a", "b"], "startup_years": [3, None], "min_n_total": [None, 400]})
    bases = bda_sensitivity(diseases, **SMALL, startup_years=0).query("study == 'base'")
    expected = [bda_design(**SMALL, startup_years=3), bda_design(**SMALL, startup_years=0, min_n_total=400)]
    assert bases["expected_harm"].tolist() == [design.expected_harm for design in expected]


def test_an_impossible_value_leaves_an_empty_row_with_its_reason():
    with pytest.warns(DesignWarning, match="1 of the 21 designs"):
        table = bda_sensitivity(**SMALL | {"mean_survival_years": 0.3})
    (row,) = table[table["alpha"].isna()].to_dict("records")
    assert row["input"] == pytest.approx(4 / 12)
    assert "below mean_survival_years" in row["note"]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"disease": ["a", "a"]}, "name of their own"),
        ({"disease": ["a"], "prevalance": [1]}, "does not take: prevalance"),
        (
            {"disease": ["a", "b"], "disease_burden": [10, 20]},
            "a: disease_burden must .* b: disease_burden must",
        ),
    ],
)
def test_a_bad_table_is_refused(columns, message):
    with pytest.raises(DesignError, match=message):
        bda_sensitivity(pd.DataFrame(columns), **SMALL)
