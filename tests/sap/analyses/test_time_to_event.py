"""Plans on a 16-patient data set with heavy ties, whose values come from R, and on awkward data."""

import math

import pandas as pd
import pytest

import sap
from tests.studies import SUBJECTS_ONLY, report_text, row, value, write_study

A = pd.DataFrame(
    {
        "id": range(1, 17),
        "time": [6, 2, 4, 2, 9, 4, 7, 3, 4, 10, 2, 7, 8, 6, 2, 12],
        "status": [1, 1, 2, 1, 0, 1, 1, 0, 1, 0, 2, 1, 1, 0, 1, 0],
        "arm": list("A" * 8 + "B" * 8),
        "site": list("abaabbababbababa"),
        "x": range(16),
    }
)
VARIABLES = """
variables:
  site: {type: category, levels: [a, b, c], required: false}
  x: {type: number}
  twice: {formula: 2 * x}
"""


@pytest.fixture
def run(tmp_path):
    def run(options="", more="", data=A):
        columns = (
            "time: {column: time, unit: days}, status: {column: status, event: 1, competing: 2, censored: 0}"
        )
        endpoint = f"endpoints: {{e: {{{columns}, {options}}}}}"
        return sap.run(write_study(tmp_path, SUBJECTS_ONLY, VARIABLES, endpoint, more, subjects=data))

    return run


@pytest.mark.parametrize(
    ("options", "more", "analysis", "statistic", "expected"),
    [
        ("", "", "cox", "hr", math.exp(-0.6365084)),
        ("", "methods: {ties: breslow}", "cox", "hr", math.exp(-0.6016617)),
        ("strata: [site]", "", "cox", "hr", math.exp(-0.5813891)),
        ("strata: [site]", "", "log_rank", "chisq", 0.7385945),
        ("strata: [site]", "", "proportional_hazards", "chisq", 0.0183342),
        ("strata: [site]", "", "gray", "chisq", 0.7076342),
        ("", "", "fine_gray", "hr", math.exp(-0.5346527)),
        ("margin: 1.5", "", "cox", "p_non_inferiority", 0.0633935),
        ("", "methods: {confidence: 0.9}", "cox", "upper", 1.625737),
        ("margin: 2.0157", "", "cox", "non_inferior", 0),  # the upper limit is 2.015760
        ("margin: 2.0158", "", "cox", "non_inferior", 1),
        ("rmst_horizon: 8", "", "rmst_difference", "difference", 6.484375 - 5.3),
    ],
)
def test_each_option_of_the_plan_reaches_its_estimator(run, options, more, analysis, statistic, expected):
    assert value(run(options, more), analysis, statistic) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("interval", "lower"), [("log-log", 0.2891052), ("log", 0.3712611), ("plain", 0.3204988)]
)
def test_the_plan_chooses_the_survival_interval(run, interval, lower):
    output = run("landmarks: [6]", f"methods: {{survival_ci: {interval}}}", A.assign(arm="A"))
    assert value(output, "kaplan_meier", "lower", arm="A") == pytest.approx(lower, rel=1e-6)
    assert value(output, "kaplan_meier", "at_risk", arm="A") == 8
    assert "one arm has no patients" in row(output, "cox", "hr")["note"]


@pytest.mark.parametrize(("kind", "q1"), [(7, 1.75), (2, 1.5), ("'2'", 1.5)])
def test_the_plan_chooses_the_quartiles(run, kind, q1):
    output = run(more=f"baseline: [x]\nmethods: {{quantiles: {kind}}}")
    assert value(output, "baseline", "q1", arm="A", variable="x") == q1


def test_a_limit_near_the_margin_is_printed_with_enough_decimals(run):
    assert "to 2.016); the upper limit is below the margin of 2.02" in report_text(run("margin: 2.02"))


EVERYTHING = (
    "margin: 1.5, landmarks: [0, 5, 15], rmst_horizon: 20, adjust: [site, x, twice], subgroups: [site]"
)
AWKWARD = {
    "no events in an arm": (A.assign(status=A["status"].where(A["arm"] == "A", 0)), "cox", "hr", "no events"),
    "no events at all": (A.assign(status=0), "log_rank", "p", "no events"),
    "an event at time zero": (A.assign(time=A["time"].replace(2, 0)), "aft_weibull", "time_ratio", "zero"),
    "no complete case": (A.assign(site=None), "cox_adjusted", "hr", "no patients"),
    "one patient in each arm": (A.iloc[[0, 8]], "cox", "hr", "no finite"),
}


@pytest.mark.parametrize(("data", "analysis", "statistic", "reason"), AWKWARD.values(), ids=AWKWARD)
def test_awkward_data_give_a_whole_report_with_reasons(run, data, analysis, statistic, reason):
    output = run(EVERYTHING, "baseline: [site, x]", data)
    found = row(output, analysis, statistic)
    assert math.isnan(found["value"])
    assert reason in found["note"]
    assert found["note"] in report_text(output)
    assert len(output.figures) == 3


def test_an_empty_arm_and_an_endpoint_without_events_are_warned_of(run):
    warnings = run(data=A.assign(arm="A", status=0)).warnings
    assert warnings == ("No subject is in the arm 'B'.", "endpoints.e has no events.")


def test_what_cannot_be_estimated_leaves_the_rest_standing(run):
    output = run(EVERYTHING)
    assert "beyond the last follow-up" in row(output, "kaplan_meier", "survival", arm="B", time=15)["note"]
    assert "beyond the last follow-up" in row(output, "rmst_difference", "difference")["note"]
    assert "no patients" in row(output, "subgroup", "hr", variable="site", level="c")["note"]
    assert "collinear" in row(output, "cox_adjusted", "hr", variable="twice")["note"]
    assert value(output, "cox_adjusted", "hr") == pytest.approx(
        value(run("adjust: [site, x]"), "cox_adjusted", "hr")
    )


def test_a_subgroup_with_one_level_has_no_interaction_test(run):
    output = run("subgroups: [site]", data=A.assign(site="b"))
    assert value(output, "subgroup", "hr", variable="site", level="b") == pytest.approx(math.exp(-0.6365084))
    assert "fewer than two levels" in row(output, "subgroup", "p_interaction", variable="site")["note"]


def test_patients_without_a_stratum_are_left_out_with_a_note(run):
    found = row(run("strata: [site]", data=A.assign(site=A["site"].mask(A["id"] < 3))), "cox", "n")
    assert (found["value"], found["note"]) == (14, "Leaves out 2 of 16 patients for missing values")
