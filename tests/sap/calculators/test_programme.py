import math

import pytest
from ruamel.yaml import YAML

from data_schema.problems import InputError
from design import programme
from sap.calculators import programme as calculators
from sap.calculators.catalogue import example
from sap.calculators.run import run_design
from sap.report.designs.programme_inputs import input_labels
from sap.report.document import Bullets, Figure, Paragraph, Table, inlines, walk
from sap.report.style import house_style
from tests.design.programme.calls import CASES, one_design


def blocks(run, kind):
    document = run._document
    return [block for block in walk([*document.summary, *document.sections]) if isinstance(block, kind)]


def words(text):
    return "".join(getattr(piece, "text", piece) for piece in inlines(text))


def lines(run, name):
    (table,) = (table for table in blocks(run, Table) if table.name == name)
    return [[words(cell) for cell in row.cells] for row in table.rows]


def run_case(case, **changes):
    return run_design(CASES[case]["function"], CASES[case]["args"] | changes)


def test_every_search_is_a_calculator():
    assert set(calculators.CALCULATORS) == {name for name in programme.__all__ if name.startswith("optimal_")}


@pytest.mark.parametrize("name", calculators.CALCULATORS)
def test_each_example_has_its_optimum_inside_its_grid_and_a_label_for_each_number(name):
    spec = YAML(typ="safe").load(example(name))
    del spec["sensitivity"]  # tested below
    run = run_design(name, spec)
    assert run.warnings == ()
    assert (run.results["infeasible"] == "").all()
    assert run.tables["surface"]["u"].max() == run.results["u"].max()
    assert set(spec) - {row[1] for row in lines(run, "assumptions")} <= {
        "label",
        "fixed",
        "skipII",
        "adj",
        "strategy",
    }


def test_the_report_gives_the_design_of_the_validation_report():
    run = run_case("01.04")
    lead = words(blocks(run, Paragraph)[0].text)
    assert (
        "170 patients in phase II, wait for 119 events, and go on if the hazard ratio is at most 0.83."
        in lead
    )
    assert ["Patients, on average", "328"] in lines(run, "designs")
    assert blocks(run, Bullets) == []


def test_the_report_names_the_best_strategy_and_why_drugdevelopr_differs():
    run = run_case("03.05")
    assert words(blocks(run, Paragraph)[0].text).startswith(
        "The greatest expected utility is 1282.3 (strategy 23"
    )
    assert ["Probability of a third trial", "–", "–", "–", "0.202"] in lines(run, "designs")
    assert "ignores fixed" in blocks(run, Bullets)[0].items[0]


def test_an_infeasible_strategy_shows_its_reason_and_no_numbers():
    run = run_case("04.07")
    assert {line[1] for line in lines(run, "designs") if len(line) > 1} == {"–"}
    assert "S = 0.85 cannot be met" in words(blocks(run, Paragraph)[1].text)
    assert words(blocks(run_case("05.08b"), Paragraph)[0].text) == "No design on the grid is feasible."


def test_sensitivity_is_tabulated_and_drawn_beside_the_surface():
    run = run_case("01.01", skipII=True, sensitivity={"w": [0.6], "N": [5]})
    assert [line[:3] for line in lines(run, "sensitivity")] == [
        ["Weight of the first part (w, planned as 0.3)"],
        ["0.6, With phase II", "1012.1", "280"],
        ["0.6, Without phase II", "1702.0", "0"],
        ["Limit on expected patients (N)"],
        ["5, With phase II", "–", "–"],
        ["5, Without phase II", "–", "–"],
    ]
    with house_style():
        surface, sensitivity = (figure.draw() for figure in blocks(run, Figure))
    assert surface.axes[0].get_xlabel() == "Events in phase II (d2)"
    assert list(sensitivity.axes[0].lines[1].get_ydata()) == pytest.approx([432, 1012.15], abs=0.5)


@pytest.mark.parametrize("infinity", ["Inf", ".inf", "Infinity", '"inf"'])
def test_a_file_may_write_no_limit_and_no_value_as_r_yaml_or_json_do(tmp_path, infinity):
    arguments = CASES["01.10"]["args"] | one_design("01.10", 100, 0.2)
    minus = infinity.replace('"i', '"-i') if '"' in infinity else f"-{infinity}"
    written = {"K": infinity, "N": "NULL", "S": minus, "a": minus, "b": infinity}
    text = "".join(f"{key}: {value}\n" for key, value in (arguments | written).items())
    (tmp_path / "trial.yaml").write_text(text, encoding="utf-8")
    expected = programme.optimal_normal(**arguments | {"a": -math.inf, "b": math.inf})
    assert run_design("optimal_normal", tmp_path / "trial.yaml").results.equals(expected)


def test_labels_follow_the_setting():
    assert input_labels({"hr1": 0.7})["hr1"] == "Hazard ratio"
    assert input_labels({"hr2": 0.7})["hr2"] == "Hazard ratio, treatment 2"
    assert input_labels({"Delta2": 1, "rho": 0})["Delta2"] == "Difference in means, endpoint 2"


@pytest.mark.parametrize(
    ("sensitivity", "says"),
    [
        (["w"], "sensitivity must give arguments and their values"),
        ({"w": [0.5]}, "sensitivity.w is not a number that this call uses"),
        ({"xi2": [7]}, "sensitivity.xi2 must be a number above 0"),
        ({"steps1": [0.9]}, "sensitivity.steps1 is not accepted: stepm1 must be at most"),
    ],
)
def test_a_fault_in_the_sensitivity_names_its_key(sensitivity, says):
    with pytest.raises(InputError, match=says):
        run_case("01.02", sensitivity=sensitivity)


def test_a_surface_too_large_to_write_is_left_out_with_a_warning(monkeypatch):
    monkeypatch.setattr(calculators, "MOST_SURFACE_ROWS", 100)
    run = run_case("01.02")
    assert "surface" not in run.tables
    assert "surface.csv is left out, as the grid has 9,775 designs" in run.warnings[0]
