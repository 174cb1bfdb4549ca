import pytest

from sap.qualification.sequential import checks


@pytest.mark.parametrize("check", list(checks()), ids=str)
def test_designs_agree_with_gsdesign(check):
    assert check.disagreements() == []
