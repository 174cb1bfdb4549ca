import pandas as pd
import pytest

import sap
from tests.sap.analyses.test_time_to_event import A
from tests.studies import SUBJECTS_ONLY, command, write_study

ENDPOINT = """
endpoints:
  e:
    time: {column: time, unit: days}
    status: {column: status, event: 1, censored: [0, 2]}
    margin: %s
"""


def run(folder, margin=2.1, data=A):
    sap.run(write_study(folder, SUBJECTS_ONLY, ENDPOINT % margin, subjects=data)).write(folder / "out")
    return folder / "out"


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    return run(tmp_path_factory.mktemp("first"))


def test_a_run_does_not_differ_from_itself(first):
    result = command("compare", first, first)
    assert result.exit_code == 0
    assert result.output.startswith("No verdict changed")
    assert "Nothing else differs" in result.output


def test_a_changed_verdict_comes_first_then_its_cause(first, tmp_path):
    second = run(tmp_path, margin=1.9)  # the upper limit is 2.016
    printed = command("compare", first, second, "--out", tmp_path / "changes").output
    assert printed.startswith("1 of 1 verdicts changed")
    assert printed.index("Not shown") < printed.index("endpoints.e.margin")
    assert pd.read_csv(tmp_path / "changes" / "plan.csv").to_numpy().tolist() == [
        ["endpoints.e.margin", 2.1, 1.9]
    ]
    changed = pd.read_csv(tmp_path / "changes" / "results.csv")
    assert list(changed["statistic"]) == ["non_inferior", "margin", "p_non_inferiority"]


def test_changed_data_are_named_by_subject_and_edits_to_a_run_are_noticed(first, tmp_path):
    data = A.assign(time=A["time"].mask(A["id"] == 3, 5))[:-1]
    second = run(tmp_path, data=data.sample(frac=1, random_state=0))
    (second / "report.html").write_text("edited", encoding="utf-8")
    changes = sap.compare(first, second)
    assert changes.tables["data"].to_numpy().tolist() == [
        ["subjects", "16", "subject", "present", "(absent)"],
        ["time_to_event", "3", "e time", "4", "5"],
    ]
    assert list(changes.tables["settings"]["item"]) == ["SHA-256 of subjects.csv"]
    assert "report.html was edited" in changes.warnings[0]


def test_a_folder_that_is_no_run_is_refused(first, tmp_path):
    result = command("compare", first, tmp_path)
    assert result.exit_code == 1
    assert "has no manifest.json" in result.output
