import pytest

from sap.qualification.questionnaires import checks


@pytest.mark.parametrize("check", checks(), ids=str)
def test_scores_agree_with_the_r_scorers(check):
    assert check.disagreements() == []
