"""Expected values are counted from the small studies, or come from R's lm and t.test."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import sap
from sap import steps
from sap.analyses.recorder import Recorder
from sap.derive.data import AnalysisData
from sap.derive.outcomes import check_missing_data
from sap.report.document import Figure, walk
from sap.report.style import house_style
from sap.report.view import View
from sap.tasks.study import open_study
from tests.sap.analyses.outcome_studies import CURE, SCORE, plan_of, plan_with_visits, run
from tests.studies import SUBJECTS_ONLY, analysis_data, problems_of, report_text, value, write_study

DEATH = 'death: died == "Yes"'
EVERYTHING = """
quality_of_life: {pain: {table: forms, scores: pain, better: {pain: lower}}}
missing_data:
  death: died_on
  trigger: {above: 40%, forms: {forms: middle}}
  patterns: {forms: pain}
  endpoints: {relief: {}}
"""


def view_of(plan):
    out = Recorder()
    steps.analyse(analysis_data(plan), out, ["quality_of_life", "missing_data"])
    return View(out.results())


@pytest.mark.parametrize(
    ("better", "events"),
    [
        ("higher", [(6, 4), (8, 5), (6, 4), (8, 4), (6, 5)]),
        ("lower", [(6, 4), (6, 4), (8, 5), (6, 5), (8, 4)]),
    ],
)
def test_extremes_follow_the_direction_and_spare_the_dead(tmp_path, better, events):
    more = f"missing_data: {{{DEATH}, endpoints: {{cure: {{analyses: extremes}}}}}}"
    output = run(tmp_path, more, cure=f"{CURE}, better: {better}")
    scenarios = [
        "complete_cases",
        "best_for_all",
        "worst_for_all",
        "favouring_experimental",
        "favouring_control",
    ]
    for scenario, (first, second) in zip(scenarios, events, strict=True):
        sizes = (8, 8) if scenario == "complete_cases" else (10, 9)
        found = value(output, "missing_risk_difference", "difference", level=scenario)
        assert found == approx(first / sizes[0] - second / sizes[1])


def test_a_score_is_imputed_at_the_ends_of_its_scale_and_analysed_as_planned(tmp_path):
    more = f"missing_data: {{{DEATH}, endpoints: {{score: {{analyses: extremes}}}}}}"
    output = run(
        tmp_path, more, score=f"{SCORE}, baseline: before, adjust: site, better: higher, range: [0, 100]"
    )
    limits = [value(output, "missing_ancova", each, level="favouring_control") for each in ("lower", "upper")]
    assert limits == approx([-34.99602743, 11.67750023])


@pytest.mark.parametrize(
    ("keys", "place"),
    [
        ("death: before > 99, endpoints: {cure: {}}", "death"),
        ("trigger: {above: 10%, lost: before > 99}, endpoints: {cure: {}}", "trigger.lost"),
        ("endpoints: {cure: {unknown: before > 99}}", "endpoints.cure.unknown"),
    ],
)
def test_a_condition_left_open_is_found_without_analysing(tmp_path, keys, place):
    plan = plan_of(tmp_path, f"missing_data: {{{keys}}}", cure=f"{CURE}, better: higher")
    study = open_study(plan)
    (problem,) = problems_of(check_missing_data, AnalysisData(study.plan, study.tables))
    assert (problem.subject, f"missing_data.{place} holds" in problem.problem) == ("8", True)


def test_an_outcome_declared_unknown_is_imputed_but_stands_in_the_main_analysis(tmp_path):
    entry = '{unknown: treated == "No", analyses: extremes}'
    output = run(
        tmp_path, f"missing_data: {{{DEATH}, endpoints: {{cure: {entry}}}}}", cure=f"{CURE}, better: higher"
    )
    assert value(output, "proportion", "events", arm="B") == 6
    assert value(output, "missing_proportion", "events", arm="B", level="worst_for_all") == 5


@pytest.mark.parametrize(
    ("trigger", "fired", "ran", "words"),
    [
        ("above: 9%", 1, True, "Sensitivity analyses (triggered)"),
        ("above: 10%", 0, False, "They were not triggered. None was run."),  # exactly 10% is not over it
        ("above: 10%, force: true", 0, True, "Sensitivity analyses (not triggered)"),
    ],
)
def test_the_trigger_decides_unless_forced(tmp_path, trigger, fired, ran, words):
    more = (
        f'missing_data: {{{DEATH}, trigger: {{lost: treated == "No", {trigger}}}, endpoints: {{cure: {{}}}}}}'
    )
    output = run(tmp_path, more, cure=f"{CURE}, better: higher")
    assert value(output, "missing_trigger", "triggered") == fired
    assert ("missing_risk_difference" in set(output.tables["results"]["analysis"])) == ran
    assert words in report_text(output)


def test_binary_tipping_grid_is_the_score_test_of_each_completion(tmp_path):
    more = f"missing_data: {{{DEATH}, endpoints: {{cure: {{analyses: tipping_point}}}}}}"
    view = view_of(plan_of(tmp_path, more, cure=f"{CURE}, better: higher, margin: 25%"))
    view = view.at(analysis="missing_tipping", endpoint="cure", population="itt", arm="B")
    grid = view.series("grid").query("control == 0")
    assert grid["p"].tolist() == approx([0.03764278, 0.01261046, 0.003261479], rel=1e-5)
    found = [
        view.value(each) for each in ("experimental", "control", "conclusion", "tips_below", "tips_above")
    ]
    assert found == [1, 0, 1, 0, None]


def test_multiple_imputation_removes_the_bias_of_complete_cases(tmp_path):
    # In arm B alone, those with a high early score tend to lack the late one.
    rng = np.random.default_rng(1)
    arm, early = np.repeat(["A", "B"], 600), rng.normal(size=1200)
    late = early + 0.5 * (arm == "B") + rng.normal(scale=0.3, size=1200)
    absent = (arm == "B") & (early > 0) & (rng.random(1200) < 0.7)
    subjects = pd.DataFrame(
        {"id": range(1200), "arm": arm, "early": early, "late": np.where(absent, np.nan, late)}
    )
    plan = """
        variables: {early: {type: number}, late: {type: number, required: false}}
        endpoints: {late: {type: continuous, outcome: late}}
        missing_data:
          death: false
          endpoints: {late: {auxiliary: early, analyses: [multiple_imputation, tipping_point]}}
        """
    view = view_of(write_study(tmp_path, SUBJECTS_ONLY, plan, subjects=subjects))
    view = view.at(endpoint="late", population="itt", arm="B")
    truth = late[600:].mean() - late[:600].mean()
    assert (
        view.at(analysis="missing_mean_difference", level="complete_cases").value("difference") < truth - 0.2
    )
    pooled = view.at(analysis="missing_imputed_difference").value("difference")
    assert pooled == approx(truth, abs=0.05)  # three standard errors of the imputed part
    grid = view.at(analysis="missing_tipping").series("grid")
    assert grid["difference"].to_numpy() == approx(pooled + grid["experimental"] * absent.sum() / 600)


def test_nothing_is_imputed_after_death_or_before_it_is_due(tmp_path):
    output = sap.run(plan_with_visits(tmp_path, EVERYTHING))
    assert output.tables["derived/outcomes"].set_index("subject")["status"].to_dict() == {
        "complete": "known",
        "gap": "imputable",
        "died_in_window": "died",
        "died_after_window": "imputable",
        "recent": "not_due",
        "never": "imputable",
        "dropout": "known",
    }
    forms = [
        value(output, "missing_trigger", each, variable="forms", level="middle") for each in ("missing", "n")
    ]
    assert forms == [3, 5]


def test_the_trigger_counts_the_same_forms_as_conduct(tmp_path):
    conduct = """
events: {left: {date: day, where: holds(pain_start == 20)}, death: {date: died_on}}
conduct: {assessments: forms, expected_until: [death, left]}
"""
    view = view_of(plan_with_visits(tmp_path, EVERYTHING + conduct))
    forms = view.at(analysis="missing_trigger", population="itt", variable="forms", level="middle")
    assert [forms.value("missing"), forms.value("n")] == [2, 4]


def test_patterns_group_everyone_by_dropout_time(tmp_path):
    view = view_of(plan_with_visits(tmp_path, EVERYTHING))
    view = view.at(analysis="missing_pattern", population="itt", variable="forms")
    groups = ["never", "last_at_start", "last_at_middle", "died", "no_dropout"]
    sizes = [[view.at(arm=arm, level=group).value("n") for group in groups] for arm in "AB"]
    assert sizes == [[0, 1, 0, 1, 2], [1, 0, 1, 0, 1]]
    stayed = view.at(arm="A", level="no_dropout")
    assert stayed.series("visits").to_dict("list") == {"due": [2, 2, 2], "missing": [0, 1, 0]}
    assert stayed.series("means")["mean of pain"].tolist() == [15, 5, 6]


def test_scores_are_described_at_each_visit(tmp_path):
    view = view_of(plan_with_visits(tmp_path, EVERYTHING))
    view = view.at(analysis="quality_of_life", endpoint="pain", population="itt", arm="A", variable="pain")
    found = [
        view.at(level="start").value(each)
        for each in ["n", "missing", "mean", "min", "max", "lower", "upper"]
    ]
    assert found == approx([3, 1, 30, 10, 60, -35.72410608, 95.72410608])
    assert [view.at(level="middle").value(each) for each in ("mean", "sd", "lower")] == [5, None, None]


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("missing_data: {death: false, endpoints: {releif: {}}}", "relief"),
        ("missing_data: {death: false, patterns: {subjects: []}}", "a table other than subjects"),
        ("missing_data: {death: false, trigger: {above: 10%}}", "has no share to compare"),
        ("missing_data: {death: false, trigger: {above: 10%, forms: {forms: midle}}}", "middle"),
        ("quality_of_life: {pain: {table: forms}}", "has no scores to describe"),
        ("quality_of_life: {pain: {table: forms, scores: made}}", "a number is needed"),
    ],
)
def test_faults_of_the_plan_are_named(tmp_path, more, words):
    (problem,) = problems_of(sap.run, plan_with_visits(tmp_path, more))
    assert words in str(problem)


def test_extremes_need_the_ends_of_the_scale(tmp_path):
    plan = plan_of(tmp_path, "missing_data: {death: false, endpoints: {score: {}}}", score=SCORE)
    (problem,) = problems_of(sap.run, plan)
    assert "endpoints.score.better and endpoints.score.range" in str(problem)


def draw_all(output):
    figures = [
        b for b in walk([*output._document.summary, *output._document.sections]) if isinstance(b, Figure)
    ]
    with house_style():
        for figure in figures:
            figure.draw().draw_without_rendering()
    return [figure.name for figure in figures]


@pytest.mark.parametrize("task", ["run", "shells"])
def test_every_figure_is_drawn_with_sparse_data_or_none(tmp_path, task):
    output = getattr(sap, task)(plan_with_visits(tmp_path, EVERYTHING))
    assert draw_all(output) == [
        "verdict-relief",
        "trajectories-pain",
        "missing-pattern-forms",
        "missing-tipping",
    ]
    assert "pain (lower is better)" in report_text(output)


@pytest.mark.parametrize("task", ["run", "shells"])
def test_an_empty_third_arm_gets_reasons_and_no_verdict(tmp_path, task):
    keys = "better: higher, adjust: site, populations: [itt, treated]"
    plan = plan_of(
        tmp_path,
        f"missing_data: {{{DEATH}, imputations: 3, endpoints: {{cure: {{}}, score: {{}}}}}}",
        top=SUBJECTS_ONLY.replace("experimental: B", "experimental: [B, C]"),
        cure=f"{CURE}, {keys}, margin: 25%, test: chi_square",
        score=f"{SCORE}, {keys}, margin: 2, baseline: before, range: [0, 100]",
        related=f"{CURE}, {keys}, of: score, where: true",
    )
    output = getattr(sap, task)(plan)
    assert draw_all(output) == ["verdict-cure", "missing-tipping"]
    text = report_text(output)
    assert ("No difference can be given for C against A" in text) == (task == "run")
    assert ("B was non-inferior to A" in text) == (task == "run")
