"""Workbooks and the files of statistical packages."""

import gzip
import io
import zipfile
from datetime import date
from pathlib import Path

import openpyxl
import pandas as pd
import pyreadstat
import pytest
from openpyxl.utils.datetime import MAC_EPOCH

from data_schema import Column, limits, peek
from tests.data_schema.helpers import only_fault, plain, read

FRAME = pd.DataFrame(
    {
        "id": ["007", "8"],
        "CNSR": [0.0, 1.0],
        "dose": [1.234, None],
        "term": ["Nausée", ""],
        "ADT": [date(2014, 1, 2), None],
    }
)
COLUMNS = (
    Column("CNSR", "category", levels=("0", "1")),
    Column("dose", "number", required=False),
    Column("term", "text", required=False),
    Column("ADT", "date", required=False),
)
WRITERS = {
    "xlsx": lambda frame, path: frame.to_excel(path, index=False),
    "parquet": pd.DataFrame.to_parquet,
    "xpt": lambda frame, path: pyreadstat.write_xport(frame, path, file_format_version=5),
    "v8.xpt": pyreadstat.write_xport,
    "dta": pyreadstat.write_dta,
    "sav": pyreadstat.write_sav,
}


def written(folder, kind, frame=FRAME, **options):
    path = folder / f"t.{kind}"
    WRITERS[kind](frame, path, **options)
    return path


@pytest.mark.parametrize("kind", WRITERS)
def test_every_format_reads_as_the_csv_file(tmp_path, kind):
    expected = read(tmp_path, "id,CNSR,dose,term,ADT\n007,0,1.234,Nausée,2014-01-02\n8,1,,,\n", *COLUMNS)
    pd.testing.assert_frame_equal(read(tmp_path, None, *COLUMNS, file=written(tmp_path, kind).name), expected)


@pytest.mark.parametrize("kind", WRITERS)
def test_a_file_that_was_cut_off_is_refused(tmp_path, kind):
    path = written(tmp_path, kind, pd.concat([FRAME] * 20, ignore_index=True))
    assert "damaged" in only_fault(read, tmp_path, path.read_bytes()[:-160], *COLUMNS, file=path.name).problem


def test_a_sas_data_set_reads_as_the_transport_file(tmp_path):
    # No Python library writes this format, so FRAME was saved with write_sas of R's haven package.
    content = gzip.decompress(Path(__file__).with_name("synthetic.sas7bdat.gz").read_bytes())
    expected = read(tmp_path, None, *COLUMNS, file=written(tmp_path, "xpt").name)
    pd.testing.assert_frame_equal(read(tmp_path, content, *COLUMNS, file="t.sas7bdat"), expected)


def test_sas_numbers_without_a_format_count_days_from_1960(tmp_path):
    path = written(tmp_path, "xpt", FRAME.assign(ADT=[19725, 2000]))
    assert plain(read(tmp_path, None, *COLUMNS, file=path.name).ADT) == ["2014-01-02", "1965-06-23"]


def test_a_transport_file_in_a_code_page_is_decoded(tmp_path):
    content = written(tmp_path, "xpt").read_bytes().replace("ée".encode(), "ée ".encode("cp1252"))
    assert plain(read(tmp_path, content, *COLUMNS, file="t.xpt").term) == ["Nausée", None]


def test_a_transport_file_in_another_script_needs_its_encoding(tmp_path):
    content = written(tmp_path, "xpt").read_bytes().replace("Nausée".encode(), "Тошнота".encode("cp1251"))
    assert "tables.t.encoding" in only_fault(read, tmp_path, content, *COLUMNS, file="t.xpt").remedy
    assert read(tmp_path, content, *COLUMNS, file="t.xpt", encoding="windows-1251").term[2] == "Тошнота"


def test_stata_floats_keep_the_digits_that_were_typed(tmp_path):
    pd.DataFrame({"id": [1], "x": pd.Series([5.1], dtype="float32")}).to_stata(tmp_path / "t.dta")
    assert plain(read(tmp_path, None, Column("x", "number"), file="t.dta").x) == [5.1]


def labelled(folder, kind, labels, column, **keys):
    frame = pd.DataFrame({"id": [1, 2], "x": [1, 2]})
    path = written(folder, kind, frame, variable_value_labels={"x": labels})
    return plain(read(folder, None, column, file=path.name, **keys).x)


@pytest.mark.parametrize("kind", ["dta", "sav"])
@pytest.mark.parametrize("levels", [("1", "2"), ("Male", "Female")])
def test_a_level_may_be_the_code_or_the_label(tmp_path, kind, levels):
    assert labelled(tmp_path, kind, {1: "male", 2: "female"}, Column("x", "category", levels=levels)) == [
        *levels
    ]


def test_labels_that_look_like_other_codes_are_not_confused_with_them(tmp_path):
    grades = Column("x", "category", levels=("0", "1", "2"))
    assert labelled(tmp_path, "sav", {1: "0", 2: "1", 3: "2"}, grades) == ["0", "1"]
    swapped = {1: "2", 2: "1"}
    assert "tables.t.levels_are" in only_fault(labelled, tmp_path, "sav", swapped, grades).remedy
    assert labelled(tmp_path, "sav", swapped, grades, levels_are="labels") == ["2", "1"]
    assert labelled(tmp_path, "sav", swapped, grades, levels_are="codes") == ["1", "2"]


def test_a_number_labelled_unknown_must_be_declared_missing(tmp_path):
    number = Column("x", "number", required=False)
    assert only_fault(labelled, tmp_path, "dta", {2: "Unknown"}, number).row == 3
    assert labelled(tmp_path, "dta", {2: "Unknown"}, number, missing=2) == [1, None]


def test_spss_missing_codes_are_missing_unless_they_are_levels(tmp_path):
    written(tmp_path, "sav", pd.DataFrame({"id": [1, 2], "x": [1, 9]}), missing_ranges={"x": [9]})
    assert plain(read(tmp_path, None, Column("x", "number", required=False), file="t.sav").x) == [1, None]
    assert plain(read(tmp_path, None, Column("x", "category", levels=("1", "9")), file="t.sav").x) == [
        "1",
        "9",
    ]


def test_peek_gives_text_and_labels(tmp_path):
    written(tmp_path, "sav", column_labels={"CNSR": "Censored"}, variable_value_labels={"CNSR": {0: "Event"}})
    seen = peek("t.sav", tmp_path)
    assert seen.table.loc[2].tolist() == ["007", "0", "1.234", "Nausée", "2014-01-02"]
    assert (seen.labels, seen.value_labels) == ({"CNSR": "Censored"}, {"CNSR": {"0": "Event"}})


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def read_book(folder, book, kind="number", **keys):
    book.save(folder / "t.xlsx")
    return read(folder, None, Column("x", kind, required=False), file="t.xlsx", **keys)


def test_a_sheet_is_found_by_its_columns_but_never_guessed(tmp_path):
    final = [["Title"], [], ["id", "x"], [1, 2]]
    assert read_book(tmp_path, workbook(Notes=[["Read me"]], Final=final)).x.to_dict() == {4: 2}
    both = workbook(Draft=[["id", "x"], [1, 1]], Final=final)
    assert "tables.t.sheet" in only_fault(read_book, tmp_path, both).remedy
    assert plain(read_book(tmp_path, both, sheet="final").x) == [2]
    assert "Did you mean 'Final'?" in only_fault(read_book, tmp_path, both, sheet="Finale").remedy


def test_cells_are_read_as_the_spreadsheet_shows_them(tmp_path):
    book = workbook(Data=[["id", "x"], [7, 42817], [8, None]])
    book.epoch = MAC_EPOCH
    book["Data"]["A2"].number_format = "000"
    book["Data"].merge_cells("B2:B3")
    frame = read_book(tmp_path, book, "date")
    assert (plain(frame.id), plain(frame.x)) == (["007", "8"], ["2021-03-24"] * 2)


def test_a_formula_without_a_result_is_not_a_missing_value(tmp_path):
    problem = only_fault(read_book, tmp_path, workbook(Data=[["id", "x"], [1, "=1+1"]]))
    assert (problem.row, "never calculated" in problem.problem) == (2, True)


def test_an_archive_is_measured_before_it_is_unpacked(tmp_path, monkeypatch):
    monkeypatch.setitem(limits.LIMITS, "bytes once unpacked", 100_000)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(100_001))
    assert "once unpacked" in only_fault(read, tmp_path, content.getvalue(), file="t.xlsx").problem


def test_an_old_workbook_is_named_as_such(tmp_path):
    assert (
        "xls workbook" in only_fault(read, tmp_path, b"\xd0\xcf\x11\xe0" + bytes(100), file="t.xls").problem
    )
