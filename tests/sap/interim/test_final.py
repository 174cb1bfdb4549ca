import math

import pytest
from scipy import integrate, stats

import sap
from sap import steps
from sap.plan.load import load_plan
from sap.report.context import Context
from sap.report.view import View, flat
from tests.sap.interim.test_looks import BOUND
from tests.sap.interim.trial import looks, study, tables
from tests.studies import report_text, value

FULL = tables(early=(6, 6), late=(66, 65))  # 12 events at the look, and 143 in the end


def final(folder, data, held):
    return sap.run(study(folder, data, looks(held)))


def at_least_as_extreme(z, fraction, futility, efficacy, drift=0.0):
    """A stop for efficacy at the one look, or else a final Z above z: by quadrature over the first Z."""
    mean, rest = drift * math.sqrt(fraction), 1 - fraction

    def goes_on_and_exceeds(first):
        needed = (z - first * math.sqrt(fraction) - drift * rest) / math.sqrt(rest)
        return stats.norm.pdf(first - mean) * stats.norm.sf(needed)

    return stats.norm.sf(efficacy - mean) + integrate.quad(goes_on_and_exceeds, futility, efficacy)[0]


def test_the_final_bound_and_the_adjusted_results_allow_for_the_look(tmp_path):
    output = final(tmp_path, FULL, "true")
    assert value(output, "sequential", "bound") == pytest.approx(1.959720594, abs=BOUND)  # gsDesign
    z, se = value(output, "sequential", "z"), value(output, "cox", "se")
    assert z == pytest.approx((math.log(1.63) - value(output, "cox", "log_hr")) / se)
    look = (12 / 143, -1.697002319, 3.552552645)
    assert value(output, "sequential", "p") == pytest.approx(at_least_as_extreme(z, *look), rel=1e-3)
    for statistic, probability in {"upper": 0.025, "hr": 0.5, "lower": 0.975}.items():
        drift = math.log(1.63 / value(output, "sequential", statistic)) / se
        assert at_least_as_extreme(z, *look, drift) == pytest.approx(probability, abs=1e-5)
    summary = " ".join(flat(getattr(block, "text", "")) for block in output._document.summary)
    assert "The final bound allows for the testing at look 2" in summary
    assert "was non-inferior" in summary
    assert output.warnings == ()


@pytest.mark.parametrize("held", ["{overruled: true}", "{z: -2.5}"])
def test_after_overruling_the_bound_keeps_alpha_without_the_futility_stop(tmp_path, held):
    output = final(tmp_path, FULL, held)
    bound = value(output, "sequential", "bound")
    assert at_least_as_extreme(bound, 12 / 143, -10, 3.552552645) == pytest.approx(0.025, abs=1e-6)
    assert "futility bound was overruled" in report_text(output)
    assert any("taken as overruled" in warning for warning in output.warnings) == ("z" in held)


def test_a_recorded_count_replaces_the_recomputed_one(tmp_path):
    output = final(tmp_path, tables(early=(8, 8), late=(64, 63)), "{cutoff: 2021-12-31, events: 12}")
    assert value(output, "bounds", "efficacy_z", level="Look 2") == pytest.approx(3.552552645, abs=BOUND)


def test_a_trial_stopped_at_a_look_is_judged_by_that_looks_bound(tmp_path):
    output = final(tmp_path, FULL, "{stopped: true}")
    assert value(output, "sequential", "bound") == pytest.approx(3.552552645, abs=BOUND)
    assert value(output, "sequential", "p") == pytest.approx(stats.norm.sf(value(output, "sequential", "z")))
    assert "The test at look 2 decides" in report_text(output)
    assert "The sequential bound and the unadjusted interval disagree" in report_text(output)


def test_a_shortfall_and_an_unrecorded_look_are_warned_of(tmp_path):
    output = final(tmp_path, tables(late=(30, 30)), "false")
    warnings = " ".join(output.warnings)
    assert "76 of the 140 planned events" in warnings
    assert "go on to 15 years" in warnings
    assert "Look 2 fell due on 2021-12-31" in warnings
    assert "76 of the 140 planned events" in report_text(output)
    # With no look, all of alpha is spent at once and nothing is adjusted.
    assert value(output, "sequential", "bound") == pytest.approx(stats.norm.isf(0.025))
    assert value(output, "sequential", "upper") == pytest.approx(value(output, "cox", "upper"))


@pytest.mark.parametrize(
    ("early", "late", "held", "words"),
    [
        ((0, 0), (0, 0), "true", "No test can be made"),
        ((0, 0), (9, 9), "true", "Look 2 had no events"),
        ((8, 8), (0, 0), "true", "Look 2 had no fewer events"),
        ((0, 3), (0, 9), "true", "The stage-wise adjusted one-sided"),
        ((8, 8), (9, 9), "{cutoff: 2019-01-01}", "Look 2 had no events"),
        ((8, 8), (9, 9), "{cutoff: 2040-01-01}", "these data end before it falls due"),
        ((8, 8), (70, 70), "{cutoff: 2027-01-01}", "its test is the final one"),
    ],
)
def test_a_recorded_look_suits_any_data(tmp_path, early, late, held, words):
    assert words in report_text(final(tmp_path, tables(early, late), held))


def test_the_shell_has_the_tables_and_no_verdict(tmp_path):
    context = Context(load_plan(study(tmp_path)).plan, View(None))
    parts = list(steps.parts(context, ["sequential", "claims"]))
    (answer,) = [flat(part.block.text) for part in parts if part.place == "answer"]
    assert "[reaches / is below]" in answer
    (chapter,) = [part.block for part in parts if part.place == "endpoint"]
    assert chapter.blocks[-1].draw().axes
