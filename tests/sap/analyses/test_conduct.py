import pandas as pd
import pytest

from sap.derive.assessments import assessments
from tests.sap.analyses.descriptive import run_step
from tests.studies import (
    SUBJECTS_ONLY,
    TWO_ARMS,
    analysis_data,
    problems_of,
    report_text,
    row,
    value,
    write_study,
)

# The window of the one visit runs from 21 January to 10 February for those who start on 1 January.
SUBJECTS = """
    id,arm,entered,started,died,withdrew
    seen,A,2020-01-01,2020-01-01,,
    missed,A,2020-01-01,2020-01-01,,
    late,A,2020-01-01,2020-01-01,,
    died_on_last_day,B,2020-01-01,2020-01-01,2020-02-10,
    died_next_day,B,2020-01-01,2020-01-01,2020-02-11,
    withdrew,B,2020-01-01,2020-01-01,,2020-01-05
    not_started,B,2020-01-01,,,
    window_open,B,2020-01-01,2020-01-03,,
"""
FORMS = """
    id,on
    seen,2020-02-10
    late,2020-02-11
    window_open,2020-02-01
"""
VISITS = """
    tables:
      subjects: {file: subjects.csv, id: id, date: entered}
      forms: {file: forms.csv, id: id, date: on, schedule: main}
    variables:
      started: {type: date, required: false, reveals_arm: true}
      died: {type: date, required: false}
      withdrew: {type: date, required: false}
    visits: {main: {day_30: {from: started, days: 30, window: [-10, 10]}}}
    events: {death: {date: died}, withdrawal: {date: withdrew}}
    follow_up: {censor: withdrawal}
    conduct: {assessments: forms, expected_until: death}
"""
DEVIATIONS = """
    variables:
      late: {type: integer, required: false}
      dose: {type: integer, required: false, reveals_arm: true}
      too_late: {formula: late == 1}
      wrong_dose: {formula: dose == 1}
    baseline: [late, wrong_dose]
    conduct:
      adherence: [too_late, dose]
      deviations: [too_late, wrong_dose]
      tables: {late: {label: Doses of the late, variables: wrong_dose, where: too_late}}
      imbalance: {remark: Lateness differs.}
"""


@pytest.fixture
def visits(tmp_path):
    return write_study(tmp_path, TWO_ARMS, VISITS, subjects=SUBJECTS, forms=FORMS)


def deviations(
    folder, *more, late=(1,) * 8 + (0,) * 2 + (1,) * 3 + (0,) * 7, dose=0, arms="A" * 10 + "B" * 10
):
    subjects = pd.DataFrame({"id": range(len(arms)), "arm": list(arms), "late": late, "dose": dose})
    return write_study(folder, SUBJECTS_ONLY, DEVIATIONS, *more, subjects=subjects)


def test_a_visit_is_expected_of_those_under_observation_when_its_window_closes(visits):
    found = assessments(analysis_data(visits), "forms", ["death"])

    def who(frame):
        return set(frame.index[frame["day_30"]])

    assert who(found.expected) == {"seen", "missed", "late", "died_next_day"}
    assert who(found.received) == {"seen", "window_open"}
    assert who(found.ended) == {"died_on_last_day", "withdrew"}


@pytest.mark.parametrize(
    ("cutoff", "cell"),
    [("2020-02-09", "None expected"), ("2020-02-10", "3/4 (75.0%)"), ("2020-02-12", "3/5 (60.0%)")],
)
def test_the_cut_off_decides_which_windows_have_closed(visits, cutoff, cell):
    output = run_step("conduct", visits, cutoff=cutoff)
    assert f"| {cell}\n" in report_text(output)
    parts = ("received", "missing", "ended", "not_due")
    assert (
        sum(value(output, "completeness", part, arm="", variable="forms", level="day_30") for part in parts)
        == 8
    )


def test_a_blank_questionnaire_is_not_received(tmp_path):
    plan = VISITS.replace("schedule: main", "schedule: main, instrument: qlq_c30")
    forms = pd.DataFrame(
        {"id": ["seen", "missed"], "on": "2020-02-10"} | {f"q{i}": ["1", ""] for i in range(1, 31)}
    )
    data = analysis_data(write_study(tmp_path, TWO_ARMS, plan, subjects=SUBJECTS, forms=forms))
    assert assessments(data, "forms").received["day_30"][["seen", "missed"]].tolist() == [True, False]


def test_visits_timed_from_a_revealing_date_are_withheld(visits):
    assert "forms. Withheld" in report_text(run_step("conduct", visits, blind=True))


@pytest.mark.parametrize(
    ("yates", "p", "words"), [("true", 0.0721982, "with Yates"), ("false", 0.0246188, "without Yates")]
)
def test_any_deviation_is_tested_as_r_does(tmp_path, yates, p, words):
    # chisq.test and fisher.test of 8/10 against 3/10; an expected count is 4.5.
    output = run_step("conduct", deviations(tmp_path, f"methods: {{continuity_correction: {yates}}}"))
    assert value(output, "deviation_chi_square", "p") == pytest.approx(p, abs=1e-7)
    assert words in row(output, "deviation_chi_square", "p")["method"]
    assert value(output, "deviation_fisher", "p") == pytest.approx(0.0697785, abs=1e-7)


def test_fisher_is_left_out_when_every_expected_count_is_five(tmp_path):
    output = run_step("conduct", deviations(tmp_path, late=[0, 1] * 10))
    assert "deviation_fisher" not in set(output.tables["results"]["analysis"])


def test_one_deviation_settles_any_deviation_and_an_unknown_one_does_not(tmp_path):
    plan = deviations(tmp_path, late=["1", "1", "0", "0", ""], dose=["1", "", "", "0", "0"], arms="AAABB")
    text = report_text(run_step("conduct", plan))
    assert "Any deviation | 2 (100.0%) | 0 (0.0%) | 2 (66.7%)\nNot known | 1 | 1 | 2" in text
    assert "wrong_dose | 1 (100.0%) | 0 | 1 (100.0%)" in text  # among the late
    assert "leaves that open: 1." in text


@pytest.mark.parametrize(
    ("options", "why"), [({"late": 0}, "no patient has"), ({"arms": "A" * 20}, "an arm has no")]
)
def test_a_test_that_does_not_exist_says_why(tmp_path, options, why):
    assert why in report_text(run_step("conduct", deviations(tmp_path, **options)))


def test_imbalance_is_pointed_out_with_the_remark(tmp_path):
    output = run_step("conduct", deviations(tmp_path))
    expected = 0.5 / ((0.16 + 0.21) * 10 / 9 / 2) ** 0.5
    assert value(output, "imbalance", "standardised_difference", variable="late") == pytest.approx(expected)
    assert "exceeds 0.1 for late.\nStatistician's remark: Lateness differs." in report_text(output)


def test_blind_data_give_pooled_counts_and_nothing_by_arm(tmp_path):
    output = run_step("conduct", deviations(tmp_path), blind=True)
    text = report_text(output)
    assert set(output.tables["results"]["arm"]) == {""}
    assert "too_late | 11 (55.0%)\nwrong_dose | Withheld\nAny deviation | Withheld" in text
    assert "Lateness" not in text


def test_the_shells_claim_nothing(tmp_path, visits):
    assert "day_30 | xx/xx (x.x%)" in report_text(run_step("conduct", visits, shell=True))
    text = report_text(run_step("conduct", deviations(tmp_path), shell=True))
    assert "B against A | Chi-square | x.xx | x.xxx" in text
    assert "exceeds" not in text


def test_assessments_need_a_schedule(tmp_path):
    plan = write_study(tmp_path, TWO_ARMS, VISITS.replace(", schedule: main", ""))
    (problem,) = problems_of(analysis_data, plan)
    assert "has no schedule" in problem.problem
