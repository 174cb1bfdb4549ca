import pytest

from sap.report.writers import FORMATS, render
from tests.sap.report.writers.sample import sample_document


@pytest.fixture(scope="session")
def sample_files():
    return render(sample_document(), FORMATS)
