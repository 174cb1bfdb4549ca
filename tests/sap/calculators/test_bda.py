import io

import pytest
from ruamel.yaml import YAML

from data_schema.problems import InputError
from design.bda import bda_design
from sap.calculators.catalogue import example
from sap.calculators.run import run_design
from sap.report.document import Figure, Number, Paragraph, Table, inlines, walk
from sap.report.style import house_style
from tests.design.bda.diseases import SMALL

CSV = "disease;mean_survival_years;prevalence;source\nZ $1$;2,4;2500;guess\nA;0,3;900;guess\n"
SHARED = {name: SMALL[name] for name in ("disease_burden", "incidence_per_year", "accrual_per_year")}


def example_of(name):
    return YAML(typ="safe").load(example(name))


def blocks(run, kind):
    return [
        block for block in walk([*run._document.summary, *run._document.sections]) if isinstance(block, kind)
    ]


def text_of(text):
    return "".join(piece if isinstance(piece, str) else piece.text for piece in inlines(text))


def table_of(run, name):
    (table,) = (table for table in blocks(run, Table) if table.name == name)
    return [[text_of(cell) for cell in row.cells] for row in table.rows]


def draw(figure):
    with house_style():
        drawing = figure.draw()
        drawing.savefig(io.BytesIO(), format="svg")
    return drawing


def test_the_report_sets_the_design_beside_the_conventional_one_and_the_other_reading():
    run = run_design("bda_design", SMALL)
    lead, reading = (text_of(block.text) for block in blocks(run, Paragraph)[:2])
    assert lead.startswith("Expected harm is least with 152 patients at one-sided alpha 48.0%.")
    assert "complete reading gives 266 patients at one-sided alpha 22.9%" in reading
    assert table_of(run, "designs")[1] == ["One-sided alpha", "48.0%", "2.5%", "2.5%"]
    harm = run.results.query("statistic == 'expected_harm'").set_index("design")["value"]
    assert table_of(run, "parts")[-1][-1] == f"{harm['conventional'] - harm['chosen']:.1f}"
    assert run.tables["harm_by_size"]["harm_at_best_alpha"].min() == pytest.approx(harm["chosen"])


def test_every_number_leads_to_its_row():
    run = run_design("bda_design", SMALL)
    cells = [piece for table in blocks(run, Table) for row in table.rows for piece in inlines(row.cells)]
    numbers = [cell for cell in cells if isinstance(cell, Number)]
    assert len(numbers) > 40
    for number in numbers:
        value = run.results["value"].iloc[number.row - 2] * (100 if number.text.endswith("%") else 1)
        assert float(number.text.rstrip("%").replace("−", "-")) == pytest.approx(value, abs=0.5)


@pytest.mark.parametrize(
    "given",
    [
        {"toxic_burden": 0, "toxic_life_loss_years": 0, "max_power": 1},
        {"fixed_alpha": 1e-7, "fixed_n_total": 2},
    ],
)
def test_extreme_designs_are_drawn(given):
    figures = blocks(run_design("bda_design", SMALL | given), Figure)
    assert [draw(figure).axes[0].get_xlabel() for figure in figures] == ["Patients in both arms"] * 2


def test_a_design_worse_than_the_conventional_one_is_called_so():
    run = run_design("bda_design", SMALL | {"fixed_alpha": 0.001, "fixed_n_total": 40})
    assert text_of(run._document.summary[0].text).endswith("the conventional design does less harm.")


@pytest.mark.parametrize("name", ["bda_design", "bda_sensitivity"])
def test_examples_are_marked_as_illustrative(name):
    assert run_design(name, example_of(name))._document.marks == ["Illustrative inputs"]


def test_a_file_of_diseases_gives_the_eight_figures(tmp_path):
    (tmp_path / "diseases.csv").write_text(CSV, encoding="utf-8")
    run = run_design(
        "bda_sensitivity", SHARED | {"diseases": tmp_path / "diseases.csv", "read": {"decimal": ","}}
    )
    assert table_of(run, "ranges")[0][:3] == ["Z $1$", "152", "48.0%"]
    assert table_of(run, "toxic_life_loss_years")[-1][-1] == "–"
    assert "are not used: source" in run.warnings[0]
    figures = blocks(run, Figure)
    assert len(figures) == 8
    assert [label.get_text() for label in draw(figures[-1]).axes[0].get_yticklabels()] == ["Z $1$", "A"]


def test_one_disease_needs_no_table():
    base = run_design("bda_sensitivity", SMALL).tables["sensitivity"].iloc[0]
    assert base["alpha"] == bda_design(**SMALL).alpha


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (SHARED, "mean_survival_years is missing"),
        (SMALL | {"diseases": 3}, "diseases must be the name of a file or a list of rows"),
        (SMALL | {"diseases": [{"disease": "a", "prevalence": "many"}]}, "column 'prevalence', value 'many'"),
        (SMALL | {"diseases": [{"disease": "a", "prevalance": 1}]}, "unknown key 'prevalance'"),
        (SMALL | {"diseases": "a.csv", "read": {"decimal": ";"}}, "read.decimal is not accepted"),
    ],
)
def test_faults_name_their_place(given, message):
    with pytest.raises(InputError, match=message):
        run_design("bda_sensitivity", given)
