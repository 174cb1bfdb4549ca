import pandas as pd
import pyreadstat
import pytest

import sap
from sap.plan.load import load_plan
from sap.tasks.study import open_study

DICTIONARY = """field_name,form_name,field_type,field_label,select_choices_or_calculations,\
text_validation_type_or_show_slider_number,identifier
record_id,entry,text,Record,,,
ward,entry,radio,Ward,"1, Oak | 2, Elm",,y
group,entry,radio,Allocation,"1, Drug | 2, Placebo",,
age,entry,text,Age,,integer,
history,entry,checkbox,History,"a, Asthma",,
pulse,visit,text,Pulse,,integer,
"""
EXPORT = """record_id,redcap_repeat_instrument,redcap_repeat_instance,ward,group,age,history___a,pulse
1,,,1,1,50,1,
1,visit,1,,,,,70
2,,,2,2,UNK,0,
3,,,1,2,70,0,
4,,,1,,44,0,
"""


@pytest.fixture
def redcap(tmp_path):
    (tmp_path / "dictionary.csv").write_text(DICTIONARY, encoding="utf-8-sig")
    (tmp_path / "raw.csv").write_text(EXPORT, encoding="utf-8")
    return tmp_path


@pytest.mark.parametrize("given", ["", "raw.csv", "dictionary.csv"])
def test_redcap_draft_runs_without_identifiers(redcap, given):
    started = sap.init(redcap / given, redcap / "draft", from_data=True)
    data = open_study(started.plan).final_data()
    assert list(data.arm("itt").map(data.plan.arms.label)) == ["Drug", "Placebo", "Placebo"]
    assert data.plan.baseline == ("age", "history___a")
    assert any("no group were not randomised" in text for text in started.assumptions)
    assert not any(text in started.plan.read_text(encoding="utf-8").lower() for text in ("ward", "oak"))


def test_dictionary_alone_gives_a_plan_that_waits_for_its_export(redcap):
    (redcap / "raw.csv").unlink()
    started = sap.init(redcap / "dictionary.csv", redcap / "draft", from_data=True)
    assert load_plan(started.plan).plan.arms.control == "2"
    with pytest.raises(sap.InputError, match=r"export\.csv"):
        sap.check(started.plan)


def test_export_without_its_dictionary_is_refused(redcap):
    (redcap / "dictionary.csv").unlink()
    with pytest.raises(sap.InputError, match="which fields are identifiers"):
        sap.init(redcap / "raw.csv", redcap / "draft", from_data=True)


def test_folder_of_several_files_is_not_guessed_at(tmp_path):
    for name in ("a.csv", "b.csv"):
        (tmp_path / name).write_text("id,arm\n1,A\n", encoding="utf-8")
    with pytest.raises(sap.InputError, match=r"a\.csv, b\.csv"):
        sap.init(tmp_path, tmp_path / "draft", from_data=True)


def test_adam_draft_has_every_parameter_and_population(tmp_path):
    arms = ["Drug", "Drug", "Placebo", "Placebo", "Screen Failure"]
    data_sets = {
        "adsl": {
            "USUBJID": list("abcde"),
            "TRT01P": arms,
            "TRT01A": ["Drug", "Placebo", "Placebo", "", ""],
            "ITTFL": list("YYYYN"),
            "SAFFL": list("YYYNN"),
            "AGE": [50, 60, 70, 80, 90],
        },
        "adtte": {
            "USUBJID": list("abcdac"),
            "PARAMCD": ["OS"] * 4 + ["DOR"] * 2,
            "PARAM": ["Overall survival (months)"] * 4 + ["Duration of response"] * 2,
            "AVAL": [12, 24, 6, 3, 365.25, 730.5],
            "CNSR": [0, 1, 2, 0, 0, 1],
        },
        "adae": {
            "USUBJID": list("aac"),
            "AEDECOD": ["RASH"] * 3,
            "AETOXGR": list("132"),
            "TRTEMFL": ["Y", "Y", ""],
        },
    }
    for name, columns in data_sets.items():
        pyreadstat.write_xport(pd.DataFrame(columns), str(tmp_path / f"{name}.xpt"), file_format_version=5)
    started = sap.init(tmp_path, tmp_path / "draft", from_data=True)
    data = open_study(started.plan).final_data()
    assert list(data.outcome("os", "itt")["status"]) == [1, 0, 0, 1]
    assert list(data.outcome("dor", "has_dor")["time"]) == pytest.approx([12, 24])
    assert any("AVAL of DOR is in days" in text for text in started.assumptions)
    assert list(data.arm("safety")) == ["Drug", "Placebo", "Placebo"]
    assert data.plan.adverse_events["all"].population == "safety"
    assert list(data.variable("grade", "adverse_events")) == [1, 3]
