"""A small synthetic project: baseline and visit forms, a repeating adverse-event form, and identifiers."""

import pandas as pd
import pytest

from data_schema import Column, load_tables, peek
from tests.data_schema.helpers import faults, only_fault, plain, table

DICTIONARY = """\
field_name,form_name,field_type,field_label,select_choices_or_calculations,\
text_validation_type_or_show_slider_number,identifier
record_id,baseline,text,Record ID,,,
surname,baseline,text,Surname,,,y
number,baseline,text,Randomisation number,,,
arm,baseline,radio,<b>Arm</b>,"1, Standard|2, Short, hypofractionated",,
sites,history,checkbox,Sites,"A, Bone | -4, Liver",,
weight,visit,text,Weight,,number_comma_decimal,
term,ae,dropdown,Term,"1, Rash | 2, Pain",,
serious,ae,yesno,Serious,,,
"""
EXPORT = """\
record_id,redcap_event_name,redcap_repeat_instrument,redcap_repeat_instance,redcap_data_access_group,\
surname,number,arm,baseline_complete,sites___a,sites____4,sites___unk,history_complete,weight,visit_complete,\
term,serious,ae_complete
MRN71,start_arm_1,,,north,Okafor,R1,2,2,1,0,0,0,"70,125",2,,,
MRN71,month_6_arm_1,,,north,,,,,,,,,"71,500",2,,,
MRN71,month_6_arm_1,ae,1,north,,,,,,,,,,,1,0,2
MRN71,month_6_arm_1,ae,2,north,,,,,,,,,,,2,UNK,0
MRN52,month_6_arm_1,,,south,,,,,,,,,"60,250",2,,,
MRN52,start_arm_1,,,south,Lindqvist,R2,1,2,0,0,0,0,,0,,,
MRN93,start_arm_1,,,south,Tanaka,R3,1,2,0,0,0,2,,0,,,
MRN94,start_arm_1,,,south,Rossi,R4,1,2,0,0,1,2,,0,,,
"""
SECRET_IDS = DICTIONARY.replace("Record ID,,,", "Record ID,,,y")
WEIGHT = Column("weight", "number", required=False)
TERM = Column("term", "text")


def part(*columns, name="t", id="record_id", missing="UNK", subjects=None, **redcap):
    options = {"dictionary": "dictionary.csv", **redcap}
    return table(*columns, name=name, id=id, missing=missing, subjects=subjects, redcap=options)


@pytest.fixture
def project(tmp_path):
    def load(*tables, export=EXPORT, dictionary=DICTIONARY):
        (tmp_path / "t.csv").write_text(export, encoding="utf-8-sig")
        (tmp_path / "dictionary.csv").write_text(dictionary, encoding="utf-8")
        return load_tables(tables, tmp_path)

    return load


@pytest.mark.parametrize("levels", [("1", "2"), ("Standard", "Short, hypofractionated")])
def test_one_export_feeds_subjects_visits_and_repeats(project, levels):
    loaded = project(
        part(Column("arm", "category", levels=levels), Column("redcap_data_access_group", "text")),
        part(WEIGHT, Column("redcap_event_name", "text"), name="visits", form="visit", subjects="t"),
        part(TERM, Column("serious", "category", False, ("No", "Yes")), name="ae", form="ae", subjects="t"),
    )
    subjects, visits, events = loaded.tables.values()
    assert plain(subjects.arm) == [levels[1], levels[0], levels[0], levels[0]]
    assert plain(subjects.redcap_data_access_group) == ["north", "south", "south", "south"]
    assert visits.weight.to_dict() == {2: 70.125, 3: 71.5, 6: 60.25}
    assert (plain(events.term), plain(events.serious)) == (["Rash", "Pain"], ["No", None])
    assert set(loaded.files) == {"t.csv", "dictionary.csv"}


def test_the_downloaded_dictionary_reads_as_the_api_one(project):
    headings = (
        'Variable / Field Name,Form Name,Field Type,Field Label,"Choices, Calculations, OR Slider Labels",'
        "Text Validation Type OR Show Slider Number,Identifier?\n"
    )
    loaded = project(part(TERM, form="ae"), dictionary=headings + DICTIONARY.partition("\n")[2])
    assert plain(loaded.tables["t"].term) == ["Rash", "Pain"]


def test_a_form_that_nobody_opened_is_not_unticked(project):
    boxes = [Column(name, "category", False, ("No", "Yes")) for name in ("sites___a", "sites____4")]
    frame = project(part(*boxes)).tables["t"]
    assert plain(frame.sites___a) == ["Yes", None, "No", None]
    assert plain(frame.sites____4) == ["No", None, "No", None]
    assert "tables.t.missing" in only_fault(project, part(boxes[0], missing=())).remedy
    assert "sites___a, sites____4" in only_fault(project, part(Column("sites", "text"))).remedy


def test_a_later_visit_never_stands_in_for_the_baseline(project):
    assert "tables.t.redcap.events" in only_fault(project, part(WEIGHT)).remedy
    assert plain(project(part(WEIGHT, events="start_arm_1")).tables["t"].weight) == [70.125, None, None, None]


def test_repeats_are_not_merged_into_one_value(project):
    problem = only_fault(project, part(Column("term", "text", required=False)))
    assert (problem.row, problem.subject) == (5, "MRN71")
    assert "tables.t.redcap.form" in problem.remedy


def test_a_fault_in_a_merged_record_names_the_row_that_holds_it(project):
    export = EXPORT.replace("R2,1", "R2,3")
    assert only_fault(project, part(Column("arm", "category", levels=("1", "2"))), export=export).row == 7


@pytest.mark.parametrize(
    ("declared", "words"),
    [
        (part(form="visits"), "Did you mean 'visit'?"),
        (part(events="start"), "Did you mean 'start_arm_1'?"),
        (part(WEIGHT, form="ae"), "belongs to the form 'visit'"),
        (part(Column("wieght", "number")), "Did you mean 'weight'?"),
        (part(dictionary="t.csv"), "not a REDCap data dictionary"),
    ],
)
def test_mistakes_in_the_plan_are_explained(project, declared, words):
    assert words in str(only_fault(project, declared))


@pytest.mark.parametrize(
    "export",
    ["Record ID,Surname,Complete?\n1,Okafor,Complete\n", "record_id,baseline_complete\n1,Complete\n"],
)
def test_a_label_export_is_recognised(project, export):
    assert "raw data" in only_fault(project, part(), export=export).remedy


def test_an_identifier_cannot_be_declared_and_shows_in_no_message(project):
    problem = only_fault(project, part(Column("Surname", "number")))
    assert "identifier" in problem.problem
    assert problem.value is None
    assert "Okafor" not in str(faults(project, part(), export=EXPORT.partition("\n")[2]))


def test_a_record_id_that_is_an_identifier_is_replaced_in_every_table(project, tmp_path):
    (tmp_path / "lab.csv").write_text("id,x\nMRN93,high\n", encoding="utf-8")
    lab = table(name="lab", file="lab.csv", subjects="t")
    loaded = project(lab, part(), part(TERM, name="ae", form="ae"), dictionary=SECRET_IDS)
    ids = [plain(frame.iloc[:, 0]) for frame in loaded.tables.values()]
    assert ids == [["S3"], ["S2", "S1", "S3", "S4"], ["S2", "S2"]]
    assert "MRN" not in str(loaded.decisions)
    faulty = table(Column("x", "number"), name="lab", file="lab.csv")
    problems = faults(project, faulty, part(Column("number", "number")), dictionary=SECRET_IDS)
    assert len(problems) == 5
    assert "MRN" not in str(problems)


def test_another_field_can_be_the_id(project):
    loaded = project(part(TERM, id="number", form="ae"), dictionary=SECRET_IDS)
    assert plain(loaded.tables["t"].number) == ["R1", "R1"]


def test_an_export_may_come_as_dataframes(project, tmp_path):
    declared = part(TERM, form="ae")
    expected = project(declared).tables["t"]
    frames = {name: pd.read_csv(tmp_path / name) for name in ("t.csv", "dictionary.csv")}
    pd.testing.assert_frame_equal(load_tables([declared], frames).tables["t"], expected)


def test_peek_gives_the_dictionary_and_hides_identifiers(project, tmp_path):
    project(part())
    seen = peek("t.csv", tmp_path, "dictionary.csv")
    assert "surname" not in seen.table
    assert (seen.labels["arm"], seen.value_labels["term"]) == ("Arm", {"1": "Rash", "2": "Pain"})
    assert peek("dictionary.csv", tmp_path).dictionary == seen.dictionary
