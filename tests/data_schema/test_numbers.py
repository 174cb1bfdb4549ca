from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from data_schema import Column
from tests.data_schema.helpers import faults, only_fault, parsed, plain, read


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (["1", "+2.5", ".5", "1e-3", "−4", "４３", " 7 "], [1, 2.5, 0.5, 0.001, -4, 43, 7]),
        (["1,234", "0,5"], [1.234, 0.5]),
        (["1,234", "1,234.5"], [1234, 1234.5]),
        (["1.234", "1.234,5"], [1234, 1234.5]),
        (["1,234", "1,234,567", "1,00,000"], [1234, 1234567, 100000]),
        (["1 234,5", "12\u202f000"], [1234.5, 12000]),
        (["1'234.5"], [1234.5]),
        (["1.234", "2.500"], [1.234, 2.5]),
        (["", "NA", ".", None, "1"], [None, None, None, None, 1]),
        ([1.234, "0,5", Decimal("2.25")], [1.234, 0.5, 2.25]),
        (np.array([0.1], dtype="float32"), [0.1]),
        (pd.array([1, None], dtype="Int64"), [1, None]),
        (pd.arrays.SparseArray([1.5, np.nan]), [1.5, None]),
        (pd.Categorical([1.5, None]), [1.5, None]),
    ],
)
def test_spellings_of_numbers(written, expected):
    assert parsed(written, "number") == expected


@pytest.mark.parametrize(
    "written", ["<5", "5 kg", "50%", "1_000", "0x10", "inf", "1e999", "1,2,3", "1 2", True]
)
def test_what_is_not_a_number_is_refused(written):
    assert only_fault(parsed, [1, written], "number").row == 3


@pytest.mark.parametrize(("written", "thousands"), [("1,521", ","), ("1.521", ".")])
def test_a_mark_that_fits_both_ways_is_never_guessed(written, thousands):
    assert "tables.t.decimal" in only_fault(parsed, ["968", written], "number").remedy
    assert parsed(["968", written], "number", thousands=thousands) == [968, 1521]
    assert parsed(["968", written], "number", decimal=thousands) == [968, 1.521]


def test_another_column_can_settle_the_decimal_mark(tmp_path):
    days, weight = Column("days", "number"), Column("weight", "number")
    assert plain(read(tmp_path, "id;days;weight\n1;1.521;70,5\n", days, weight).days) == [1521]
    assert "decimal" in only_fault(read, tmp_path, "id;days\n1;1.521\n", days).remedy


def test_the_odd_one_out_in_a_column_of_mixed_marks_is_the_fault():
    assert only_fault(parsed, ["1.5", "2,5", "3.5"], "number").value == "2,5"


def test_a_column_of_booleans_is_not_numbers():
    assert len(faults(parsed, [True, False], "integer")) == 2


def test_missing_codes_match_as_numbers():
    assert parsed(["-999.0", "unk", "99", "0.50"], "number", missing=[-999, "UNK", 0.5]) == [
        None,
        None,
        99,
        None,
    ]
    assert parsed([-999.0, 99], "number", {"missing": ("-999",)}) == [None, 99]


def test_integers_are_never_rounded_and_limits_are_inclusive():
    problems = faults(parsed, [0, 0.9, 4, 5, -1], "integer", {"minimum": 0, "maximum": 4})
    assert {(problem.value, problem.problem) for problem in problems} == {
        ("0.9", "not a whole number"),
        ("5", "above the maximum of 4"),
        ("-1", "below the minimum of 0"),
    }


@given(
    st.lists(st.integers(-(10**10), 10**10), min_size=1, max_size=8),
    st.sampled_from([("", "."), (",", "."), (".", ","), (" ", ","), ("'", ".")]),
)
def test_any_amount_survives_any_convention(hundredths, marks):
    amounts = [number / 100 for number in hundredths]
    style = {ord(","): marks[0], ord("."): marks[1]}
    assert parsed([f"{amount:,.2f}".translate(style) for amount in amounts], "number") == amounts


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), max_size=8))
def test_every_digit_of_a_float_survives(numbers):
    assert parsed([repr(number) for number in numbers], "number", decimal=".") == numbers


@pytest.mark.parametrize(
    ("written", "keys", "expected"),
    [
        (["9,999", "99,000", "1,234,567"], {}, [None, 99000, 1234567]),
        (["9.999", "99.000", "0,5"], {}, [None, 99000, 0.5]),
        (["9 999", "9'999", "9.999e3", "99.000", "0.5"], {}, [None, None, None, None, 0.5]),
        (["9,999", "99,000"], {"decimal": ","}, [9.999, None]),
    ],
)
def test_a_missing_code_is_found_by_its_value(written, keys, expected):
    assert parsed(written, "number", missing=["9999", "99"], **keys) == expected


def test_special_missing_values_of_sas_and_stata():
    assert parsed([".a", ".Z", ".5"], "number") == [None, None, 0.5]
