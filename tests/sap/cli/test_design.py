import json

import pytest
from click.testing import CliRunner

from sap.calculators.catalogue import calculators, example
from sap.cli import main


@pytest.fixture
def sap(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda line: CliRunner().invoke(main, line.split(), catch_exceptions=False)


def test_alone_it_lists_every_calculator(sap):
    result = sap("design")
    assert result.exit_code == 0
    assert all(name in result.stdout for name in calculators())


def test_from_example_to_report(sap, tmp_path):
    assert sap("design single-arm-design --example").stdout_bytes == example("single_arm_design")
    assert sap("design single-arm-design --example trial.yaml").exit_code == 0
    assert "35 patients" in sap("design single_arm_design trial.yaml").stdout
    assert [path.name for path in tmp_path.iterdir()] == ["trial.yaml"]
    assert sap("design single-arm-design trial.yaml --out out").exit_code == 0
    manifest = json.loads((tmp_path / "out/manifest.json").read_bytes())
    assert {"report.html", "results.csv", "figures/power.svg"} <= set(manifest["outputs"])
    assert (manifest["calculator"], list(manifest["inputs"])) == ("single_arm_design", ["trial.yaml"])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("design survivl-design mine.yaml", "Did you mean 'survival_design'?"),
        ("design survival_design", "Name a design file"),
        ("design survival_design absent.yaml", "absent.yaml does not exist"),
        ("design survival_design --example mine.yaml", "exists already"),
        ("design survival_design --example --out out", "takes no --out"),
        ("design survival_design mine.yaml --format pdf", "--format needs --out"),
        ("design survival_design mine.yaml --out .", "Nothing was changed"),
        ("design --example", "Name a calculator"),
    ],
)
def test_misuse_exits_with_2_and_changes_nothing(sap, tmp_path, line, message):
    (tmp_path / "mine.yaml").write_bytes(b"alpha: 0.025")
    result = sap(line)
    assert (result.exit_code, message in result.stderr) == (2, True), result.stderr
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"alpha: 0.025"]


def test_a_faulty_design_exits_with_1_and_writes_nothing(sap, tmp_path):
    (tmp_path / "trial.yaml").write_bytes(example("single_arm_design").replace(b"0.05", b"5%"))
    result = sap("design single_arm_design trial.yaml --out out")
    assert result.exit_code == 1
    assert "trial.yaml, line 4: alpha must be a number" in result.stderr
    assert not (tmp_path / "out").exists()


def test_a_warning_is_shown_and_kept_in_the_report(sap, tmp_path):
    spec = example("sequential_bounds").replace(b"binding_futility: false", b"binding_futility: true")
    (tmp_path / "trial.yaml").write_bytes(spec + b"planned_events: 350\nobserved_events: [349, 360]\n")
    result = sap("design sequential_bounds trial.yaml --out out")
    assert result.exit_code == 0
    assert result.output.count("Warning: The binding futility bound") == 1
    assert "The binding futility bound" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_the_terminal_shows_no_allocation(sap, tmp_path):
    sap("design randomisation_list --example list.yaml")
    result = sap("design randomisation_list list.yaml --out out")
    assert "Experimental" not in result.output
    assert b"Experimental" in (tmp_path / "out/randomisation_list.csv").read_bytes()
