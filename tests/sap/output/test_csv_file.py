import csv
import io

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sap.output.csv_file import cell, csv_bytes, unguarded


@pytest.mark.parametrize("text", ["=1+1", "+ve", "-1+2", "@SUM(A1)", " =A1", "\t=A1", "'=A1"])
def test_text_that_a_spreadsheet_would_calculate_is_marked_as_text(text):
    assert cell(text) == f"'{text}"


@pytest.mark.parametrize("text", ["Lev+5FU", "0-1", "-1", "-", "+", "007", "it's"])
def test_other_text_is_unchanged(text):
    assert cell(text) == text


@given(st.lists(st.tuples(st.text("='+-@1a ,\"\r\né"), st.floats(allow_nan=False)), min_size=1))
def test_text_and_numbers_read_back_exactly(rows):
    written = csv_bytes(pd.DataFrame(rows, columns=["text", "number"])).decode()
    _, *lines = csv.reader(io.StringIO(written, newline=""))
    assert [(unguarded(text), float(number)) for text, number in lines] == rows
