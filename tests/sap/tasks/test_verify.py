import re
import shutil

import pandas as pd
import pytest

import sap
from sap.output.manifest import read_manifest, with_manifest
from sap.second_opinion import rscript
from tests.sap.second_opinion.runs import not_agreeing, run_into
from tests.studies import COLON, command, problems_of

PLAN = COLON / "plan.yaml"


@pytest.fixture(scope="module")
def colon_run(tmp_path_factory):
    return run_into(PLAN, tmp_path_factory.mktemp("colon") / "out")


@pytest.fixture
def results(colon_run, tmp_path):
    return shutil.copytree(colon_run, tmp_path / "out")


@pytest.fixture
def without_r(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def said(result):
    return " ".join(result.output.split())


@pytest.mark.needs_r
def test_r_agrees_with_every_row_of_colon_and_the_results_are_untouched(results):
    before = contents(results)
    result = command("verify", PLAN, "--results", results)
    rows = len(pd.read_csv(results / "results.csv"))
    assert result.exit_code == 0, result.output
    assert f"R agrees with all {rows:,} results compared. Every row is covered." in said(result)
    assert "Derivations are outside this check" in said(result)
    assert contents(results) == before

    out = results.with_name("out-verification")
    written = {"verify.R", "verify.Rmd", "r-results.csv", "r-log.txt", "comparison.csv", "report.html"}
    assert {path.name for path in out.iterdir()} == written | {"manifest.json", "derived"}
    assert read_manifest(out)["verdict"] == "agrees"
    assert pd.read_csv(out / "comparison.csv")["relative_difference"].max() < 1e-6


@pytest.mark.needs_r
def test_a_changed_number_is_caught_and_named(results):
    table = pd.read_csv(results / "results.csv", dtype=str, keep_default_na=False)
    ratio, count, limit = (
        table.index[table["statistic"] == name][0] for name in ("hr", "competing", "lower")
    )
    true_ratio = float(table.loc[ratio, "value"])
    table.loc[[ratio, limit], "value"] = [repr(true_ratio * 1.0003), ""]
    table.drop(index=count).to_csv(results / "results.csv", index=False)

    result = command("verify", PLAN, "--results", results)
    assert result.exit_code == 1
    assert "R disagrees with 3 of the" in said(result)
    named = re.escape(f"Row {ratio + 2} (cox hr, recurrence, itt, arm Lev+5FU)")
    shown = re.search(rf"{named}: results.csv has (\S+), R has (\S+)", said(result)).groups()
    assert list(map(float, shown)) == pytest.approx([true_ratio * 1.0003, true_ratio])
    assert "(cox lower, recurrence, itt, arm Lev+5FU): results.csv has no value" in said(result)
    assert "events competing, recurrence, itt, arm Obs: results.csv lacks this row" in said(result)
    assert "results.csv was edited after the run" in said(result)


@pytest.mark.needs_r
def test_r_agrees_with_all_of_a_small_hyport_but_its_random_results(tmp_path):
    sap.init("hyport", tmp_path / "study", patients=300)
    plan = tmp_path / "study" / "plan.yaml"
    text = re.sub(r"resamples: \d+", "resamples: 20", plan.read_text(encoding="utf-8"))
    plan.write_text(re.sub(r"imputations: \d+", "imputations: 2", text), encoding="utf-8")

    verification = sap.verify(plan, run_into(plan, tmp_path / "out"))
    left = not_agreeing(verification)
    assert verification.verdict == "agrees", left.to_string()
    assert set(left["reason"]) == {
        "Depends on the random resamples of the bootstrap",
        "Depends on the random draws of multiple imputation",
    }
    assert len(left) < len(verification.results) / 50


def test_without_r_the_code_is_written_and_the_exit_is_no_pass(results, without_r, tmp_path):
    result = command("verify", PLAN, "--results", results, "--out", tmp_path / "check")
    assert result.exit_code == 2
    assert "Not verified" in said(result)
    assert 'install.packages(c("survival", "cmprsk"))' in said(result)
    for name in ("verify.R", "verify.Rmd"):
        code = (tmp_path / "check" / name).read_text(encoding="utf-8")
        assert "coxph(Surv(time, status == 1) ~ arm + age + sex" in code
        assert "Derivations are outside this check" in code
    assert sap.verify(PLAN, results).verdict == "not run"


@pytest.mark.needs_r
@pytest.mark.parametrize(
    ("original", "changed", "advice"),
    [
        ('packages <- c("survival"', 'packages <- c("absent"', 'install.packages("absent")'),
        ("packages <- c(", 'stop("out of memory"); c(', "R stopped before the end"),
    ],
)
def test_a_lacking_package_or_a_crash_is_no_pass(results, monkeypatch, original, changed, advice):
    def run_changed(program, data_sets):
        program.script = program.script.replace(original, changed)
        return rscript.run_program(program, data_sets)

    monkeypatch.setattr("sap.tasks.verify.run_program", run_changed)
    result = command("verify", PLAN, "--results", results)
    assert result.exit_code == 2
    assert advice in said(result)


def test_r_is_given_the_same_whatever_the_results_say(results, without_r):
    before = sap.verify(PLAN, results)._other_files
    header = (results / "results.csv").read_text(encoding="utf-8").splitlines()[0]
    (results / "results.csv").write_text(header, encoding="utf-8")
    assert sap.verify(PLAN, results)._other_files == before
    assert all(name.startswith(("verify.", "derived/")) for name in before)


def test_another_plan_is_refused_but_a_new_comment_is_not(results, without_r, tmp_path):
    plan, text = tmp_path / "plan.yaml", PLAN.read_text(encoding="utf-8")
    plan.write_text(text.replace("margin: 1.25", "margin: 1.3"), encoding="utf-8")
    (problem,) = problems_of(sap.verify, plan, results)
    assert "was made from another plan" in str(problem)
    plan.write_text(f"# Reviewed\n{text}", encoding="utf-8")
    assert sap.verify(plan, results).verdict == "not run"


def test_edited_and_missing_data_sets_are_refused_together(results):
    with (results / "derived" / "subjects.csv").open("a", encoding="utf-8") as file:
        file.write("\n")
    (results / "derived" / "time_to_event.csv").unlink()
    missing, edited = map(str, problems_of(sap.verify, PLAN, results))
    assert "time_to_event.csv" in missing and "cannot be read" in missing
    assert "subjects.csv" in edited and "was edited after the run" in edited


def test_only_the_folder_of_a_run_is_taken(results):
    (results / "results.csv").write_text("a,b\n", encoding="utf-8")
    assert "has no column 'analysis'" in str(problems_of(sap.verify, PLAN, results)[0])
    (results / "manifest.json").write_bytes(with_manifest({}, "interim-closed", {})["manifest.json"])
    assert "is the output of `sap interim`" in str(problems_of(sap.verify, PLAN, results)[0])
    (results / "manifest.json").unlink()
    assert "has no manifest.json" in str(problems_of(sap.verify, PLAN, results)[0])


@pytest.mark.parametrize("out", [".", "check", ".."])
def test_the_output_never_overlaps_the_results(results, without_r, out):
    before = contents(results)
    result = command("verify", PLAN, "--results", results, "--out", results / out)
    assert result.exit_code == 2
    with pytest.raises(sap.OutputError, match="overlaps the results"):
        sap.verify(PLAN, results).write(results / out)
    assert contents(results) == before
