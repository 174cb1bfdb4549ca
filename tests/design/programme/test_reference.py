import pytest

from sap.qualification.programme import checks


@pytest.mark.parametrize("check", list(checks()), ids=str)
def test_the_validation_reports_case_is_met(check):
    assert check.disagreements() == []
