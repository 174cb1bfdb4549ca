import pytest

from sap.plan.load import load_plan
from sap.report.context import Context, in_sentence
from sap.report.view import View
from tests.studies import SUBJECTS_ONLY, write_study

VARIABLES = """
    variables:
      age: {type: number}
      old: {label: Aged over 70, formula: age > 70}
      young: {formula: age < 40}
    baseline: [age]
"""


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("old", "“Aged over 70” is true"),
        ("not old", "“Aged over 70” is false"),
        ("young", "young"),
        ("old or young", "old or young"),
        ("true", "true"),
    ],
)
def test_a_condition_is_put_in_words_where_it_has_a_label(tmp_path, formula, words):
    plan = load_plan(write_study(tmp_path, SUBJECTS_ONLY, VARIABLES)).plan
    assert Context(plan, View(None)).condition(formula) == words


def test_only_ordinary_words_lose_their_capital_in_a_sentence():
    labels = ["Age (years)", "Ki67 (%)", "ECOG status", "T stage"]
    assert list(map(in_sentence, labels)) == ["age (years)", *labels[1:]]
