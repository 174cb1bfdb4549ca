import pandas as pd
import pytest

from tests.sap.analyses.descriptive import drawn_text, run_step
from tests.studies import TWO_ARMS, problems_of, report_text, row, value, write_study

# 4 is untreated, and 3 was given the other arm's treatment.
SUBJECTS = """
    id,arm,given,entered
    1,A,A,2020-01-01
    2,A,A,2020-01-01
    3,A,B,2020-01-01
    4,B,,2020-01-01
    5,B,B,2020-01-01
    6,B,B,2020-01-01
"""
EVENTS = """
    id,onset,term,organ,grade,severity
    1,2020-02-01,Rash,Skin,1,mild
    1,2020-03-01,Rash,Skin,3,severe
    1,2020-03-01,Itch,Skin,2,moderate
    2,2020-02-01,Rash,Skin,,
    3,2020-02-01,Rash,Skin,2,moderate
    3,2020-03-01,Rash,Skin,,
    4,2020-02-01,Rash,Skin,4,severe
    5,2020-02-01,,,1,mild
"""
PLAN = """
    tables:
      subjects: {file: subjects.csv, id: id, date: entered}
      events:
        file: events.csv
        id: id
        date: onset
        columns:
          term: {type: text, required: false}
          organ: {type: text, required: false}
          grade: {type: integer, min: 1, max: 5, required: false}
          severity: {type: category, levels: [mild, moderate, severe], required: false}
    variables:
      given: {type: category, levels: [A, B], required: false}
    populations:
      safety: {where: present(given), arm: given}
"""


def study(folder, keys="organ_class: organ, grade: grade", subjects=SUBJECTS, events=EVENTS):
    table = f"adverse_events: {{all: {{table: events, population: safety, term: term, {keys}}}}}"
    return write_study(folder, TWO_ARMS, PLAN, table, subjects=subjects, events=events)


def analysed(folder, *keys, **options):
    return run_step("adverse_events", study(folder, *keys), **options)


def counts(output, *statistics, **key):
    return [value(output, "adverse_events", statistic, **key) for statistic in statistics]


def test_each_patient_counts_once_at_the_worst_grade_in_the_arm_treated(tmp_path):
    output = analysed(tmp_path)
    names = ("n", "events", "n_grade_1", "n_grade_2", "n_grade_3", "n_ungraded")
    assert counts(output, *names, arm="A", variable="Skin", level="Rash") == [2, 3, 0, 0, 1, 1]
    assert counts(output, *names, arm="B", variable="Skin", level="Rash") == [1, 2, 0, 1, 0, 0]
    assert counts(output, *names, arm="A", variable="Skin") == [2, 4, 0, 0, 1, 1]
    assert counts(output, *names, "n_none", "patients", arm="") == [4, 7, 1, 1, 1, 1, 1, 5]
    assert counts(output, "percent", arm="B") == [pytest.approx(200 / 3)]


def test_ungraded_uncoded_and_outside_events_are_all_accounted_for(tmp_path):
    text = report_text(analysed(tmp_path))
    assert "Events with no grade: 2; patients with one: 2" in text
    assert "outside the population: 1." in text
    assert "Not coded | 0 (0.0%) [0] | 1 (33.3%) [1] | 1 (20.0%) [1]" in text


def test_severity_is_ordered_by_its_levels(tmp_path):
    output = analysed(tmp_path, "grade: severity")
    assert counts(output, "n_grade_mild", "n_grade_moderate", "n_grade_severe", arm="") == [1, 1, 1]
    assert "severe | 1 (50.0%) | 0 (0.0%)" in report_text(output)


def test_rows_that_where_cannot_decide_are_counted_and_warned_of(tmp_path):
    output = analysed(tmp_path, "where: grade >= 3")
    assert counts(output, "n", "undecided", arm="") == [1, 2]
    assert "leaves out 2 " in output.warnings[0]
    assert "worst grade" not in report_text(output).lower()


def test_a_minimum_frequency_says_what_it_hid(tmp_path):
    text = report_text(analysed(tmp_path, "min_percent: 50"))  # Itch has exactly 50% of arm A
    assert "Itch |" in text
    assert "Not coded |" not in text
    assert "Terms not listed: 1 (events: 1; patients: 1)" in text
    nothing = report_text(analysed(tmp_path, "where: grade == 2, min_percent: 99"))
    assert "Terms not listed: 2 (events: 2; patients: 2)" in nothing


def test_a_term_in_two_classes_stays_apart(tmp_path):
    events = EVENTS + "    6,2020-02-01,Rash,Immune,1,mild\n"
    output = run_step("adverse_events", study(tmp_path, events=events))
    assert counts(output, "n", arm="", variable="Immune", level="Rash") == [1]
    assert "Rash (Skin) | 2 (100.0%) | 1 (33.3%)" in report_text(output)


def test_the_risk_difference_is_newcombes_example(tmp_path):
    # Newcombe (1998), Statistics in Medicine 17:873, table II: 56/70 against 48/80, method 6.
    arms = ["A"] * 80 + ["B"] * 70
    subjects = pd.DataFrame({"id": range(150), "arm": arms, "given": arms, "entered": "2020-01-01"})
    events = pd.DataFrame({"id": [*range(48), *range(80, 136)], "onset": "2020-02-01", "term": "Rash"})
    plan = study(tmp_path, "label: All", subjects, events.assign(organ="", grade="", severity=""))
    output = run_step("adverse_events", plan)
    found = counts(output, "difference", "lower", "upper", arm="B", level="Rash")
    assert found == pytest.approx([0.2, 0.0528, 0.3382], abs=1e-4)
    assert "Rash 20.0 (5.3 to 33.8)" in drawn_text(output)["adverse_events-all-plot"]


def test_blind_data_are_pooled_over_everyone_when_the_population_reveals_the_arm(tmp_path):
    output = analysed(tmp_path, blind=True)
    assert set(output.tables["results"]["arm"]) == {""}
    assert counts(output, "patients", "n") == [6, 5]
    assert "All randomised patients are shown" in report_text(output)
    assert "Rash" in drawn_text(output)["adverse_events-all-plot"]


def test_a_table_that_needs_the_arm_is_withheld(tmp_path):
    output = analysed(tmp_path, 'where: given == "A"', blind=True)
    assert output.tables["results"]["statistic"].tolist() == ["withheld"]
    assert "Withheld" in report_text(output)


def test_a_cut_off_before_any_event_leaves_the_overview(tmp_path):
    text = report_text(analysed(tmp_path, cutoff="2020-01-31"))
    assert "Patients with no event | 2 (100.0%) | 3 (100.0%) | 5 (100.0%)" in text


def test_an_empty_arm_has_no_difference(tmp_path):
    output = run_step("adverse_events", study(tmp_path, "label: All", SUBJECTS.replace(",B,2", ",A,2")))
    assert "no patients" in row(output, "adverse_events", "difference", level="Rash")["note"]
    assert "Rash" in drawn_text(output)["adverse_events-all-plot"]


def test_the_shell_has_every_grade(tmp_path):
    output = analysed(tmp_path, shell=True)
    assert "Grade 5 | xx (x.x%)" in report_text(output)
    assert "Term 1" in drawn_text(output)["adverse_events-all-plot"]


def test_a_grade_cannot_be_text(tmp_path):
    (problem,) = problems_of(analysed, tmp_path, "grade: organ")
    assert "a number or a category" in problem.problem
