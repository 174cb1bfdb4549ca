import contextlib
import csv

import pytest
from hypothesis import given
from hypothesis import strategies as st

from data_schema import Column, InputError, limits, peek
from tests.data_schema.helpers import as_csv, decisions, faults, load, only_fault, plain, read

COLUMNS = (Column("grade", "category", levels=("None", "Mild")), Column("weight", "number", required=False))
CLEAN = "id,grade,weight\n007,None,70.5\n7,Mild,\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n")),
        *(CLEAN.replace(",", mark) for mark in (";", "|", "^", ", ")),
        CLEAN.rstrip(),
        CLEAN.replace("\n", ",,\n"),
        "id,grade,weight\n007,None,70.5,\n7,Mild,,\n",
        "id,grade,weight\n007,None,70.5\n7,Mild\n",
        "sep=;\nid;grade;weight\n007;None;70,5\n7;Mild;.\n",
        'id, "grade", weight\n"007" , "None" , "70.5"\n7, "Mild", NA\n',
        "Trial 12, final export\n\n,id,grade,weight\n,007,None,70.5\n,,,\n\n,7,Mild,\n\n",
        " ID ,Grade\xa0,WEIGHT\n007 , none,70.50\n7,MILD\u200b,n/a\n",
    ],
)
def test_untidy_files_read_as_the_clean_one(tmp_path, content):
    frame = read(tmp_path, content, *COLUMNS)
    assert {name: plain(frame[name]) for name in frame} == {
        "id": ["007", "7"],
        "grade": ["None", "Mild"],
        "weight": [70.5, None],
    }


def test_rows_are_numbered_as_in_a_spreadsheet(tmp_path):
    content = 'Title\n\nid,grade,weight,note\n1,None,1,"two\nlines"\n\n2,Mild,2,\n'
    assert read(tmp_path, content, *COLUMNS).index.tolist() == [4, 6]
    assert read(tmp_path, CLEAN.replace("\n7", "\n\n7"), *COLUMNS).index.tolist() == [2, 4]


def test_every_decision_is_listed(tmp_path):
    content = "Étude\nid;Grade;weight\n1;mild;70,5\n\n2;mild;NA\n".encode("cp1252")
    assert decisions(load(tmp_path, content, *COLUMNS)) == {
        "decoded the text as windows-1252": None,
        "split cells at ';'": None,
        "skipped rows above the header": 1,
        "skipped empty rows": 1,
        "matched the heading 'Grade'": None,
        "read 'mild' as 'Mild'": 2,
        "read 'NA' as missing": 1,
        "read the comma as the decimal mark": 1,
    }


@pytest.mark.parametrize(
    ("rows", "row", "words"),
    [
        ("1,None,70,5,x\n2,Mild,1,\n", 2, "has 5 cells"),
        ("1,None,70,5,\n2,Mild,1,\n", 2, "has 5 cells"),
        ("1,None,\n2,Mild,1,\n", 2, "has 3 cells"),
        ("1,None,70,x\n2,Mild,6", 3, "has 3 cells"),
        ('1,None,70,"open\n2,Mild,60,x\n3,Mild,50,y\n', 2, "quotation mark"),
        ('1,None,70,x\n2,Mild,60,"cut', 3, "quotation mark"),
        ('1,None,70,"\n2,Mild,60,"\n', 2, "quotation mark"),
        ('1,None,70,"open\n2,Mild,60,"closed"\n', 2, "quotation mark"),
        ("1,None,70,x\nTotal,None,70,\n", 3, "tables.t.last_row"),
    ],
)
def test_rows_that_may_be_shifted_or_swallowed_are_refused(tmp_path, rows, row, words):
    problem = only_fault(read, tmp_path, "id,grade,weight,note\n" + rows, *COLUMNS)
    assert problem.row == row
    assert words in str(problem)


def test_units_and_notes_are_skipped_when_the_plan_says_so(tmp_path):
    content = "id,grade,weight\n,,kg\n1,None,70\nExported on Monday\n"
    assert {problem.row for problem in faults(read, tmp_path, content, *COLUMNS)} == {2, 4}
    assert plain(read(tmp_path, content, *COLUMNS, first_row=3, last_row=3).weight) == [70]


def test_a_header_sorted_in_among_the_data_loses_no_rows(tmp_path):
    content = "1,None,70\nid,grade,weight\nP2,Mild,60\n"
    assert "tables.t.header_row" in only_fault(read, tmp_path, content, *COLUMNS).remedy
    assert plain(read(tmp_path, content, *COLUMNS, header_row=2).id) == ["P2"]


def test_an_unusual_delimiter_is_asked_for(tmp_path):
    content = CLEAN.replace(",", "~")
    assert "tables.t.delimiter" in only_fault(read, tmp_path, content, *COLUMNS).remedy
    assert len(read(tmp_path, content, *COLUMNS, delimiter="~")) == 2


def test_a_repeated_heading_matters_only_if_it_is_used(tmp_path):
    assert len(read(tmp_path, "id,grade,weight,x,x\n1,None,1,2,3\n", *COLUMNS)) == 1
    assert "2 columns" in only_fault(read, tmp_path, "id,grade,weight,weight\n1,None,1,2\n", *COLUMNS).problem


def test_a_very_long_cell_is_read(tmp_path):
    content = f'id,note\n1,"{"x" * 200_000}\ny"\n'
    assert len(read(tmp_path, content, Column("note", "text")).note[2]) == 200_002


@pytest.mark.parametrize("unit", ["bytes", "rows", "columns", "cells"])
def test_limits_are_stated_when_passed(tmp_path, monkeypatch, unit):
    monkeypatch.setitem(limits.LIMITS, unit, 1)
    assert f"more than 1 {unit}" in only_fault(read, tmp_path, CLEAN, *COLUMNS).problem


CELL = st.text('ab1é ,;|"\n=', max_size=6).map(lambda text: f"<{text}>")


@given(
    st.lists(st.tuples(CELL, CELL), max_size=6),
    st.sampled_from(",;\t|"),
    st.sampled_from(["\n", "\r\n"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]),
)
def test_any_cells_survive_any_dialect(tmp_path_factory, cells, delimiter, end, encoding, quoting):
    rows = [[f"p{number}", *pair, "x"] for number, pair in enumerate(cells)]
    text = as_csv([["id", "a", "b", "c"], *rows], delimiter=delimiter, lineterminator=end, quoting=quoting)
    folder = tmp_path_factory.mktemp("dialect")
    (folder / "t.csv").write_bytes(text.encode(encoding))
    assert peek("t.csv", folder).table.to_numpy().tolist() == rows


@given(
    st.integers(0, len(CLEAN)), st.integers(0, 8), st.lists(st.sampled_from(b'",;\n\r\0\xff 1.'), max_size=5)
)
def test_a_damaged_file_is_refused_or_holds_only_valid_values(tmp_path_factory, start, length, inserted):
    content = CLEAN.encode()[:start] + bytes(inserted) + CLEAN.encode()[start + length :]
    with contextlib.suppress(InputError):
        frame = read(tmp_path_factory.mktemp("damaged"), content, *COLUMNS)
        assert set(frame.grade) <= {"None", "Mild"}
        assert frame.id.notna().all()


COUNTS = (Column("a", "number"), Column("b", "number", required=False))


@pytest.mark.parametrize(
    ("rows", "faulty"),
    [
        ("1,5,6\n2,7\n3,8,9\n", [3]),
        ("1,5,NA\n2,7\n3,8\n4,8,9\n", [3, 4]),
        ("1,7\n2,7\n" + "".join(f"{number},5,6\n" for number in range(3, 300)), [2, 3]),
    ],
    ids=["alone", "missing values are written out", "rare"],
)
def test_a_row_that_may_have_lost_a_cell_is_a_fault(tmp_path, rows, faulty):
    assert [problem.row for problem in faults(read, tmp_path, f"id,a,b\n{rows}", *COUNTS)] == faulty


def test_omitting_the_last_empty_cells_may_be_a_habit(tmp_path):
    assert plain(read(tmp_path, "id,a,b\n1,5,6\n2,7\n3,8\n", *COUNTS).b) == [6, None, None]


@pytest.mark.parametrize(("mark", "keys"), [("\t", {}), (",", {}), (" ", {"delimiter": " "})])
def test_row_names_from_r_have_no_heading(tmp_path, mark, keys):
    content = '"id","a","b"\n"1",11,5,6\n"2",12,7,NA\n'.replace(",", mark)
    frame = read(tmp_path, content, *COUNTS, **keys)
    assert (plain(frame.id), plain(frame.a), plain(frame.b)) == (["11", "12"], [5, 7], [6, None])


def test_unquoted_decimal_commas_are_not_row_names(tmp_path):
    assert len(faults(read, tmp_path, "id,a,b\n1,70,5,6\n2,68,1,4\n", *COUNTS)) == 2
