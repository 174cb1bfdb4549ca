import pytest

from data_schema.problems import InputError
from design.safer import simulate_safer
from sap.calculators.run import run_design
from sap.report.document import Figure
from tests.sap.calculators.test_bda import blocks, draw, example_of, table_of, text_of

SMALL = {"n_patients": 80, "n_interim": 45, "n_sim": 400, "seed": 4}
PATIENTS = """\
USUBJID,ARM,RANDDT,safety_event,progression,last_contact
007,1,13/01/2025,12/02/2025,14/03/2025,
7,2,13/01/2025,13/04/2025,,30/06/2025
8,2,01/08/2025,,,02/08/2025
"""


def lead(run):
    return text_of(run._document.summary[0].text)


def drawn(run):
    return [draw(figure).axes[0] for figure in blocks(run, Figure)]


def test_size():
    run = run_design("size_safer", example_of("size_safer"))
    assert lead(run).startswith("888 patients and 501 PFS events give 80% power")
    assert drawn(run)[0].lines[0].get_xydata().tolist() == [[0, 0], [30, 524], [48, 888], [60, 888]]


def test_a_simulation_gives_its_type_one_error_and_warns():
    given = example_of("simulate_safer") | SMALL | {"dropout_probability": 0.3}
    run, found = run_design("simulate_safer", given), simulate_safer(**given)
    assert f"type I error {found.type_one_error.rate:.4f} (nominal 0.05)" in lead(run)
    assert run.results.set_index("statistic").loc["power"].tolist() == [found.power, found.mc_se["power"]]
    assert "exceeds the nominal 0.05 by more than" in run.warnings[0]
    assert tuple(drawn(run)[0].lines[0].get_ydata()[1:-1]) == found.allocation_path


def test_one_trial_with_no_update_still_gives_a_report():
    run = run_design("simulate_safer", SMALL | {"n_sim": 1, "burn_in_months": 60})
    assert table_of(run, "results")[0][2] == "–"
    assert drawn(run) == []


def test_a_grid_marks_the_inflated_settings():
    run = run_design("safer_grid", SMALL | {"vary": {"dropout_probability": [0, 0.3]}})
    assert [row[-1].endswith("†") for row in table_of(run, "errors")] == [False, True]
    assert len(drawn(run)) == 2


def test_a_grid_whose_sizes_differ_shows_them():
    run = run_design("safer_grid", {"vary": {"information_fraction": [0.2, 0.5]}, "n_sim": 2, "seed": 1})
    assert [row[:2] for row in table_of(run, "errors")] == [["0.2", "882"], ["0.5", "888"]]


def test_the_scenarios_stand_beside_every_published_figure():
    run = run_design("safer_scenarios", example_of("safer_scenarios") | {"n_sim": 10})
    assert run.results["published"].count() == 96 + 80 + 16 + 84 + 80
    assert "of the 356 published figures" in lead(run)
    # The slides' row for SAFER with η = 5, a target of 0.8 and a very strong association.
    assert table_of(run, "headline")[-1][1::2] == ["0.74", "0.76", "1.00", "0.91"]
    assert table_of(run, "table-0")[-1][2::2] == ["0.78", "0.66", "0.051"]
    figures = {figure.name: figure for figure in blocks(run, Figure)}
    assert {"power", "adverse-events", "allocation-paths", "scenario-4", "scenario-5"} < set(figures)
    assert [len(axes.lines) for axes in draw(figures["power"]).axes] == [4] * 5


def test_some_scenarios_alone():
    run = run_design("safer_scenarios", {"scenarios": [6], "n_sim": 2, "seed": 1})
    assert [section.title for section in run._document.sections][:-1] == ["Scenario 6: under-reporting"]


def test_calibration_gives_the_values_to_use():
    run = run_design("calibrate_safer", example_of("calibrate_safer") | {"margin": 2.5, "n_sim": 400})
    size = run.results.query("statistic == 'n_patients'").set_index("design")["value"]
    assert size["calibrated"] > size["planned"]
    assert lead(run).startswith(f"Use {size['calibrated']:.0f} patients")
    assert drawn(run)[0].get_ylabel() == "Power"


def test_the_next_allocation_from_a_file_with_its_own_names(tmp_path):
    (tmp_path / "patients.csv").write_text(PATIENTS, encoding="utf-8")
    (tmp_path / "next.yaml").write_text(
        "patients: patients.csv\ndate: 2025-07-01\ndesign: safety_rar\ncontrol: 1\nexperimental: 2\n"
        "columns: {id: USUBJID, arm: ARM, randomised: RANDDT}\nread: {date_format: DD/MM/YYYY}\n",
        encoding="utf-8",
    )
    run = run_design("safer_next_allocation", tmp_path / "next.yaml")
    assert lead(run).endswith("probability 0.7500.")  # 90 days against 30
    assert run.warnings == ("Patients randomised on or after the date are not counted: 1 (8).",)
    assert run.tables["patients_as_counted"]["id"].tolist() == ["007", "7"]
    assert drawn(run)[0].lines[1].get_xydata().tolist() == [[0, 0.75]]


def test_the_example_patients_are_marked_synthetic_and_unblinded():
    run = run_design("safer_next_allocation", example_of("safer_next_allocation"))
    assert run._document.marks == ["Unblinded: results by arm", "Synthetic data"]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"progresion": "2025-03-01"}, "unknown key 'progresion'. Did you mean 'progression'"),
        ({"arm": "X"}, "column 'arm', value 'X'"),
        ({"safety_event": "2024-03-01"}, "column 'safety_event'"),
        ({"last_contact": None}, "Patient 1: last_contact is needed"),
    ],
)
def test_a_faulty_patient_stops_the_update(row, message):
    patient = {"id": 1, "arm": "C", "randomised": "2025-01-01", "last_contact": "2025-06-01"} | row
    with pytest.raises(InputError, match=message):
        run_design("safer_next_allocation", example_of("safer_next_allocation") | {"patients": [patient]})
