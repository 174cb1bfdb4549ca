from datetime import date

import pandas as pd
import pytest
from sap.templates.studies.hyport import simulate

import sap
from sap.derive.cutoff import cut_off
from sap.derive.data import AnalysisData, Withheld
from sap.tasks.study import open_study
from tests.studies import problems_of
from tests.templates.studies.small_hyport import PATIENTS


@pytest.fixture(scope="module")
def study(plan):
    return open_study(plan)


def at(study, day):
    return AnalysisData(study.plan, cut_off(study.plan, study.tables, day))


def test_late_events_by_date_are_those_recorded_as_late(study):
    events = study.final_data().frame(["late", "period"], "adverse_events")
    assert (events["late"] == "Yes").equals(events["period"] == "Late")


def test_nothing_is_known_of_a_patient_on_the_day_of_randomisation(study):
    randomised = study.final_data().variable("randomised_on")
    data = at(study, randomised.iloc[100].date())
    data.derive_all()
    newest = data.frame(study.plan.variables).loc[randomised.index[100]]
    later = [
        "rt_start",
        "rt_end",
        "rt_status",
        "schedule_given",
        "fractions",
        "days_late",
        "heart_limit_exceeded",
    ]
    assert newest[later].isna().all()
    assert newest[["treated", "any_deviation", "lost", "any_grade3"]].eq("No").all()


def test_every_value_recorded_after_randomisation_is_dated(study):
    baseline = list(simulate(20)["subjects"].loc[:, :"targeted_therapy"])
    for name, entry in study.plan.variables.items():
        if entry.type not in (None, "date") and name not in baseline:
            assert entry.known_on, name


def test_deviations_and_adverse_events_can_be_pooled_blind(study):
    blind = AnalysisData(study.plan, cut_off(study.plan, study.tables, date(2013, 1, 4)).blinded(study.plan))
    pooled = blind.frame(["any_deviation", "completed", "any_grade3", "acute_skin_grade3"])
    assert pooled.notna().all(axis=None)
    assert len(blind.population("safety").members) > 0
    for name in ("fractions", "schedule_given", "rt_start", "rt_end", "crossed_over"):
        with pytest.raises(Withheld):
            blind.variable(name)


def test_faults_across_tables_are_all_reported_at_once(plan):
    tables = simulate(PATIENTS)
    subjects, events, day = tables["subjects"], tables["events"], pd.Timedelta(days=1)
    first, dead = subjects.iloc[0], subjects.dropna(subset="died_on").iloc[-1]
    tables["adverse_events"].loc[0, "subject_id"] = "H99999"
    events.loc[0, ["subject_id", "event_date"]] = first["subject_id"], first["randomised_on"] - day
    events.loc[1, ["subject_id", "event_date"]] = dead["subject_id"], dead["died_on"] + day
    tables["fact_b"] = pd.concat([tables["fact_b"], tables["fact_b"].tail(1)], ignore_index=True)
    tables["qlq_c30"].loc[0, "q1"] = 5
    problems = problems_of(sap.check, plan, tables)
    assert len(problems) == 5
    for table, subject, words in [
        ("adverse_events", "H99999", "not in the table 'subjects'"),
        ("events", first["subject_id"], "before randomised_on"),
        ("events", dead["subject_id"], "after died_on"),
        ("fact_b", tables["fact_b"]["subject_id"].iloc[-1], "duplicate"),
        ("qlq_c30", tables["qlq_c30"].loc[0, "subject_id"], "above the maximum of 4"),
    ]:
        assert any(
            (each.file, each.subject) == (table, subject) and words in each.problem for each in problems
        )
