import pandas as pd
import pyreadstat
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sap
from sap.drafting.draft import Draft
from sap.plan.load import load_plan
from sap.plan.yaml_file import read_yaml

SIZE = 12


def frame(**columns):
    repeated = {name: (values * SIZE)[:SIZE] for name, values in columns.items()}
    return pd.DataFrame({"id": range(1, SIZE + 1), "arm": ["Drug", "Placebo"] * (SIZE // 2), **repeated})


def drafted(tmp_path, table):
    table.to_csv(tmp_path / "data.csv", index=False)
    return sap.init(tmp_path / "data.csv", tmp_path / "draft", from_data=True)


def checked_plan(started):
    assert not started.gaps
    sap.check(started.plan)
    return load_plan(started.plan).plan


def test_draft_runs_and_its_report_opens_with_the_assumptions(tmp_path):
    started = drafted(tmp_path, frame(os_months=[3, 8, 14, 20, 31], os_event=[1, 1, 0], age=[50, 61, 72]))
    assert checked_plan(started).arms.control == "Placebo"
    sap.run(started.plan).write(tmp_path / "out")
    report = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    for text in ("Placebo is the control", "os_months is in months", "1 is the event"):
        assert text in report
        assert any(text in assumption for assumption in started.assumptions)
    assert started.plan.read_text(encoding="utf-8").count("# ASSUMED:") == len(started.assumptions)


@pytest.mark.parametrize(
    ("name", "values", "roles"),
    [
        ("status", [0, 1], (("1",), (), ("0",))),
        ("status", [1, 2], (("2",), (), ("1",))),
        ("status", [0, 1, 2], (("1",), ("2",), ("0",))),
        ("censored", [0, 1], (("0",), (), ("1",))),
        ("alive", ["Yes", "No"], (("No",), (), ("Yes",))),
        ("status", ["Dead", "Alive", "dead", "Dead"], (("Dead",), (), ("Alive",))),
        ("event", ["Relapse", "Death", "None"], (("Relapse",), ("Death",), ("None",))),
    ],
)
def test_event_codes(tmp_path, name, values, roles):
    plan = checked_plan(drafted(tmp_path, frame(time=[30, 400, 90, 700, 5], **{name: values})))
    (endpoint,) = plan.endpoints.values()
    assert (endpoint.status.event, endpoint.status.competing, endpoint.status.censored) == roles


def test_look_alike_columns_are_no_arm_or_endpoint(tmp_path):
    table = frame(age_years=[40, 50, 60, 70, 80], smoking_status=[0, 1], prior_treatment=["No", "Yes"])
    started = drafted(tmp_path, table)
    plan = checked_plan(started)
    assert (plan.arms.column, plan.endpoints) == ("arm", {})
    assert "No endpoint was evident" in started.notes[0]


def test_a_column_of_row_names_does_not_hide_the_header(tmp_path):
    frame(age=[50, 61, 72]).to_csv(tmp_path / "data.csv")
    assert checked_plan(sap.init(tmp_path, tmp_path / "draft", from_data=True)).baseline == ("age",)


@pytest.mark.parametrize(("file", "write"), [("data.csv", "to_csv"), ("data.xlsx", "to_excel")])
def test_row_names_serve_a_file_without_ids(tmp_path, file, write):
    getattr(frame(age=[50, 61, 72]).drop(columns="id"), write)(tmp_path / file)
    plan = checked_plan(sap.init(tmp_path / file, tmp_path / "draft", from_data=True))
    assert (plan.tables["subjects"].id, plan.baseline) == ("rownames", ("age",))


def test_short_names_of_dates_give_an_endpoint(tmp_path):
    dates = {"entry.dt": ["2020-01-01"], "last.dt": ["2021-01-01"], "death.dt": ["2021-01-01", None, None]}
    assert list(checked_plan(drafted(tmp_path, frame(**dates))).endpoints) == ["overall_survival"]


def test_the_sheet_of_subjects_is_found_and_flagged(tmp_path):
    with pd.ExcelWriter(tmp_path / "data.xlsx") as book:
        pd.DataFrame({"Field": ["arm"], "Meaning": ["Allocation"]}).to_excel(
            book, sheet_name="Key", index=False
        )
        frame(age=[50, 61, 72]).to_excel(book, sheet_name="Patients", index=False)
    started = sap.init(tmp_path, tmp_path / "draft", from_data=True)
    assert checked_plan(started).tables["subjects"].sheet == "Patients"
    assert "sheet Patients, not in Key" in started.assumptions[-1]


def test_times_are_paired_with_their_own_status_and_a_response_is_binary(tmp_path):
    times = [30, 400, 90, 700, 5]
    table = frame(
        ostime=times, pfstime=times, pfsstat=[1, 0], osstat=[0, 0, 1], response=["No", "Yes", "Yes"]
    )
    endpoints = checked_plan(drafted(tmp_path, table)).endpoints
    assert (endpoints["os"].status.column, endpoints["pfs"].status.column) == ("osstat", "pfsstat")
    assert endpoints["response"].outcome == 'response == "Yes"'


def test_endpoints_from_dates(tmp_path):
    dates = {"rand_date": ["2020-01-01"], "death_date": ["2021-01-01", "", ""], "last_seen": ["2021-01-01"]}
    plan = checked_plan(drafted(tmp_path, frame(**dates, relapse_date=["", "2020-06-30"])))
    assert plan.endpoints["relapse"].dates.competing == plan.endpoints["overall_survival"].dates.event


def test_what_is_unknown_is_named_by_check(tmp_path):
    table = frame(weeks=[1, 2, 3, 4, 5], status=["P", "Q"]).rename(columns={"arm": "product"})
    started = drafted(tmp_path, table)
    with pytest.raises(sap.InputError) as error:
        sap.check(started.plan)
    assert len(started.gaps) == 5
    for gap in started.gaps:
        assert gap.partition(":")[0] in str(error.value)
    assert "product (Drug, Placebo)" in started.gaps[0]


def test_faulty_and_personal_columns_are_set_aside_aloud(tmp_path):
    table = frame(
        crp=[*range(11), "<5"], weight=[60, 70, 80, -999], Surname=["Ames", "Byrd"], dob=["1950-02-03"]
    )
    started = drafted(tmp_path, table)
    plan = checked_plan(started)
    assert plan.baseline == ("weight",)
    assert plan.variables["weight"].missing == ("-999",)
    assert all(name in " ".join(started.notes) for name in ("crp", "Surname", "dob"))
    assert not any(text in started.plan.read_text(encoding="utf-8") for text in ("Surname", "Ames", "dob"))


def test_value_labels_decide_the_control_and_the_event(tmp_path):
    labels = {"arm": {1: "New drug", 2: "Usual care"}, "status": {1: "Dead", 2: "Alive"}}
    table = frame(arm=[1, 2], days=[5, 9, 30, 41, 77], status=[1, 2, 2])
    pyreadstat.write_sav(table, str(tmp_path / "data.sav"), variable_value_labels=labels)
    plan = checked_plan(sap.init(tmp_path, tmp_path / "draft", from_data=True))
    assert plan.arms.label(plan.arms.control) == "Usual care"
    assert plan.endpoints["time_to_event"].status.event == ("1",)


@given(st.text(min_size=1, max_size=12) | st.sampled_from(["null", "~", "a: b", "a #b", "- a", "<<", "1, 2"]))
def test_any_text_survives_as_text(tmp_path_factory, text):
    content = {"title": text, "variables": {f"{text}.": {"levels": [text, text]}}}
    draft = Draft(content, [])
    draft.assume(("variables",), text)
    path = tmp_path_factory.getbasetemp() / "text.yaml"
    path.write_bytes(draft.text().encode("utf-8"))
    assert read_yaml(path).content == {"format": "1", "unconfirmed": [text], **content}
