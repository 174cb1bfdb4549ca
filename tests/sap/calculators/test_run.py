import hashlib
import json

import numpy as np
import pandas as pd
import pytest

from data_schema.problems import InputError
from sap.calculators import sequential
from sap.calculators.calculator import Answer, Calculator
from sap.calculators.catalogue import calculators, example
from sap.calculators.run import run_design
from sap.plan.yaml_file import read_yaml
from sap.report.document import Document


def problems_of(tmp_path, name, text):
    (tmp_path / "trial.yaml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError) as caught:
        run_design(name, tmp_path / "trial.yaml")
    return [(problem.line, problem.problem, problem.remedy) for problem in caught.value.problems]


def test_every_calculator_has_an_example_with_its_keys(tmp_path):
    for name, calculator in calculators().items():
        (tmp_path / "example.yaml").write_bytes(example(name))
        keys = set(read_yaml(tmp_path / "example.yaml").content)
        assert set(calculator.required) <= keys <= {*calculator.required, *calculator.optional}, name


def test_faults_of_keys_and_values_come_together_with_their_lines(tmp_path):
    text = "informaton_fractions: [0.5, 1]\nalpha: 5\nefficacy_spending: Pocok\nbinding_futility: no\n"
    expected = [
        (None, "power is missing", "--example"),
        (1, "informaton_fractions is not a key", "Did you mean 'information_fractions'?"),
        (2, "alpha must be a number", ""),
        (3, "efficacy_spending must be one of", "Did you mean 'pocock'?"),
        (4, "binding_futility must be true or false", ""),
    ]
    for found, (line, problem, remedy) in zip(
        problems_of(tmp_path, "sequential_bounds", text), expected, strict=True
    ):
        assert (found[0], problem in found[1], remedy in found[2]) == (line, True, True), found


@pytest.mark.parametrize("text", ["", "# nothing yet\n", "- 1\n"])
def test_a_file_without_keys_is_pointed_to_its_calculators_example(tmp_path, text):
    ((_, _, remedy),) = problems_of(tmp_path, "size_safer", text)
    assert "sap design size_safer --example" in remedy


def test_a_clash_with_a_stand_in_is_not_blamed_on_the_user(tmp_path):
    # The example's null proportion, which stands in for the faulty one, is 0.2.
    text = "null_proportion: 10\nalternative_proportion: 0.2\nalpha: 0.05\npower: 0.8\n"
    assert [line for line, *_ in problems_of(tmp_path, "single_arm_design", text)] == [1]


def test_a_misspelt_key_causes_no_further_fault(tmp_path):
    text = example("proportions_design").decode().replace("0.78", "0.8").replace("null_diff", "nul_diff")
    assert [line for line, *_ in problems_of(tmp_path, "proportions_design", text)] == [4]


def test_a_file_with_faults_starts_no_long_work(monkeypatch):
    def work(request):
        request.progress("Simulating", 0, 1)
        pytest.fail("the work went on")

    monkeypatch.setitem(sequential.CALCULATORS, "single_arm_design", Calculator("", (), (), work))
    with pytest.raises(InputError, match="colour is not a key"):
        run_design("single_arm_design", {"colour": "red"})


def test_the_manifest_holds_the_arguments_and_the_files_they_name(tmp_path, monkeypatch):
    answer = Answer(Document("Title"), {"results": pd.DataFrame({"value": [1.5]})})
    calculator = Calculator("", ("table", "looks", "limit"), (), lambda request: answer)
    monkeypatch.setitem(sequential.CALCULATORS, "single_arm_design", calculator)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "table.csv").write_bytes(b"a\n1\n")
    run = run_design(
        "single_arm_design", {"table": "table.csv", "looks": np.array([0.5, 1]), "limit": np.inf}
    )
    run.write("out")
    manifest = json.loads((tmp_path / "out/manifest.json").read_bytes())
    assert manifest["arguments"] == {"table": "table.csv", "looks": [0.5, 1], "limit": "inf"}
    assert manifest["inputs"] == {"table.csv": hashlib.sha256(b"a\n1\n").hexdigest()}
    assert (tmp_path / "out/results.csv").read_bytes() == b"value\n1.5\n"
    assert "Title" in run._repr_html_()
