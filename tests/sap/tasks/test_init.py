import pytest
from click.testing import CliRunner

import sap
from sap.cli import main
from sap.tasks import init


def invoke(*arguments):
    return CliRunner().invoke(main, ["init", *map(str, arguments)])


def test_colon_is_written_with_its_credit_and_the_next_command(tmp_path):
    folder = tmp_path / "my study"
    result = invoke("colon", folder)
    assert result.exit_code == 0
    assert f'sap run "{folder / "plan.yaml"}" --out' in result.output
    assert sorted(file.name for file in folder.iterdir()) == ["README.md", "colon.csv", "plan.yaml"]
    assert "Moertel" in (folder / "README.md").read_text(encoding="utf-8")
    assert sap.check(folder / "plan.yaml").rows == {"subjects": 929}


def test_options_reach_the_simulator(tmp_path):
    assert invoke("hyport", tmp_path / "a", "--patients", 40, "--hazard-ratio", 9, "--seed", 3).exit_code == 0
    sap.init("hyport", tmp_path / "b", patients=40, hazard_ratio=9, seed=3)
    sap.init("hyport", tmp_path / "c", patients=40, seed=3)
    a, b, c = ((tmp_path / name / "events.csv").read_bytes() for name in "abc")
    assert a == b != c
    assert sap.check(tmp_path / "a" / "plan.yaml").rows["subjects"] == 40
    assert not list((tmp_path / "a").glob("*.py"))


def test_nothing_is_written_if_one_file_would_be_replaced(tmp_path):
    (tmp_path / "plan.yaml").write_text("mine", encoding="utf-8")
    result = invoke("colon", tmp_path)
    assert result.exit_code == 2
    assert "already has plan.yaml" in result.output
    assert [file.read_text(encoding="utf-8") for file in tmp_path.iterdir()] == ["mine"]


def test_a_failed_write_leaves_no_file_behind(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    (tmp_path / "data.csv").write_text("id,arm\n1,A\n2,B\n", encoding="utf-8")
    monkeypatch.setattr(init.shutil, "copyfileobj", full)
    with pytest.raises(sap.OutputError, match="No space left"):
        sap.init(tmp_path / "data.csv", tmp_path / "new", from_data=True)
    assert not list((tmp_path / "new").iterdir())


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["hyprot"], 2, "Did you mean 'hyport'?"),
        ([], 2, "Give a study (colon, hyport) and a folder"),
        (["colon", "--seed", 0], 1, "no option for seed"),
        (["hyport", "--patients", 3], 1, "the number of patients is 3"),
    ],
)
def test_misuse_is_explained_and_writes_nothing(tmp_path, arguments, code, message):
    result = invoke(*arguments, tmp_path / "new")
    assert (result.exit_code, message in result.output) == (code, True)
    assert not (tmp_path / "new").exists()


def test_a_draft_can_be_written_beside_its_data_and_says_what_it_assumed(tmp_path):
    data = tmp_path / "data.csv"
    data.write_bytes(b"id;arm;time;status\r\n1;A;400;1\r\n2;B;900;0\r\n")
    result = invoke("--from", data, tmp_path)
    assert result.exit_code == 0
    assert "A is the control, only because it comes first" in result.output
    assert "time is in days" in result.output
    assert data.read_bytes() == b"id;arm;time;status\r\n1;A;400;1\r\n2;B;900;0\r\n"
