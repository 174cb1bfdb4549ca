import json
import os
import re
import subprocess

import numpy as np
import pandas as pd
import pytest

import sap
from sap.plan.load import load_plan
from sap.qualification.shipped import load_cases
from sap.second_opinion.program import HIDDEN, write_program
from tests.sap.second_opinion.runs import awkward_trial, not_agreeing, run_into
from tests.studies import COLON, SUBJECTS_ONLY, write_study

LIKE_SAS = {"ties": "breslow", "survival_ci": "plain", "quantiles": 2, "continuity_correction": False}


def verified(plan, **options):
    verification = sap.verify(plan, run_into(plan, plan.parent / "out", **options))
    assert verification.verdict == "agrees", not_agreeing(verification).to_string()
    return verification


def test_the_document_and_the_script_have_the_same_code():
    program = write_program(load_plan(COLON / "plan.yaml").plan)
    chunks = re.findall(r"^```\{r(?: helpers,.*?)?\}\n(.*?)^```$", program.document, re.MULTILINE | re.DOTALL)
    script = [line for line in program.script.splitlines() if line and not line.startswith("#'")]
    assert [line for line in "".join(chunks).splitlines() if line] == script


@pytest.mark.needs_r
def test_other_conventions_agree_with_their_diagnostics(tmp_path):
    diagnostics = {"fallback": True, "validation": {"resamples": 20}, "nomogram": True, "horizon": 0.3}
    methods = LIKE_SAS | {"confidence": 0.9}
    lines = verified(awkward_trial(tmp_path, seed=1, patients=120, methods=methods, diagnostics=diagnostics))
    assert not_agreeing(lines)["reason"].str.startswith("Depends on the random").all()


@pytest.mark.needs_r
def test_a_tiny_trial_agrees_on_what_is_not_estimable_and_its_labels_never_run(tmp_path):
    verification = verified(awkward_trial(tmp_path, seed=6, patients=24, methods={"survival_ci": "log"}))
    assert not_agreeing(verification).empty
    assert verification.results["value"].isna().sum() > 100

    out = tmp_path / "verification"
    verification.write(out)
    from_the_script = (out / "r-results.csv").read_bytes()
    (out / "r-results.csv").unlink()
    knit = 'knitr::opts_chunk$set(error = FALSE); knitr::knit("verify.Rmd", quiet = TRUE)'
    done = subprocess.run(
        ["Rscript", "-e", knit],
        cwd=out,
        capture_output=True,
        env=os.environ | {"LC_ALL": "C", "R_ENABLE_JIT": "0"},
    )
    assert done.returncode == 0, done.stderr
    assert (out / "r-results.csv").read_bytes() == from_the_script
    assert b"#> cox_adjusted" in (out / "verify.md").read_bytes()
    assert not list(tmp_path.rglob("ran"))


@pytest.mark.needs_r
def test_a_dummy_run_is_verified_except_for_what_would_reveal_the_arms(tmp_path):
    plan = write_study(
        tmp_path,
        SUBJECTS_ONLY,
        """
        variables: {age: {type: number}, dose: {type: number, reveals_arm: true}}
        populations: {adults: {where: age >= 18}}
        baseline: [age, dose]
        endpoints: {high_dose: {type: binary, outcome: dose > 1}}
        """,
        subjects="id,arm,age,dose\n1,A,17,1\n2,A,40,1\n3,B,50,2\n4,B,60,2\n",
    )
    verification = verified(plan, dummy_arms=True)
    lines, left = verification.results, not_agreeing(verification)
    assert set(left["reason"]) == {HIDDEN}
    assert list(left.index) == list(lines.index[(lines["variable"] == "dose") | (lines["endpoint"] != "")])
    assert "dummy arms" in verification.warnings[0]


@pytest.mark.needs_r
def test_every_result_of_the_reference_designs_is_recomputed(tmp_path):
    claims = {
        case["id"]: {
            "calculator": "sequential_bounds" if case["kind"] == "bounds" else f"{case['kind']}_design",
            "arguments": case["args"],
            "figures": {
                name: [f"{x:.2f}" for x in np.ravel(value)] for name, value in case["expected"].items()
            },
        }
        for case in load_cases("group-sequential")
    }
    plan = write_study(
        tmp_path, SUBJECTS_ONLY, f"claims: {json.dumps(claims)}", subjects="id,arm\n1,A\n2,B\n"
    )
    verification = verified(plan)
    assert not_agreeing(verification).empty
    assert set(verification.results["variable"]) == {"", *claims}


SEQUENTIAL = """
    format: 1
    title: Looks
    time_unit: days
    cutoff: 2021-06-30
    follow_up: {add_day: true}
    tables: {subjects: {file: subjects.csv, id: id, date: entered}}
    arms: {column: arm, control: A, experimental: B}
    variables: {site: {type: category, levels: [1, 2]}}
    endpoints:
      death:
        time: {column: days, unit: days}
        status: {column: died, event: 1, censored: 0}
        strata: site
    design:
      endpoint: death
      events: 80
      calculator: sequential_bounds
      arguments: {information_fractions: [0.3, 0.6, 1], alpha: 0.025, power: 0.9, binding_futility: true,
                  efficacy_spending: obrien_fleming, futility_spending: pocock}
    monitoring:
      looks:
        first_event: {trigger: {events: 1}, held: true}
"""


@pytest.mark.needs_r
@pytest.mark.parametrize(
    "second", ["{trigger: {time: 300}, held: {z: -2}}", "{trigger: {events: 45}, held: {stopped: true}}"]
)
def test_looks_agree_after_a_score_test_and_an_overruled_bound_or_a_stop(tmp_path, second):
    rng, arm = np.random.default_rng(3), np.resize(["A", "B"], 120)
    subjects = pd.DataFrame(
        {
            "id": range(120),
            "arm": arm,
            "entered": pd.date_range("2020-01-01", periods=120, freq="2D"),
            "site": rng.choice([1, 2], 120),
            "days": np.ceil(rng.exponential(np.where(arm == "A", 200, 400))),
            "died": rng.choice([0, 1], 120, p=[0.1, 0.9]),
        }
    )
    plan = write_study(tmp_path, f"{SEQUENTIAL}        second: {second}", subjects=subjects)
    verification = verified(plan)
    bounds = verification.results.query("analysis == 'bounds'")
    assert not_agreeing(verification).empty
    assert set(bounds["level"]) == {"Look first_event", "Look second", "Final analysis"}
    assert bounds.query("statistic == 'overruled'")["value"].sum() == ("z: -2" in second)
