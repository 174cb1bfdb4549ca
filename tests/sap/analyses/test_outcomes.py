"""Expected values are R's: binom.test, chisq.test, fisher.test, glm, t.test, wilcox.test and lm.

The score interval was found in R from its definition, by optimize and uniroot.
"""

import math

import pytest
from pytest import approx

import sap
from tests.sap.analyses.outcome_studies import CURE, SCORE, SUBJECTS, plan_of, run
from tests.studies import problems_of, report_text, row, value


def values(output, analysis, statistics, **key):
    return [value(output, analysis, statistic, **key) for statistic in statistics.split()]


def test_binary_endpoint_agrees_with_r(tmp_path):
    output = run(tmp_path, cure=f"{CURE}, test: chi_square, adjust: [before, site]")
    assert values(output, "proportion", "events n missing not_applicable", arm="B") == [6, 8, 2, 0]
    assert values(output, "proportion", "lower upper", arm="B") == approx([0.3491442056, 0.9681459738])
    assert values(output, "risk_difference", "difference lower upper") == approx(
        [0.25, -0.2317094, 0.6349129]
    )
    assert value(output, "chi_square", "p") == approx(0.6055766163)
    assert value(output, "fisher", "p") == approx(0.6083916084)  # brought in by the small counts
    assert [value(output, each, "ratio") for each in ("risk_ratio", "odds_ratio")] == approx([1.5, 3])
    assert values(output, "logistic", "odds_ratio lower upper n") == approx(
        [4.233628, 0.4449075, 40.28615, 15]
    )
    assert value(output, "logistic", "odds_ratio", variable="site", level="S") == approx(0.92474033)
    assert "Leaves out 1 of the 16 patients with an outcome" in report_text(output)


def test_continuity_correction_follows_the_plan(tmp_path):
    output = run(tmp_path, "methods: {continuity_correction: false}", cure=f"{CURE}, test: chi_square")
    assert value(output, "chi_square", "p") == approx(0.3016995825)


@pytest.mark.parametrize(
    ("better", "margin", "shown", "p", "words"),
    [
        ("higher", -0.25, 1, 0.0205703, "the lower limit is above the margin of −25"),
        ("lower", 0.25, 0, 0.5, "the upper limit is not below the margin of 25"),
    ],
)
def test_direction_decides_the_side_of_the_margin(tmp_path, better, margin, shown, p, words):
    output = run(tmp_path, cure=f"{CURE}, margin: 25%, better: {better}")
    found = values(output, "risk_difference", "margin non_inferior p_non_inferiority")
    assert found == approx([margin, shown, p], rel=1e-5)
    assert words in report_text(output)
    assert ("B was non-inferior to A" in report_text(output)) == bool(shown)


def test_an_interval_wholly_beyond_the_margin_is_said_to_be(tmp_path):
    keys = "baseline: before, adjust: site, margin: 1, better: higher"  # −8.36 to −1.74
    output = run(tmp_path, score=f"type: continuous, outcome: -after, {keys}")
    assert "the whole interval is below the margin of −1" in report_text(output)


def test_continuous_endpoint_agrees_with_r(tmp_path):
    keys = f"{SCORE}, baseline: before, adjust: site, margin: 2, better: higher"
    output = run(tmp_path, main=keys, ranked=f"{keys}, test: mann_whitney")
    welch = values(
        output, "mean_difference", "lower upper p non_inferior p_non_inferiority", endpoint="ranked"
    )
    assert welch == approx([-3.690891542, 11.940891542, 0.276442825, 0, 0.057442646])
    assert values(output, "mann_whitney", "w p") == approx([42, 0.3177123413])
    ancova = values(
        output, "ancova", "difference lower upper non_inferior p_non_inferiority", endpoint="main"
    )
    assert ancova == approx([5.0496185783, 1.7434085187, 8.355828638, 1, 0.0003287673272])
    assert value(output, "ancova", "difference", endpoint="main", variable="before") == approx(0.8157024235)
    means = [value(output, "adjusted_mean", "mean", endpoint="main", level=arm) for arm in "AB"]
    assert means == approx([53.37353676, 58.42315534])
    assert len(output.tables["results"].query("statistic == 'non_inferior'")) == 2  # one verdict each


def test_equal_changes_are_ranked_as_ties(tmp_path):
    whole = "type: continuous, test: mann_whitney, outcome: after - before"
    output = run(tmp_path, whole=whole, tenths=whole.replace("after - before", "after / 10 - before / 10"))
    first, second = (values(output, "mann_whitney", "w p", endpoint=name) for name in ("whole", "tenths"))
    assert first == second


def test_counts_add_up_where_the_outcome_does_not_apply_to_all(tmp_path):
    output = run(tmp_path, cure=f'{CURE}, where: site == "N", populations: [itt, treated]')
    counts = "events n missing not_applicable"
    assert values(output, "proportion", counts, arm="B", population="itt") == [3, 4, 1, 5]
    assert values(output, "proportion", counts, arm="B", population="treated") == [2, 3, 1, 5]
    written = output.tables["derived/outcomes"].set_index("subject")
    assert written.loc["11", ["value", "applies"]].tolist() == [1, 1]
    assert math.isnan(written.loc["12", "value"]) and written.loc["12", "applies"] == 0


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (f"{CURE}, margin: 10%", "does not say which direction is worse"),
        (f"{CURE}, margin: 0.1, better: higher", "must be written like 10%"),
        (f"{CURE}, margin: -10%, better: higher", "must be written like 10%"),
        (f"{SCORE}, margin: -2, better: higher", "margin"),
        (f"{SCORE}, test: ancova", "there is no covariate"),
        (f"{SCORE}, range: [100, 0]", "lowest value first"),
        (f"{SCORE}, range: [0, 66]", "outside its range of 0 to 66"),
        (f"{SCORE}, where: before > 40", "leaves it open whether endpoints.it.where holds"),
    ],
)
def test_what_could_be_misread_is_refused(tmp_path, keys, words):
    (problem,) = problems_of(sap.run, plan_of(tmp_path, it=keys))
    assert words in str(problem)


def test_no_events_still_give_a_verdict(tmp_path):
    output = run(tmp_path, harm="type: binary, outcome: after > 99, margin: 40%, better: lower, adjust: site")
    # With no events the upper limit d solves n d / (1 - d) = z² N / (N - 1).
    odds = 1.959963985**2 * 16 / 15 / 8
    assert values(output, "risk_difference", "upper non_inferior") == approx([odds / (1 + odds), 1])
    assert "no patient has the event" in row(output, "logistic", "odds_ratio")["note"]


def test_related_endpoints_share_their_chapter(tmp_path):
    output = run(
        tmp_path,
        cure=f"{CURE}, chapter: Efficacy",
        score=f"{SCORE}, of: cure, baseline: before, test: welch",
        strict='type: binary, outcome: holds(cured == "Yes"), of: cure, role: sensitivity',
    )
    chapter = next(section for section in output._document.sections if section.title == "Efficacy")
    titles = [getattr(block, "title", None) for block in chapter.blocks]
    assert titles == [None, "Comparison of the arms", "Sensitivity analyses", "Related endpoints"]
    assert "Adjusted |  |  | " in report_text(output)
    assert "4 / 10 (40.0%) | 6 / 10 (60.0%)" in report_text(output)


def test_results_do_not_depend_on_the_order_of_rows(tmp_path):
    head, *lines = SUBJECTS.splitlines()
    endpoints = {"cure": f"{CURE}, better: higher, adjust: before", "score": f"{SCORE}, baseline: before"}
    more = "missing_data: {death: false, endpoints: {cure: {}, score: {analyses: tipping_point}}}"
    first = run(tmp_path / "a", more, **endpoints)
    second = run(tmp_path / "b", more, subjects="\n".join([head, *reversed(lines)]), **endpoints)
    assert first.tables["results"].equals(second.tables["results"])
