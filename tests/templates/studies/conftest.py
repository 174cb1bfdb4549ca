import pytest

from tests.templates.studies.small_hyport import small_hyport


@pytest.fixture(scope="package")
def plan(tmp_path_factory):
    return small_hyport(tmp_path_factory.mktemp("hyport"))
