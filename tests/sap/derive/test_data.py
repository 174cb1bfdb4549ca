import pandas as pd
import pytest

from sap.derive.data import AnalysisData, Withheld
from sap.tasks.study import open_study
from tests.studies import SUBJECTS_ONLY, TWO_ARMS, analysis_data, problems_of, write_study


def listed(series):
    return [None if pd.isna(value) else value for value in series]


def test_a_break_is_the_last_value_of_its_band_and_cases_go_in_order(tmp_path):
    plan = """
    variables:
      age: {type: number, required: false}
      band: {from: age, breaks: [50, 60], levels: [low, middle, high]}
      kind: {cases: {control: arm == 'A', old: age > 55}, otherwise: young}
    """
    subjects = "id,arm,age\n1,A,50\n2,B,50.5\n3,B,61\n4,B,\n10,A,\n"
    data = analysis_data(write_study(tmp_path, SUBJECTS_ONLY, plan, subjects=subjects))
    assert listed(data.variable("band")) == ["low", "middle", "high", None, None]
    assert listed(data.variable("kind")) == ["control", "young", "old", None, "control"]


def test_one_column_can_be_read_in_two_ways(tmp_path):
    plan = "variables: {g: {type: number}, grade: {type: category, column: g, levels: [2, 1]}}"
    data = analysis_data(write_study(tmp_path, SUBJECTS_ONLY, plan, subjects="id,arm,g\n1,A,1.0\n2,B,2\n"))
    assert (listed(data.variable("g")), listed(data.variable("grade"))) == ([1, 2], ["1", "2"])


FORMS = """
tables:
  subjects: {file: subjects.csv, id: id, date: start}
  forms:
    file: forms.csv
    id: id
    date: day
    schedule: plan
    columns: {grade: {type: integer, required: false}, late: {formula: day - start > 10}}
visits:
  plan:
    first: {from: start, days: 10, window: [-5, 5]}
    second: {from: start, days: 20, window: [-8, 5]}
"""
FOUR = "id,arm,start\n" + "".join(f"{number},A,2020-01-01\n" for number in range(1, 5))


def forms(*rows):
    return "id,day,grade\n" + "".join(f"{id_},2020-01-{day + 1:02d},{grade}\n" for id_, day, grade in rows)


@pytest.mark.parametrize(
    ("definition", "expected"),
    [
        ("where: grade >= 3, take: any", ["Yes", "Yes", None, "No"]),
        ("where: grade >= 3, take: count", [1, None, None, 0]),
        ("take: max, value: grade", [3, None, None, None]),
        ("take: max, value: grade, where: present(grade), default: 0", [3, 4, 1, 0]),
        ("take: sum, value: grade, where: late", [2, None, None, None]),
        ("take: first, value: grade", [3, 4, 1, None]),
        ("take: last, value: late, default: false", ["Yes", "Yes", "Yes", "No"]),
        ("take: min, value: day - start, where: late", [20, 21, 22, None]),
        ("visit: second, value: grade", [2, None, None, None]),
    ],
)
def test_a_summary_is_missing_where_a_missing_value_could_change_it(tmp_path, definition, expected):
    rows = forms((1, 20, 2), (1, 1, 3), (2, 2, 4), (2, 21, ""), (3, 3, 1), (3, 22, ""))
    plan = write_study(
        tmp_path, TWO_ARMS, FORMS, f"variables: {{x: {{of: forms, {definition}}}}}", subjects=FOUR, forms=rows
    )
    assert listed(analysis_data(plan).variable("x")) == expected


def test_the_nearest_row_stands_for_a_visit_and_for_one_only(tmp_path):
    rows = [
        ((1, 8, 0), "first"),  # as near as day 12, and earlier
        ((1, 12, 0), "second"),  # displaced from the first visit, but within the second's window
        ((2, 14, 0), "first"),  # within both windows, nearer the first
        ((3, 4, 0), None),
        ((3, 25, 0), "second"),
        ((4, 17, 0), None),
        ((4, 21, 0), "second"),
    ]
    plan = write_study(tmp_path, TWO_ARMS, FORMS, subjects=FOUR, forms=forms(*(row for row, _ in rows)))
    assert listed(analysis_data(plan).variable("visit", "forms").sort_index()) == [visit for _, visit in rows]


def test_two_rows_for_one_visit_on_one_day_are_refused(tmp_path):
    plan = write_study(tmp_path, TWO_ARMS, FORMS, subjects=FOUR, forms=forms((2, 10, 1), (2, 10, 2)))
    (problem,) = problems_of(analysis_data, plan)
    assert (problem.file, problem.subject) == ("forms.csv", "2")


POPULATIONS = """
variables:
  given: {type: category, levels: [A, B], required: false}
  delay: {type: number, required: false}
populations:
  per_protocol:
    exclude: {Untreated: missing(given), Crossed over: given != arm, Late: delay > 7}
  safety: {where: present(given), arm: given}
"""


def test_populations_follow_their_rules(tmp_path):
    subjects = "id,arm,given,delay\n1,A,A,7\n2,A,B,9\n3,B,,\n4,B,B,8\n"
    data = analysis_data(write_study(tmp_path, SUBJECTS_ONLY, POPULATIONS, subjects=subjects))
    assert data.arm("itt").to_dict() == {"1": "A", "2": "A", "3": "B", "4": "B"}
    assert data.arm("safety").to_dict() == {"1": "A", "2": "B", "4": "B"}
    assert data.population("per_protocol").excluded.to_dict() == {
        "2": "Crossed over",
        "3": "Untreated",
        "4": "Late",
    }


def test_membership_is_never_guessed(tmp_path):
    plan = write_study(tmp_path, SUBJECTS_ONLY, POPULATIONS, subjects="id,arm,given,delay\n1,A,A,0\n2,B,B,\n")
    (problem,) = problems_of(analysis_data, plan)
    assert (problem.row, problem.subject) == (3, "2")
    assert "populations.per_protocol" in problem.problem


def test_blind_data_hold_nothing_that_reveals_the_arm(tmp_path):
    study = open_study(
        write_study(tmp_path, SUBJECTS_ONLY, POPULATIONS, subjects="id,arm,given,delay\n1,A,A,0\n")
    )
    blind = AnalysisData(study.plan, study.tables.blinded(study.plan))
    assert list(blind.tables.rows["subjects"].values) == ["delay"]
    assert list(blind.population("itt").members) == ["1"]
    with pytest.raises(Withheld):
        blind.population("safety")


def test_a_cut_off_hides_later_rows_dates_and_the_values_that_they_date(tmp_path):
    plan = """
    cutoff: 2020-01-11
    variables:
      left: {type: date, required: false}
      why: {type: text, known_on: left, required: false}
      forms: {of: forms, take: count}
    """
    subjects = """
    id,arm,start,left,why
    1,A,2020-01-01,2020-01-11,moved
    2,B,2020-01-11,2020-01-12,ill
    3,B,2020-01-12,,
    """
    rows = forms((1, 10, 1), (1, 11, 1), (3, 0, 1))
    data = analysis_data(write_study(tmp_path, TWO_ARMS, FORMS, plan, subjects=subjects, forms=rows))
    assert listed(data.variable("why")) == ["moved", None]
    assert listed(data.variable("left")) == [pd.Timestamp("2020-01-11"), None]
    assert listed(data.variable("forms")) == [1, 0]
    assert {
        entry["table"]: entry["count"] for entry in data.tables.decisions if "cut-off" in entry["decision"]
    } == {
        "subjects": 1,
        "forms": 2,
    }
