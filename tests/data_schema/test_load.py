import hashlib
import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from data_schema import Column, DataError, Source, load_tables
from data_schema.limits import LIMITS
from data_schema.source import Redcap
from tests.data_schema.helpers import decisions, faults, load, only_fault, plain, read, table

SUBJECTS = table(
    Column("randomised", "date"),
    Column("died", "date", required=False, not_before=("randomised",)),
    name="subjects",
    file="subjects.csv",
    unique=(),
)
ONSET = Column("onset", "date", not_before=("randomised",), not_after=("died",), partial_dates="first")
EVENTS = table(
    Column("term", "text"), ONSET, name="events", file="events.csv", unique=("term",), subjects="subjects"
)
TWO_SUBJECTS = "id,randomised,died\n007,2020-03-10,2021-01-01\n8,2020-05-01,\n"


def study(folder, events, subjects=TWO_SUBJECTS):
    (folder / "subjects.csv").write_text(subjects, encoding="utf-8")
    (folder / "events.csv").write_text("id,term,onset\n" + events, encoding="utf-8")
    return load_tables([SUBJECTS, EVENTS], folder)


@pytest.mark.parametrize("rows", ["", "1,a,a,1,1,2020-01-01,x\n2,,,,,,\n"])
def test_only_declared_columns_leave_with_their_types_even_without_rows(tmp_path, rows):
    kinds = ("text", "category", "number", "integer", "date")
    columns = [Column(kind, kind, required=False, levels=("a",) * (kind == "category")) for kind in kinds]
    loaded = load(tmp_path, f"id,{','.join(kinds)},name\n{rows}", *columns, unique=())
    frame = loaded.tables["t"]
    assert list(frame) == ["id", *kinds]
    assert list(map(str, frame.dtypes)) == ["object"] * 3 + ["float64"] * 2 + ["datetime64[ns]"]
    assert all(np.isnan(value) for value in frame.text[1:])
    assert loaded.files == {"t.csv": hashlib.sha256((tmp_path / "t.csv").read_bytes()).hexdigest()}


def test_faults_of_all_tables_come_together(tmp_path):
    events = (
        "7,Rash,2020-04-01\n007,Rash,2020-03-09\n007,Pain,2021-01-02\n8,Rash,2020-05-01\n8,Rash,2020-06-01\n"
    )
    problems = faults(study, tmp_path, events, TWO_SUBJECTS + "9,,\n8,2020-05-01,2020-04-30\n")
    assert {(p.file, p.row, p.subject, p.problem) for p in problems} == {
        ("subjects.csv", 4, "9", "a value is required"),
        ("subjects.csv", 5, "8", "a duplicate: row 3 has the same subject"),
        ("subjects.csv", 5, "8", "before randomised (2020-05-01)"),
        ("events.csv", 2, "7", "the subject is not in the table 'subjects'"),
        ("events.csv", 3, "007", "before randomised (2020-03-10)"),
        ("events.csv", 4, "007", "after died (2021-01-01)"),
        ("events.csv", 6, "8", "a duplicate: row 5 has the same subject and term"),
    }
    assert any("Did you mean '007'?" in problem.remedy for problem in problems)


def test_a_table_of_events_may_be_empty(tmp_path):
    assert study(tmp_path, "").tables["events"].shape == (0, 3)


def test_an_unreadable_subjects_file_does_not_make_every_subject_unknown(tmp_path):
    assert only_fault(study, tmp_path, "8,Rash,2020-06-01\n", "").problem == "the file is empty"


def test_a_partial_date_is_completed_no_earlier_than_its_bound(tmp_path):
    loaded = study(tmp_path, "007,Rash,2020-03\n007,Pain,2020-04\n")
    assert plain(loaded.tables["events"].onset) == ["2020-03-10", "2020-04-01"]
    assert decisions(loaded)["moved a completed partial date to randomised"] == 1
    assert json.loads(json.dumps(loaded.decisions)) == loaded.decisions
    assert "before randomised" in only_fault(study, tmp_path, "007,Rash,2020-02\n").problem


def test_misspelt_files_and_columns_get_suggestions(tmp_path):
    problem = only_fault(
        read, tmp_path, "id,weigth\n1,2\n", Column("weight", "number", declared_at="variables.w")
    )
    assert problem.remedy == "Did you mean 'weigth'? It is named by variables.w."
    assert "Did you mean 't.csv'?" in only_fault(read, tmp_path, None, file="tt.csv").remedy


def test_select_keeps_rows_before_any_check(tmp_path):
    content, time = "id,PARAMCD,AVAL\n1,OS,5\n1,BOR,PR\n2,os,6\n", Column("AVAL", "number")
    loaded = load(tmp_path, content, time, select={"PARAMCD": "OS"}, unique=())
    assert loaded.tables["t"].AVAL.to_dict() == {2: 5, 4: 6}
    assert decisions(loaded) == {"left out rows other than 'OS'": 1}
    assert "tables.t.select" in only_fault(load, tmp_path, content, time, select={"PARAMCD": "PFS"}).remedy


def test_a_shared_file_is_read_once(tmp_path, monkeypatch):
    (tmp_path / "t.csv").write_text("id\n1\n", encoding="utf-8")
    reads, read_bytes = [], Path.read_bytes
    monkeypatch.setattr(Path, "read_bytes", lambda path: reads.append(path) or read_bytes(path))
    load_tables([table(name="a"), table(name="b", delimiter=";")], tmp_path)
    assert reads == [tmp_path / "t.csv"]


def test_frames_are_hashed_by_content_and_left_unchanged():
    frame = pd.DataFrame({"x": [" a", "NA"], "extra": [[1], [2]]}, index=pd.Index([5, 5], name="id"))
    before, tables = frame.copy(), [table(Column("x", "text", required=False))]
    loaded = load_tables(tables, {"t": frame})
    pd.testing.assert_frame_equal(frame, before)
    assert (plain(loaded.tables["t"].id), plain(loaded.tables["t"].x)) == (["5", "5"], ["a", None])
    assert loaded.files == load_tables(tables, {"t": before}).files
    assert loaded.files != load_tables(tables, {"t": frame.assign(x="b")}).files
    assert "'other'" in only_fault(load_tables, tables, {"other": frame}).remedy


def test_a_flood_of_faults_is_abridged_but_all_can_be_listed():
    with pytest.raises(DataError) as caught:
        load_tables([table(Column("x", "number"))], {"t": pd.DataFrame({"id": range(1500), "x": "?"})})
    error = caught.value
    assert (error.count, len(error.problems)) == (1500, 1001)
    assert error.problems[-1].problem.startswith("500 more rows")
    assert [problem.row for problem in error.every_problem()] == list(range(2, 1502))
    assert pickle.loads(pickle.dumps(error)).problems == error.problems


def test_the_manual_states_every_key_and_limit():
    page = (Path(__file__).parents[2] / "docs" / "data.md").read_text(encoding="utf-8")
    assert [key for key in (*Source.model_fields, *Redcap.model_fields) if f"`{key}`" not in page] == []
    assert [unit for unit, most in LIMITS.items() if f"| {unit.capitalize()} | {most:,} |" not in page] == []
