"""Plans, locks and output folders of every released format still open. The samples are never rewritten.

Each numbered folder holds a synthetic study, its lock, and the output folder that its version wrote.
"""

import shutil
from pathlib import Path

import pytest

import sap
from sap.output.folder import check_destination


@pytest.fixture(params=sorted(Path(__file__).parent.glob("[0-9]*")), ids=lambda path: path.name)
def sample(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "sample")


def test_the_plan_runs_under_its_lock_and_keeps_every_result_name(sample):
    output = sap.run(sample / "plan.yaml")
    assert output._facts["lock"]["changes"] == []
    output.write(sample / "today")
    changes = sap.compare(sample / "written", sample / "today")
    assert changes.warnings == ()
    assert changes.tables["plan"].empty
    assert "removed" not in set(changes.results["change"])


def test_the_output_folder_is_still_known_as_ours(sample):
    check_destination(sample / "written")
    (sample / "written" / "results.csv").write_text("edited", encoding="utf-8")
    with pytest.raises(sap.OutputError, match="was edited"):
        check_destination(sample / "written")
