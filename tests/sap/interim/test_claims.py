import pytest

import sap
from sap.plan.claims import Stated
from sap.report.sections.claims import beside
from tests.sap.interim import trial
from tests.studies import SUBJECTS_ONLY, command, problems_of, report_text, value, write_study

# The recomputed values are gsDesign's, from the qualification cases.
CLAIMS = """
design:
  arguments:
    {control_event_risk: 0.05, null_event_risk: 0.08, risk_time: 5, hazard_ratio: 1, dropout_risk: 0.02,
     accrual_durations: [0.5, 0.5, 4], accrual_weights: [0.4, 0.5, 1], study_duration: 10,
     alpha: 0.025, power: 0.8}
claims:
  worded:
    arguments: {information_fractions: [0.11, 1], efficacy_spending: obrien_fleming}
    figures: {efficacy_z: [3.47, null], null_hazard_ratio: 1.63}
  tabled:
    arguments:
      {information_fractions: [0.11, 1], efficacy_spending: hwang_shih_decani, efficacy_parameter: -4,
       futility_spending: hwang_shih_decani, futility_parameter: -2, binding_futility: true}
    figures: {futility_z: [-1.48, 1.96], look_events: [16, 140], required_sample_size_rounded: "2,100"}
  shrinkage:
    calculator: proportions_design
    arguments:
      {control_proportion: 0.11, experimental_proportion: 0.15, alpha: 0.025, power: 0.8, sample_size: 1200}
    figures: {achieved_power: at least 80%}
"""


@pytest.mark.parametrize(
    ("text", "found", "agrees"),
    [
        ("-1.48", -1.4894, True),  # cut off
        ("-1.48", -1.4749, False),
        ("0.28", 0.2762, True),  # rounded
        ("0.280", 0.2762, False),
        ("1.62", 1.6464, False),
        ("0.28", 0.29, False),
        ("16", 15.35, True),  # a count, rounded up
        ("16", 15, False),
        ("80%", 0.794, False),
        ("80%", 0.814, False),
        ("at least 80%", 0.814, True),
        ("at least 80%", 0.54, False),
        ("at most 1200", 1158, True),
        ("at most 1200", 1201, False),
        ("at most 1200", float("nan"), False),
    ],
)
def test_the_digits_written_set_the_precision(text, found, agrees):
    assert Stated.read(text).agrees_with(found) is agrees


def test_check_recomputes_the_claims_without_data(tmp_path):
    plan = write_study(tmp_path, SUBJECTS_ONLY, CLAIMS)
    claims = sap.check(plan).claims
    wrong = claims[~claims["agrees"]]
    assert wrong["figure"].tolist() == ["efficacy_z[1]", "achieved_power"]
    assert wrong["recomputed"].tolist() == pytest.approx([6.656903694, 0.5399542173], abs=1e-4)
    done = command("check", plan)
    assert done.exit_code == 0
    assert "claimed 3.47, recomputed 6.657" in done.stderr
    assert "claimed at least 80%, recomputed 54.0%" in done.stderr
    assert "−1.489" in done.stdout
    assert "The data were not checked" in done.stdout


def test_missing_data_are_otherwise_a_fault(tmp_path):
    assert (
        command("check", write_study(tmp_path / "a", SUBJECTS_ONLY, CLAIMS), "--data", tmp_path).exit_code
        == 1
    )
    assert command("check", write_study(tmp_path / "b", SUBJECTS_ONLY)).exit_code == 1
    plan = trial.study(tmp_path / "c")
    assert any("Look 2 fell due" in warning for warning in sap.check(plan).warnings)
    (plan.parent / "harms.csv").unlink()
    assert command("check", plan).exit_code == 1


def test_the_report_has_the_claims_in_an_appendix(tmp_path):
    output = sap.run(write_study(tmp_path, SUBJECTS_ONLY, CLAIMS, subjects="id,arm\n1,A\n2,B\n"))
    assert "Power | at least 80% | 54.0% | DIFFERS" in report_text(output)
    assert value(output, "design", "required_sample_size") == pytest.approx(2080.248821, abs=0.1)
    assert "does not bear out 2 of" in output.warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("proportions_design", "proportion_design", "Did you mean 'proportions_design'?"),
        ("proportions_design", "checks", "is not a design calculator"),
        ("control_proportion: 0.11", "control_proportion: 11", "arguments.control_proportion must be"),
        ("control_proportion: 0.11, ", "", "lacks control_proportion"),
        ("sample_size: 1200", "scheduler: somewhere", "is not a plan's argument"),
        ("achieved_power", "acheived_power", "Did you mean 'achieved_power'?"),
        ("at least 80%", "plenty", "must be a figure such as"),
        ("[3.47, null]", "3.47", "must give 2 figures, not 1"),
        ("dropout_risk: 0.02", "dropout_risk: 2", "design.arguments.dropout_risk must be"),
        ("risk_time: 5", "risk_time: 5, null_hazard_ratio: 2", "does not go with null_hazard_ratio"),
    ],
)
def test_a_faulty_claim_is_named_once_at_its_line(tmp_path, old, new, words):
    (problem,) = problems_of(sap.check, write_study(tmp_path, SUBJECTS_ONLY, CLAIMS.replace(old, new)))
    assert words in str(problem)
    assert problem.line > 6


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("{patients: 100}", "{events: 5}", "would reveal the event count"),
        ("{date: 2021-12-31}", "{events: 140}", "That look is the final analysis"),
        ("{date: 2021-12-31}", "{wait_days: 3}", "needs one of patients"),
        ("held: true", "held: {events: 3}", "has no test"),
        ("held: true", "held: maybe", "must be true, or a record"),
        ("held: true", "test: true", "cannot be true here"),
        ("North: 300", "Nort: 300", "Did you mean 'North'?"),
    ],
)
def test_faulty_looks_are_refused(tmp_path, old, new, words):
    plan = write_study(tmp_path, trial.CORE, trial.DESIGN, trial.looks().replace(old, new))
    (problem,) = problems_of(sap.check, plan)
    assert words in str(problem)


@pytest.mark.parametrize(("found", "text"), [(1.4e-11, "<0.00001"), (-1.4e-11, ">−0.00001"), (0, "0.00000")])
def test_a_tiny_value_is_written_in_the_form_of_the_claim(found, text):
    assert beside(Stated.read("0.0003"), found) == text
