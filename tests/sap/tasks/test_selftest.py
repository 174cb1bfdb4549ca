"""Each suite's cases run beside the tests of its own code; these test the command around them."""

import pkgutil
from importlib import import_module

import pandas as pd
import pytest

import sap.qualification
from sap.derive import questionnaires
from sap.tasks import selftest
from tests.studies import command


@pytest.fixture
def one_suite(monkeypatch):
    monkeypatch.setattr(selftest, "SUITES", {"questionnaires": "Questionnaire scores"})


def test_every_module_of_checks_is_a_suite():
    modules = (module.name for module in pkgutil.iter_modules(sap.qualification.__path__))
    with_checks = {name for name in modules if hasattr(import_module(f"sap.qualification.{name}"), "checks")}
    assert with_checks == set(selftest.SUITES)


def test_a_sound_installation_passes(one_suite, tmp_path):
    result = command("selftest", "--out", tmp_path / "out")
    assert result.exit_code == 0
    assert "passed all 24 reference cases" in result.output
    results = pd.read_csv(tmp_path / "out" / "results.csv")
    assert {"requirement", "case", "expected", "obtained", "verdict"} < set(results)
    assert pd.__version__ in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("fault", [lambda score: score + 1, lambda score: score.no_such_method()])
def test_a_wrong_number_or_a_crash_fails_it(one_suite, tmp_path, monkeypatch, fault):
    sound = questionnaires._item_score
    monkeypatch.setattr(questionnaires, "_item_score", lambda *arguments: fault(sound(*arguments)))
    result = command("selftest", "--out", tmp_path / "out")
    assert result.exit_code == 1
    assert "FAILED" in result.output
    assert "FAIL" in set(pd.read_csv(tmp_path / "out" / "results.csv")["verdict"])
