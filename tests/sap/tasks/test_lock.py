import hashlib
import json
from datetime import date

import pytest

import sap
from tests.studies import SUBJECTS_ONLY, command, problems_of, report_text, write_study

SUBJECTS = "id,arm\n1,A\n2,B\n"


@pytest.fixture
def plan(tmp_path):
    return write_study(tmp_path, SUBJECTS_ONLY, subjects=SUBJECTS)


def test_a_report_is_a_draft_until_the_data_are_locked(plan):
    assert "Draft" in report_text(sap.run(plan))
    assert command("lock", plan).exit_code == 0
    recorded = json.loads(plan.with_suffix(".lock").read_bytes())
    assert recorded["plan"] == hashlib.sha256(plan.read_bytes()).hexdigest()
    assert recorded["files"] == {
        "subjects.csv": hashlib.sha256((plan.parent / "subjects.csv").read_bytes()).hexdigest()
    }
    text = report_text(sap.run(plan))
    assert "Draft" not in text
    assert f"were locked on {date.today()}" in text


@pytest.mark.parametrize(
    ("file", "addition", "words"),
    [
        ("subjects.csv", "3,A\n", "subjects.csv has changed"),
        ("plan.yaml", "seed: 2\n", "The plan has changed"),
    ],
)
def test_a_change_is_refused_unless_it_has_a_reason_which_the_report_prints(plan, file, addition, words):
    sap.lock(plan)
    with (plan.parent / file).open("a", encoding="utf-8") as stream:
        stream.write(addition)
    for reason in (None, " "):
        (problem,) = problems_of(sap.run, plan, reason=reason)
        assert words in problem.problem
    assert words in command("check", plan).output
    assert f"{words} since the lock. Reason given: A late form" in report_text(
        sap.run(plan, reason="A late form")
    )


def test_locking_again_takes_a_reason_and_leaves_a_trail(plan):
    sap.lock(plan)
    (plan.parent / "subjects.csv").write_text(SUBJECTS + "3,A\n", encoding="utf-8")
    assert command("lock", plan).exit_code == 1
    assert command("lock", plan, "--reason", "A late form").exit_code == 0
    assert command("lock", plan).exit_code == 0
    text = report_text(sap.run(plan))
    assert "Changed since the lock" not in text
    assert "subjects.csv has changed since the lock. Reason given: A late form" in text


def test_faulty_data_cannot_be_locked(tmp_path):
    plan = write_study(tmp_path, SUBJECTS_ONLY, subjects="id,arm\n1,C\n")
    assert command("lock", plan).exit_code == 1
    assert not plan.with_suffix(".lock").exists()
