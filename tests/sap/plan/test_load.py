import json

import jsonschema
import pytest
from hypothesis import given
from hypothesis import strategies as st
from ruamel.yaml import YAML

import sap
from sap.plan.load import load_plan
from tests.studies import COLON, SUBJECTS_ONLY, command, problems_of, write_study

PLAN = (COLON / "plan.yaml").read_text(encoding="utf-8")


def line_of(text):
    return PLAN[: PLAN.index(text)].count("\n") + 1


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("margin: 1.25", "margn: 1.25", "Did you mean 'margin'?"),
        ("margin: 1.25", "margin: 1,25", "Write decimals with a point"),
        ("margin: 1.25", "margin: -1", "must be greater than 0"),
        ("margin: 1.25", "margin: inf", "must be a finite number"),
        ("margin: 1.25", "type: binery", "Did you mean 'binary'?"),
        ("landmarks: [3, 5]", "landmarks: [3, 3]", "lists 3.0 twice"),
        ("control: Obs", "contol: Obs", "Did you mean 'control'?"),
        ("id: id}", "id: id, shet: a}", "Did you mean 'sheet'?"),
        ("experimental: [Lev+5FU, Lev]", "experimental: [Obs]", "lists the control arm"),
        ("time_unit: years", "time_unit: year", "Did you mean 'years'?"),
        ("format: 1", "format: 2", "upgrade sap-runner"),
        ("seed: 1989", "cutoff: 1989", "YYYY-MM-DD"),
        ("seed: 1989", "cutoff: 1989-01-01", "Set tables.subjects.date"),
        ("baseline: [age,", "baseline: [aeg,", "Did you mean 'age'?"),
        ("subgroups: [sex, node_group]", "subgroups: [age]", "band it with `from` and `breaks`"),
        ("censored: [none]", "censored: [none, death]", "also under competing"),
        ("censored: [none]", "censored: [none, Death]", "also under competing"),
        ("column: first_event_days", "column: ID", "the column of ids"),
        ("levels: [Female, Male]", "levels: [<2, >4]", "starts with one of >"),
        ("unit: days}", "unit: weeks}", "must be one of days, months, years"),
        ("breaks: [1, 4]", "breaks: [4, 1]", "rising order"),
        ("breaks: [1, 4]", "breaks: [1]", "must name 2 bands"),
        ("levels: [Female, Male]", "levles: [Female, Male]", "Did you mean 'levels'?"),
        ("type: number, min: 18", "type: nubmer, min: 18", "Did you mean 'number'?"),
        ("min: 18", "min: 180", "is above max"),
    ],
)
def test_one_mistake_is_one_problem_at_its_line(tmp_path, old, new, words):
    (problem,) = problems_of(load_plan, write_study(tmp_path, PLAN.replace(old, new, 1)))
    assert (problem.file, problem.line) == ("plan.yaml", line_of(old))
    assert words in str(problem)


def test_mistakes_of_type_and_of_reference_come_together(tmp_path):
    mistakes = {
        "seed: 1989": "seed: many",
        "baseline: [age,": "baseline: [aeg,",
        "margin: 1.15": "margn: 1.15",
    }
    text = PLAN
    for old, new in mistakes.items():
        text = text.replace(old, new)
    problems = problems_of(load_plan, write_study(tmp_path, text))
    assert [problem.line for problem in problems] == [line_of(old) for old in mistakes]


def test_landmarks_need_a_stated_unit(tmp_path):
    problems = problems_of(load_plan, write_study(tmp_path, PLAN.replace("time_unit: years", "")))
    assert all("no time_unit" in problem.problem for problem in problems)


@pytest.mark.parametrize("doubtful", ["margin: 0.8", "margin:", "diagnostics:"])
def test_a_margin_below_one_or_a_key_without_a_value_is_a_warning(tmp_path, doubtful):
    (warning,) = load_plan(write_study(tmp_path, PLAN.replace("margin: 1.25", doubtful))).warnings
    assert warning.line == line_of("margin: 1.25")


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("sex == 'male'", "Did you mean 'Male'?"),
        ("sex = 'Male'", "Write == to compare"),
        ("sex > 'Male'", "Compare a category with =="),
        ("aeg > 50", "Did you mean 'age'?"),
        ("age and true", "needs a condition"),
        ("age + born + born", "has a date + a date"),
        ("born > 5", "mixes a date and a number"),
        ("born > date('31/01/2020')", "date('2024-01-31')"),
        ("x + 1", "depends on itself: x → x"),
        ("age ** 2", "expressions do not have"),
        ("open('file')", "expressions do not have"),
        ("age.real", "expressions do not have"),
        ("[a for a in age]", "expressions do not have"),
        ("1" + " + 1" * 60, "nested more than 50"),
        ("1" + " " * 2000, "longer than 2,000"),
    ],
)
def test_a_faulty_expression_is_found_without_data(tmp_path, formula, words):
    variables = f"""
    variables:
      age: {{type: number}}
      born: {{type: date}}
      sex: {{type: category, levels: [Female, Male]}}
      x: {{formula: {json.dumps(formula)}}}
      user_of_x: {{formula: x}}
    """
    (problem,) = problems_of(load_plan, write_study(tmp_path, SUBJECTS_ONLY, variables))
    assert problem.line == 10
    assert words in str(problem)


def test_whatever_comes_from_a_revealing_column_reveals_the_arm(tmp_path):
    variables = """
    variables:
      age: {type: number}
      doses: {type: number, reveals_arm: true}
      many: {formula: doses > 5 and age > 0}
      very_many: {cases: {Yes: many}}
      arm_again: {type: text, column: ARM}
    """
    scope = load_plan(write_study(tmp_path, SUBJECTS_ONLY, variables)).plan.scope
    assert {name for name, _ in scope.revealing} == {"arm", "doses", "many", "very_many", "arm_again"}


@given(st.data())
def test_a_damaged_plan_loads_or_is_refused_but_never_crashes(tmp_path_factory, data):
    words = PLAN.split(" ")
    position = data.draw(st.sampled_from([i for i, word in enumerate(words) if word.strip()]))
    words[position] = data.draw(
        st.sampled_from(["", "[]", "{}", "~", "x", "-1", "{a: b}", "[[1]]", "age,", "'':"])
    )
    try:
        assert load_plan(write_study(tmp_path_factory.getbasetemp(), " ".join(words))).plan.title
    except sap.InputError as error:
        assert all(problem.line for problem in error.problems)


@pytest.mark.parametrize("study", ["colon", "hyport"])
def test_the_schema_accepts_the_starter_plans_and_refuses_an_unknown_key(study):
    validator = jsonschema.Draft202012Validator(json.loads(command("schema").output))
    validator.check_schema(validator.schema)
    loaded = YAML(typ="safe").load((COLON.parent / study / "plan.yaml").read_text(encoding="utf-8"))
    plan = json.loads(json.dumps(loaded, default=str))
    assert [error.message for error in validator.iter_errors(plan)] == []
    assert not validator.is_valid(plan | {"titel": "x"})
