import pandas as pd
import pytest

import sap
from tests.sap.analyses.descriptive import drawn_text, run_step
from tests.studies import SUBJECTS_ONLY, TWO_ARMS, analysis_data, problems_of, report_text, value, write_study

SUBJECTS = """
    id,arm,entered,doses,why,level,score
    1,A,2020-01-01,3,,,5
    2,A,2020-01-02,0,Refused,Full,
    3,B,2020-01-03,0,,,4
    4,B,2020-01-04,2,,Partial,
    5,B,2020-03-01,3,,,7
"""
LOG = """
    id,on,eligible,taken,why
    1,2020-01-01,Y,Y,
    2,2020-01-02,Y,Y,
    3,2020-01-03,Y,Y,
    4,2020-01-04,N,Y,Too old
    5,2020-03-01,Y,Y,
    6,2020-01-01,N,N,Too old
    7,2020-01-01,N,N,
    8,2020-03-01,Y,N,Declined
    9,2020-01-01,,N,
"""
PLAN = """
    tables:
      subjects: {file: subjects.csv, id: id, date: entered}
      log:
        file: log.csv
        id: id
        date: on
        linked: false
        one_row_per: subject
        columns:
          eligible: {type: category, levels: [N, Y], required: false}
          taken: {type: category, levels: [N, Y]}
          why: {type: text, required: false}
    variables:
      doses: {type: integer, reveals_arm: true}
      why: {type: category, levels: [Refused, Ill], required: false}
      level: {type: category, levels: [Partial, Full], required: false}
      score: {type: number, required: false}
    populations:
      treated: {exclude: {No dose: doses == 0}}
    endpoints:
      score: {type: continuous, outcome: score, populations: [itt, treated]}
    flow:
      screening:
        {table: log, eligible: eligible == "Y", randomised: taken == "Y",
         why_ineligible: why, why_not_randomised: why}
      not_received: {where: doses == 0, reason: why}
      lost: {reason: why}
      withdrawal: level
"""
TIMES = """
    tables: {subjects: {file: subjects.csv, id: id, date: entered}}
    variables: {seen: {type: date}, lost: {type: date, required: false}, died: {type: date, required: false}}
    events: {death: {date: died}, loss: {date: lost}}
    follow_up: {last_seen: seen}
    flow: {follow_up: {death: death, loss: loss}}
"""


def study(folder, log=LOG, subjects=SUBJECTS, plan=PLAN):
    return write_study(folder, TWO_ARMS, plan, subjects=subjects, log=log)


@pytest.fixture
def timed(tmp_path):
    days = [6, 2, 4, 2, 9, 4, 7, 3, 4, 10, 2, 7, 8, 6, 2, 12]
    status = pd.Series([1, 1, 2, 1, 0, 1, 1, 0, 1, 0, 2, 1, 1, 0, 1, 0])
    seen = pd.Series(pd.Timestamp("2020-01-01") + pd.to_timedelta(days, unit="D"))
    subjects = pd.DataFrame(
        {"id": range(16), "arm": list("A" * 8 + "B" * 8), "entered": "2020-01-01", "seen": seen}
    )
    subjects = subjects.assign(lost=seen.where(status == 1), died=seen.where(status == 2))
    return write_study(tmp_path, TWO_ARMS, TIMES, subjects=subjects)


def test_the_diagram_accounts_for_everyone_assessed(tmp_path):
    assert drawn_text(run_step("flow", study(tmp_path)))["consort"].startswith(
        "Assessed for eligibility (n = 9) "
        "Ineligible and not randomised (n = 2) Too old (n = 1) No reason recorded (n = 1) "
        "Eligibility not known, not randomised (n = 1) "
        "Eligible (n = 5) Not found eligible, yet randomised (n = 1) Too old (n = 1) "
        "Eligible but not randomised (n = 1) Declined (n = 1) "
        "Randomised (n = 5) "
        "A Allocated (n = 2) Received the allocated treatment (n = 1) "
        "Did not receive the allocated treatment (n = 1) Refused (n = 1) "
        "B Allocated (n = 3) Received the allocated treatment (n = 2) "
        "Did not receive the allocated treatment (n = 1) No reason recorded (n = 1) "
    )


def test_the_tables_give_each_patient_one_reason(tmp_path):
    text = report_text(run_step("flow", study(tmp_path)))
    assert "Analysed, intention to treat | 1 | 2 | 3" in text
    assert (
        "Analysed, treated | 1 | 1 | 2\nLeft out, treated | 1 | 2 | 3\n"
        "No dose | 1 | 1 | 2\nOutcome missing | 0 | 1 | 1"
    ) in text
    assert "Withdrew consent | 1 (50.0%) | 1 (33.3%) | 2 (40.0%)\nPartial | 0 (0.0%) | 1 (33.3%)" in text


def test_a_log_that_disagrees_with_the_subjects_names_them(tmp_path):
    log = LOG.replace("    1,2020-01-01,Y,Y,\n", "").replace("02,Y,Y", "02,Y,N").replace("Y,N,Dec", "Y,Y,Dec")
    plan = study(tmp_path, log)
    for action in (sap.run, analysis_data):
        assert {problem.subject: problem.problem for problem in problems_of(action, plan)} == {
            "1": "is randomised, but has no row in log.csv",
            "2": "is not marked as randomised, but is in subjects.csv",
            "8": "is marked as randomised, but is not in subjects.csv",
        }


def test_a_cut_off_applies_to_the_log(tmp_path):
    output = run_step("flow", study(tmp_path), cutoff="2020-02-01")
    names = ("assessed", "randomised", "eligible_not_randomised")
    assert [value(output, "screening", "n", variable=name) for name in names] == [7, 4, 0]


def test_an_undecided_count_is_shown_as_unknown(tmp_path):
    plan = PLAN.replace("where: doses == 0", "where: score < 5")
    text = report_text(run_step("flow", study(tmp_path, plan=plan)))
    assert "Received the allocated treatment | 1 | 1 | 2" in text
    assert "Did not receive the allocated treatment: not known | 1 | 1 | 2" in text


def test_blind_data_give_one_column_and_withhold_the_rest(tmp_path):
    output = run_step("flow", study(tmp_path), blind=True)
    assert set(output.tables["results"]["arm"]) == {""}
    assert (
        "All arms Allocated (n = 5) Received the allocated treatment (withheld)"
        in drawn_text(output)["consort"]
    )
    assert "Analysed, treated | Withheld" in report_text(output)


def test_an_empty_flow_gives_a_simple_diagram_even_with_an_empty_arm(tmp_path):
    plan = write_study(tmp_path, SUBJECTS_ONLY, "flow: {}", subjects="id,arm\n1,A\n")
    assert drawn_text(run_step("flow", plan))["consort"].startswith(
        "Randomised (n = 1) A Allocated (n = 1) B Allocated (n = 0) Analysis Analysed"
    )


def test_median_follow_up_is_rs(timed):
    # survfit(Surv(days, status != 2) ~ 1, conf.type = "log-log"), and by arm.
    output = run_step("flow", timed)
    assert [value(output, "follow_up", part, arm="") for part in ("median", "lower", "upper")] == [6, 3, 8]
    assert [value(output, "follow_up", "median", arm=arm) for arm in "AB"] == [5, 7]


def test_someone_who_dies_at_a_time_is_still_at_risk_then(timed):
    output = run_step("flow", timed)
    found = [
        [value(output, "follow_up", part, arm="", time=day) for day in (2, 4, 6)]
        for part in ("at_risk", "died")
    ]
    assert found == [[16, 11, 8], [0, 1, 2]]
    assert "Censored by death" in drawn_text(output)["reverse_kaplan_meier"]


def test_the_incidence_of_loss_is_cmprsks(timed):
    output = run_step("flow", timed)
    found = [value(output, "loss_incidence", "incidence", arm="", time=day) for day in (2, 4, 8)]
    assert found == pytest.approx([0.1875, 0.323863636, 0.630681818])


@pytest.mark.parametrize("options", [{"blind": True}, {"cutoff": "2020-01-01"}, {"shell": True}], ids=str)
def test_the_curves_are_drawn_blind_on_the_first_day_and_as_a_shell(timed, options):
    assert list(drawn_text(run_step("flow", timed, **options))) == ["consort", "reverse_kaplan_meier", "loss"]


def test_the_shell_lists_the_planned_reasons(tmp_path):
    text = drawn_text(run_step("flow", study(tmp_path), shell=True))["consort"]
    assert "Refused (n = xx) Ill (n = xx)" in text


def test_a_log_must_be_unlinked(tmp_path):
    (problem,) = problems_of(sap.run, study(tmp_path, plan=PLAN.replace("linked: false", "linked: true")))
    assert "`linked: false`" in problem.remedy
