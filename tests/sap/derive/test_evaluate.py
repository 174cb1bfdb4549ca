import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sap.derive.evaluate import Undefined, evaluate
from sap.plan.expression import ExpressionError, parse
from sap.plan.shapes import DATE, NUMBER, Shape

ROWS = pd.DataFrame(
    {
        "x": [0, 4, np.nan],
        "ph.ecog": pd.Categorical(["0", "2", None], ["0", "1", "2"]),
        "day": pd.to_datetime(["2024-02-28", "2024-03-01", None]),
    }
)
SHAPES = {"x": NUMBER, "ph.ecog": Shape("category", ("0", "1", "2")), "day": DATE}


def shape(name):
    if name not in SHAPES:
        raise ExpressionError("unknown")
    return SHAPES[name]


def values(text):
    result = evaluate(parse(text), ROWS.index, ROWS.__getitem__, shape)
    return [None if pd.isna(value) else value for value in result]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x >= 3", ["No", "Yes", None]),
        ("not x >= 3", ["Yes", "No", None]),
        ("x != 4", ["Yes", "No", None]),
        ("x >= 3 or true", ["Yes", "Yes", "Yes"]),
        ("x >= 3 and false", ["No", "No", "No"]),
        ("holds(x >= 3)", ["No", "Yes", "No"]),
        ("missing(x)", ["No", "No", "Yes"]),
        ("1 <= x < 5", ["No", "Yes", None]),
        ("x not in [-1, 4]", ["Yes", "No", None]),
        ("`ph.ecog` in [1, '2']", ["No", "Yes", None]),
        ("`ph.ecog` != 0", ["No", "Yes", None]),
        ("0.1 + 0.2 - 0.3 <= 0", ["Yes", "Yes", "Yes"]),
        ("-x * 2 + 1", [1, -7, None]),
        ("min(x, 3)", [0, 3, None]),
        ("first_of(x, 100)", [0, 4, 100]),
        ("8 / x if x > 0 else 0", [0, 2, None]),
        ("x > 0 and 8 / x == 2", ["No", "Yes", None]),
        ("'a # \\b' if x > 0 else \"it's\"", ["it's", "a # \\b", None]),
        ("true if x > 0 else false", ["No", "Yes", None]),
        ("day - date('2024-02-28')", [0, 2, None]),
        ("day + 1", [pd.Timestamp("2024-02-29"), pd.Timestamp("2024-03-02"), None]),
    ],
)
def test_expressions_follow_three_valued_logic(text, expected):
    assert values(text) == expected


@pytest.mark.parametrize(("text", "rows"), [("1 / x", [0]), ("log(x) > 0", [0]), ("day + x * 1e9", [1])])
def test_a_calculation_without_an_answer_names_its_rows(text, rows):
    with pytest.raises(Undefined) as error:
        values(text)
    assert list(error.value.positions) == rows


ARITHMETIC = st.recursive(
    st.sampled_from(["x", "2", "0.5", "-3"]),
    lambda part: st.tuples(part, st.sampled_from("+-*"), part).map(lambda parts: "({} {} {})".format(*parts)),
    max_leaves=8,
)


@given(ARITHMETIC)
def test_arithmetic_agrees_with_python(text):
    assert values(text)[1] == eval(text, {"x": 4.0})


TOKENS = "x day `ph.ecog` 1 'a' ( ) [ ] , + / < == in not and if else . : min( date( holds( __import__ lambda"


@given(st.lists(st.sampled_from(TOKENS.split()), max_size=7).map(" ".join) | st.text(max_size=20))
def test_any_text_gives_values_or_an_explanation(text):
    try:
        assert all(value is None or value != math.inf for value in values(text))
    except ExpressionError as error:
        assert error.problem
    except Undefined as error:
        assert len(error.positions)
