from datetime import date

import pandas as pd
import pytest
from sap.templates.studies.hyport import simulate

import sap
from sap.derive.cutoff import cut_off
from sap.derive.data import AnalysisData, Withheld
from sap.output.csv_file import csv_bytes
from sap.tasks.study import open_study

PATIENTS = 200


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    return sap.init("hyport", tmp_path_factory.mktemp("csv"), patients=PATIENTS).plan


@pytest.fixture(scope="module")
def study(plan):
    return open_study(plan)


def at(study, day):
    return AnalysisData(study.plan, cut_off(study.plan, study.tables, day))


def test_plan_is_synthetic_and_lists_every_reading(study):
    assert study.plan.synthetic
    assert list(study.plan.readings) == [f"A{number}" for number in range(1, 31)]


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


def test_an_event_after_death_is_refused(plan):
    tables = simulate(PATIENTS)
    dead = tables["subjects"].dropna(subset="died_on").iloc[0]
    tables["events"].loc[0, ["subject_id", "event_date"]] = (
        dead["subject_id"],
        dead["died_on"] + pd.Timedelta(days=1),
    )
    with pytest.raises(sap.InputError, match="died_on"):
        sap.check(plan, tables)


def test_redcap_export_gives_the_same_results_and_hides_its_identifier(plan, tmp_path):
    redcap = sap.init("hyport", tmp_path, patients=PATIENTS, redcap=True).plan
    assert sorted(file.name for file in tmp_path.glob("*.csv")) == ["dictionary.csv", "export.csv"]
    export = (tmp_path / "export.csv").read_text(encoding="utf-8")
    assert all(text in export for text in ("SYNTHETIC-5", ",UNK,", "___heart", "redcap_repeat_instance"))
    plain, raw = (sap.run(each).tables for each in (plan, redcap))
    assert csv_bytes(raw["results"]) == csv_bytes(plain["results"])
    assert not any(b"SYNTHETIC-5" in csv_bytes(table) for table in raw.values())
