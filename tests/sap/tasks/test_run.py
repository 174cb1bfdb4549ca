import hashlib
import json
import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest

import sap
from sap.qualification import colon
from sap.report.document import Number, Table, inlines, walk
from sap.results import read_results
from tests.studies import COLON, command, report_text, value, write_study

PLAN = (COLON / "plan.yaml").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    out = tmp_path_factory.mktemp("colon") / "out"
    return command("run", COLON / "plan.yaml", "--out", out), out


@pytest.fixture(scope="module")
def output():
    return sap.run(COLON / "plan.yaml")


@pytest.fixture
def patients():
    return pd.read_csv(COLON / "colon.csv")


@pytest.mark.parametrize("check", list(colon.checks()), ids=str)
def test_the_colon_plan_gives_the_results_of_r(check):
    assert check.disagreements() == []


def test_the_command_says_the_answer_and_writes_the_folder(written):
    result, out = written
    assert result.exit_code == 0
    assert "Lev+5FU was non-inferior to Obs" in result.output
    manifest = json.loads((out / "manifest.json").read_bytes())
    files = {path.relative_to(out).as_posix(): path for path in out.rglob("*") if path.is_file()}
    assert {"report.html", "results.csv", "figures/verdict.svg", "derived/subjects.csv"} < files.keys()
    del files["manifest.json"]
    assert manifest["outputs"] == {
        name: hashlib.sha256(path.read_bytes()).hexdigest() for name, path in files.items()
    }
    assert manifest["inputs"] == {"colon.csv": hashlib.sha256((COLON / "colon.csv").read_bytes()).hexdigest()}
    assert (manifest["seed"], manifest["versions"]["pandas"]) == (1989, pd.__version__)


def test_results_do_not_depend_on_row_order_or_on_how_data_are_given(written, patients):
    shuffled = sap.run(COLON / "plan.yaml", {"subjects": patients.sample(frac=1, random_state=0)})
    assert read_results(written[1] / "results.csv").frame().equals(shuffled.results)


def test_a_result_without_a_value_says_why(output):
    empty = output.results[output.results["value"].isna()]
    assert len(empty) > 0
    assert (empty["note"] != "").all()


def test_every_number_in_a_table_is_its_row_of_results(output):
    document, checked = output._document, 0
    for table in walk([*document.summary, *document.sections]):
        if not isinstance(table, Table) or table.name.startswith("provenance"):
            continue
        for part in inlines([row.cells[1:] for row in table.rows]):
            if not isinstance(part, Number):
                assert not re.search(r"\d", part)
            elif re.fullmatch(r"−?[\d.]+", part.text):
                exact = output.results["value"][part.row - 2]
                half_digit = 0.5001 * 10 ** -len(part.text.partition(".")[2])
                shown = float(part.text.replace("−", "-"))
                assert min(abs(shown - exact), abs(shown - 100 * exact)) <= half_digit
                checked += 1
    assert checked > 500


def test_the_report_opens_with_the_answer_and_leads_with_incidence_where_events_compete(output):
    text = report_text(output)
    assert (
        "Recurrence: Lev+5FU was non-inferior to Obs. The cause-specific hazard ratio was 0.60" in text[:200]
    )
    assert "Non-inferiority of Lev to Obs was not shown" in text
    assert {"cumulative_incidence-recurrence", "kaplan_meier-overall_survival"} < output.figures.keys()
    assert "kaplan_meier-recurrence" not in output.figures


def test_all_faults_of_the_data_come_at_once_and_nothing_is_written(tmp_path, patients):
    patients = patients.astype(object)
    faults = [
        (0, "age", "old"),
        (1, "rx", "Placebo"),
        (2, "survival_days", -1),
        (3, "vital_status", "lost"),
        (4, "sex", ""),
    ]
    for index, column, bad in faults:
        patients.loc[index, column] = bad
    patients.loc[6, "id"] = 6
    plan = write_study(tmp_path, PLAN, colon=patients)
    result = command("run", plan, "--out", tmp_path / "out")
    assert result.exit_code == 1
    for index, column, _ in faults:
        assert f"colon.csv, row {index + 2}, subject {index + 1}, column '{column}'" in result.output
    assert "row 8, subject 6" in result.output
    assert not (tmp_path / "out").exists()

    assert command("check", plan, "--queries", tmp_path / "queries.csv").exit_code == 1
    queries = pd.read_csv(tmp_path / "queries.csv")
    assert {(index + 2, column) for index, column, _ in faults} < set(
        zip(queries["row"], queries["column"], strict=True)
    )
    assert command("check", plan, "--queries", tmp_path / "colon.csv").exit_code == 2
    assert command("check", plan, "--queries", tmp_path / "plan.lock").exit_code == 2


def test_misuse_exits_with_2(tmp_path):
    shutil.copytree(COLON, tmp_path / "study")
    plan = tmp_path / "study" / "plan.yaml"
    assert command("run", plan).exit_code == 2
    assert command("run", plan, "--out", tmp_path / "out", "--format", "doc").exit_code == 2
    assert command("run", plan, "--out", plan.parent).exit_code == 2
    assert plan.read_text(encoding="utf-8") == PLAN


def test_dummy_arms_owe_nothing_to_the_true_ones(patients):
    dummy = sap.run(COLON / "plan.yaml", dummy_arms=True)
    permuted = patients.assign(rx=patients["rx"].sample(frac=1, random_state=1).to_numpy())
    other = sap.run(COLON / "plan.yaml", {"subjects": permuted}, dummy_arms=True)
    assert all(table.equals(other.tables[name]) for name, table in dummy.tables.items())
    assert value(dummy, "population", "n", arm="") == 929
    assert report_text(dummy).startswith("Dummy arms")


def test_help_loads_no_heavy_library():
    script = "import sys, sap.cli; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert not {"numpy", "pandas", "pydantic", "matplotlib", "rich", "jinja2"} & set(loaded.split())
