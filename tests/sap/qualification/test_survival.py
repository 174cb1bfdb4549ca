import json
import subprocess

import pytest

from sap.qualification.shipped import case_file, load_cases
from sap.qualification.survival import REQUIREMENTS, checks, compare

CASES = load_cases("survival")["cases"]


@pytest.mark.parametrize("check", checks(), ids=str)
def test_agrees_with_r(check):
    assert check.disagreements() == []


def test_only_what_r_cannot_compute_is_left_out():
    absent = {(case["name"], name) for case in CASES for name in REQUIREMENTS if name not in case["expected"]}
    assert absent == {
        ("veteran-months", "weibull"),  # times of zero
        ("pbc-transplant", "proportional_hazards"),  # these three: infinite coefficients
        ("pbc-transplant", "schoenfeld"),
        ("pbc-transplant", "prediction"),
    }


def test_wrong_convention_is_noticed():
    assert not all(comparison.agrees for comparison in compare(CASES[0] | {"ties": "breslow"}, "cox"))


@pytest.mark.needs_r
def test_script_makes_the_shipped_values(tmp_path):
    subprocess.run(["Rscript", str(case_file("survival.R"))], cwd=tmp_path, check=True)
    for case in json.loads((tmp_path / "survival.json").read_text(encoding="utf-8"))["cases"]:
        shipped = next(each for each in CASES if each["name"] == case["name"])
        assert case["time"] == shipped["time"]
        assert case["expected"]["cox"]["p"] == pytest.approx(shipped["expected"]["cox"]["p"])
