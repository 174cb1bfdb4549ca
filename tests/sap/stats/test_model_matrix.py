import numpy as np
import pandas as pd
import pytest

from sap.stats.estimate import NotEstimable
from sap.stats.model_matrix import model_matrix

FRAME = pd.DataFrame(
    {
        "treated": [True, False, True, True],
        "grade": pd.Categorical(["poor", "moderate", "bad", "poor"], ["well", "moderate", "poor", "bad"]),
    }
)


def test_reference_is_the_first_declared_level_that_is_present():
    matrix = model_matrix(FRAME, interactions=[("treated", "grade")])
    assert matrix.names == ["treated", "grade=poor", "grade=bad", "treated:grade=poor", "treated:grade=bad"]
    assert matrix.terms == {"treated": [0], "grade": [1, 2], "treated:grade": [3, 4]}
    assert [column.level for column in matrix.columns] == [None, "poor", "bad", "poor", "bad"]
    assert matrix.values.tolist() == [[1, 1, 0, 1, 0], [0] * 5, [1, 0, 1, 0, 1], [1, 1, 0, 1, 0]]


def test_new_patients_get_the_same_levels_and_knots():
    frame = pd.concat([FRAME] * 30).assign(age=np.arange(120))
    matrix = model_matrix(frame, splines={"age": 4})
    assert matrix.encode(frame.iloc[[50]]).tolist() == matrix.values[[50]].tolist()
    with pytest.raises(ValueError, match="grade is missing or has a level other than"):
        matrix.encode(frame.assign(grade="well"))


def test_spline_is_linear_beyond_its_outer_knots():
    matrix = model_matrix(pd.DataFrame({"age": np.arange(20.0)}), splines={"age": [5, 8, 11, 14]})
    assert matrix.names == ["age", "age'", "age''"]
    bend = np.diff(matrix.values, 2, axis=0)
    assert np.abs(bend[:4]).max() < 1e-12 > np.abs(bend[14:]).max()
    assert matrix.values[8, 1] == pytest.approx((8 - 5) ** 3 / (14 - 5) ** 2)


def test_spline_of_too_few_values_names_the_variable():
    with pytest.raises(NotEstimable, match="nodes: 2 distinct values"):
        model_matrix(pd.DataFrame({"nodes": [0, 1] * 20}), splines={"nodes": 3})


@pytest.mark.parametrize(
    ("values", "message"),
    [(["a", "b"], "a Categorical"), ([1, np.nan], "missing"), (pd.Categorical(["a", None]), "missing")],
)
def test_nothing_is_guessed_or_dropped(values, message):
    with pytest.raises(ValueError, match=message):
        model_matrix(pd.DataFrame({"x": values}))
