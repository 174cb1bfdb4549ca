import numpy as np
import pandas as pd
import pytest

from sap.stats.imputation import impute, pool
from sap.stats.model_matrix import model_matrix
from sap.stats.proportions import risk_difference_test
from sap.stats.regression import linear
from sap.stats.tipping import binary_tipping, continuous_tipping


def test_each_binary_cell_is_the_analysis_of_the_completed_counts():
    grid = binary_tipping((30, 50, 4), (25, 48, 7), margin=-0.1, alternative="greater")
    assert grid.p.shape == (5, 8)
    for i, j in np.ndindex(grid.p.shape):
        assert grid.difference[i, j] == pytest.approx((30 + i) / 54 - (25 + j) / 55)
        assert grid.p[i, j] == pytest.approx(risk_difference_test(30 + i, 54, 25 + j, 55, -0.1, "greater").p)


def test_a_large_binary_grid_is_thinned_but_keeps_its_corners():
    grid = binary_tipping((0, 900, 333), (0, 900, 0), most_steps=11)
    assert (len(grid.experimental), grid.experimental[-1], grid.control.tolist()) == (11, 333, [0])
    assert np.isnan(grid.p[:, 0]).tolist() == [True] + [False] * 10
    with pytest.raises(ValueError, match="not a possible count"):
        binary_tipping((11, 10, 3), (1, 10, 3))


def test_each_continuous_cell_is_the_pooled_ancova_of_the_shifted_data():
    rng = np.random.default_rng(0)
    d = pd.DataFrame({"treated": rng.random(80) < 0.5, "baseline": rng.normal(60, 9, 80)})
    d["y"] = (d.baseline + rng.normal(0, 5, 80)).mask(rng.random(80) < 0.25)
    d.loc[:5, "baseline"] = np.nan
    sets = [
        (each.y, model_matrix(each[["baseline", "treated"]])) for each in impute(d, seed=1, imputations=4)
    ]
    grid = continuous_tipping(
        sets, "treated", d.y.isna(), [-8, 0], [0, 3, 5], margin=-2, alternative="greater"
    )
    for i, j in np.ndindex(2, 3):
        shift = d.y.isna() * np.where(d.treated, grid.experimental[i], grid.control[j])
        fits = [linear(y + shift, matrix).coefficient("treated") for y, matrix in sets]
        pooled = pool([fit.value for fit in fits], [fit.se for fit in fits], df=77)
        assert (grid.difference[i, j], grid.p[i, j]) == pytest.approx(
            (pooled.value, pooled.p_against(-2, "greater"))
        )
