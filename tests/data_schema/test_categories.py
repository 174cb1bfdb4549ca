import pytest

from data_schema import Column
from tests.data_schema.helpers import faults, only_fault, parsed, plain, read


@pytest.mark.parametrize(
    ("written", "levels", "expected"),
    [
        (["1.0", 1.0, "01", 0], ("0", "1"), ["1", "1", "1", "0"]),
        ([" low  DOSE", "0–1"], ("Low dose", "0-1"), ["Low dose", "0-1"]),
        (["None", "NA", "n/a"], ("None", "NA"), ["None", "NA", None]),
        (["a", "A"], ("a", "A"), ["a", "A"]),
        ([True, False], ("0", "1"), ["1", "0"]),
        (["Nause\u0301e"], ("Nausée",), ["Nausée"]),
    ],
)
def test_values_take_their_declared_spelling(written, levels, expected):
    assert parsed(written, "category", {"levels": levels}) == expected


def test_an_undeclared_level_is_one_fault_with_a_suggestion():
    problem = only_fault(parsed, ["Mael"], "category", {"levels": ("Female", "Male"), "required": True})
    assert (problem.row, problem.subject, problem.column, problem.value) == (2, "0", "x", "Mael")
    assert "Did you mean 'Male'?" in problem.remedy


def test_free_text_takes_its_commonest_spelling_in_any_row_order():
    assert parsed(["nausea", "Nausea ", "Nausea", "=1+1"], "text") == ["Nausea"] * 3 + ["=1+1"]
    assert parsed(["rash", "Rash"], "text") == parsed(["Rash", "rash"], "text") == ["Rash"] * 2


def test_spreadsheet_errors_are_not_text():
    assert only_fault(parsed, ["Rash", "#REF!"], "text").row == 3


def test_ids_stay_text_and_are_not_missing_codes(tmp_path):
    assert plain(read(tmp_path, "id\n007\n7\n99\na\nA\n", missing=99).id) == ["007", "7", "99", "a", "A"]
    assert plain(read(tmp_path, "id\n1.0\n2.0\n").id) == ["1", "2"]
    assert plain(read(tmp_path, 'id\n="007"\n').id) == ["007"]
    assert plain(read(tmp_path, "id\n1.0\n1.1\n1.10\n").id) == ["1.0", "1.1", "1.10"]


def test_missing_and_rounded_ids_are_refused(tmp_path):
    problems = faults(read, tmp_path, "id,x\n1.23457E+11,a\n,b\n", Column("x", "text"))
    assert [(problem.row, problem.column) for problem in problems] == [(2, "id"), (3, "id")]


def test_true_and_false_are_yes_and_no():
    assert parsed([True, "FALSE"], "category", {"levels": ("No", "Yes")}) == ["Yes", "No"]


def test_an_undeclared_arm_can_be_left_out_but_is_never_missing():
    problem = only_fault(parsed, ["A", "C"], "category", {"levels": ("A", "B"), "declared_at": "arms"})
    assert "tables.t.select" in problem.remedy
    assert "missing" not in problem.remedy


def test_a_level_that_pandas_may_have_made_missing_is_refused():
    grades = {"levels": ("None", "Mild")}
    assert "keep_default_na" in only_fault(parsed, ["Mild", None], "category", grades).remedy
    assert parsed(["Mild", ""], "category", grades) == ["Mild", None]
    assert parsed(["None", None], "category", grades) == ["None", None]
