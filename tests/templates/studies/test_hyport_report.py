"""Whole runs of a small trial, and the table in docs/hyport.md that says where each requirement is met."""

import re
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import pytest
from ruamel.yaml import YAML
from sap.templates.studies.hyport import simulate_outcomes

import sap
from benchmarks.hyport_error_rates import final_analysis, hyport
from sap.output.csv_file import csv_bytes
from sap.plan.load import load_plan
from sap.report.document import Section
from tests.studies import command, report_text, value
from tests.templates.studies.small_hyport import PATIENTS, small_hyport

PAGE = Path(__file__).parents[3] / "docs" / "hyport.md"
MAIN_ENDPOINTS = {
    "lrr": "Locoregional recurrence",
    "os": "Overall survival",
    "idfs": "Invasive disease-free survival",
}


class Requirement(NamedTuple):
    number: str
    words: str
    keys: str
    places: str


REQUIREMENTS = [
    Requirement(*(cell.strip() for cell in line.split("|")[1:-1]))
    for line in PAGE.read_text(encoding="utf-8").splitlines()
    if re.match(r"\| H\d", line)
]


@pytest.fixture(scope="module")
def final(plan):
    return sap.run(plan)


def sections(output):
    found = {"Summary"} if output._document.summary else set()
    for chapter in output._document.sections:
        found.add(chapter.title)
        found |= {f"{chapter.title} › {part.title}" for part in chapter.blocks if isinstance(part, Section)}
    return found


def dotted_keys(content, prefix=""):
    for key, inner in content.items() if isinstance(content, dict) else ():
        yield f"{prefix}{key}"
        yield from dotted_keys(inner, f"{prefix}{key}.")


def results_file(output):
    return csv_bytes(output.tables["results"])


def test_every_requirement_is_listed_once():
    assert [each.number for each in REQUIREMENTS] == [f"H{number:02d}" for number in range(1, 114)]
    assert all(each.words and each.places for each in REQUIREMENTS)


def test_every_listed_key_is_in_the_plan(plan):
    listed = {
        key.replace("*", endpoint)
        for each in REQUIREMENTS
        for key in re.findall("`(.+?)`", each.keys)
        for endpoint in MAIN_ENDPOINTS
    }
    assert listed
    assert listed - set(dotted_keys(YAML(typ="safe").load(plan))) == set()


def test_every_listed_section_is_in_its_report_and_every_command_exists(plan, final):
    present = sections(final)
    for number in (1, 2):
        look = sap.interim(plan, number)
        present |= {f"Open {number}: {title}" for title in sections(look.open)}
        present |= {f"Closed {number}: {title}" for title in sections(look.closed)}
    present |= {f"`sap {name}`" for name in re.findall(r"(?m)^  (\w+)  ", command("--help").output)}
    listed = {
        place.replace("Each ›", f"{chapter} ›")
        for each in REQUIREMENTS
        for place in each.places.split("; ")
        for chapter in MAIN_ENDPOINTS.values()
    }
    assert listed - present == set()


def test_the_report_says_it_is_synthetic_and_lists_every_reading(final):
    text = report_text(final)
    assert "These data are synthetic" in text
    assert re.findall(r"(?m)^A(\d+)\. ", text) == [str(number) for number in range(1, 31)]


def test_the_report_prints_no_variable_by_its_name_in_the_plan(plan, final):
    names = {name for name, _ in load_plan(plan).plan.scope.definitions if "_" in name}
    assert names & set(re.findall(r"\b\w+\b(?!\.csv)", report_text(final))) == set()


def test_shuffling_every_table_changes_no_byte_of_the_results(plan, final, tmp_path):
    for file in plan.parent.glob("*.csv"):
        table = pd.read_csv(file, dtype=str, keep_default_na=False)
        table.sample(frac=1, random_state=0).to_csv(tmp_path / file.name, index=False)
    assert results_file(sap.run(plan, tmp_path)) == results_file(final)


def test_redcap_export_gives_the_same_results_and_hides_its_identifier(final, tmp_path):
    redcap = small_hyport(tmp_path, redcap=True)
    assert sorted(file.name for file in tmp_path.glob("*.csv")) == ["dictionary.csv", "export.csv"]
    export = (tmp_path / "export.csv").read_text(encoding="utf-8")
    assert all(text in export for text in ("SYNTHETIC-5", ",UNK,", "___heart", "redcap_repeat_instance"))
    raw = sap.run(redcap)
    assert results_file(raw) == results_file(final)
    assert not any(b"SYNTHETIC-5" in csv_bytes(table) for table in raw.tables.values())


def test_shells_have_every_section_and_can_be_drawn(plan, final, tmp_path):
    shells = sap.shells(plan)
    assert sections(shells) == {title.removesuffix(" (triggered)") for title in sections(final)}
    shells.write(tmp_path / "shells")
    assert {file.stem for file in (tmp_path / "shells" / "figures").iterdir()} >= {"consort", "verdict"}


def test_dummy_arms_give_every_section_and_another_answer(plan, final):
    dummy = sap.run(plan, dummy_arms=True)
    assert sections(dummy) == sections(final)
    key = {"endpoint": "idfs", "population": "itt"}
    assert value(dummy, "cox", "events", **key) == value(final, "cox", "events", **key)
    assert value(dummy, "cox", "hr", **key) != value(final, "cox", "hr", **key)


def test_the_benchmark_of_error_rates_makes_the_reports_own_test(final):
    for statistic, found in final_analysis(hyport(), simulate_outcomes(PATIENTS)).items():
        assert found == pytest.approx(value(final, "cox", statistic, endpoint="lrr", population="itt"))
