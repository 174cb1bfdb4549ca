import numpy as np
import pandas as pd
import pytest

from sap.stats.cox import cox
from sap.stats.cox_residuals import predicted_survival
from sap.stats.estimate import NotEstimable
from sap.stats.model_matrix import model_matrix
from sap.stats.nomogram import nomogram
from tests.sap.stats.live_r import ask_r

TERMS = ["age", "nodes", "grade", "treated"]


@pytest.fixture
def d():
    """Synthetic patients, whose risk is lowest in middle age."""
    rng = np.random.default_rng(0)
    d = pd.DataFrame({"age": rng.choice(np.arange(30, 81, 5), 400), "nodes": rng.integers(0, 11, 400)})
    d["grade"] = pd.Categorical(rng.choice(list("xyz"), 400))
    d["treated"], d["site"] = rng.random(400) < 0.5, rng.choice(["p", "q"], 400)
    hazard = np.exp(((d.age - 55) / 20) ** 2 + 0.1 * d.nodes + 0.5 * (d.grade == "y") - 0.4 * d.treated)
    ends = rng.exponential(40 / hazard), rng.uniform(0, 25, 400)
    return d.assign(time=np.ceil(np.minimum(*ends)), event=ends[0] <= ends[1])


def fitted(d, terms=TERMS, **options):
    return cox(d.time, d.event, model_matrix(d[terms], splines={"age": [35, 50, 60, 75]}), **options)


@pytest.mark.needs_r
def test_points_and_risks_are_those_of_rms(d, tmp_path):
    r = ask_r(
        tmp_path,
        d.astype({"event": int, "treated": int}),
        """library(rms); ranges <- datadist(d); options(datadist = "ranges")
        fit <- cph(Surv(time, event) ~ rcs(age, c(35, 50, 60, 75)) + nodes + grade + treated, d,
                   surv = TRUE, eps = 1e-10)
        survival <- Survival(fit)
        drawn <- nomogram(fit, age = seq(30, 80, 5), nodes = 0:10, fun = function(lp) 1 - survival(5, lp),
                          fun.at = c(0.2, 0.3, 0.5), funlabel = "risk")
        c(lapply(drawn[1:4], function(axis) unname(axis$points)), list(risk = drawn$risk$x))""",
    )
    result = nomogram(fitted(d), d, 5)
    for axis in result.terms:
        assert axis.points == pytest.approx(r[axis.term], abs=1e-5)
    places = dict(zip(result.risk_axes[0].risks, result.risk_axes[0].total_points, strict=True))
    # rms interpolates the inverse of the risk function.
    assert [places[risk] for risk in (0.2, 0.3, 0.5)] == pytest.approx(r["risk"], abs=0.01)


def test_adding_up_a_patients_points_gives_the_models_risk_in_each_stratum(d):
    fit = fitted(d, strata=d.site)
    result = nomogram(fit, d, 5)
    totals = sum(
        d[axis.term].map(dict(zip(axis.values, axis.points, strict=True))).astype(float)
        for axis in result.terms
    )
    assert result.total_ticks[0] <= totals.min() < totals.max() <= result.total_ticks[-1]
    assert [axis.stratum for axis in result.risk_axes] == ["p", "q"]
    for axis in result.risk_axes:
        here = d.site == axis.stratum
        np.testing.assert_allclose(
            result.risk(totals[here], axis.stratum), 1 - predicted_survival(fit, 5)[here]
        )
        np.testing.assert_allclose(result.risk(axis.total_points, axis.stratum), axis.risks)


def test_a_spline_that_turns_back_has_two_branches(d):
    age, nodes, *_ = nomogram(fitted(d), d, 5).terms
    falling, rising = (np.diff(age.points[branch]) for branch in age.branches)
    assert falling.max() < 0 < rising.min()
    assert len(falling) + len(rising) == len(age.values) - 1
    assert len(nodes.branches) == 1


def test_a_dropped_term_has_no_axis_but_a_note(d):
    d["dose"] = 100
    result = nomogram(fitted(d, [*TERMS, "dose"]), d, 5, ticks={"nodes": [10, 0, 3]})
    assert [axis.term for axis in result.terms] == TERMS
    assert result.terms[1].values == (0, 3, 10)
    assert "dose" in result.notes[0]


def test_what_cannot_be_drawn_says_why(d):
    for horizon, reason in [(99, "beyond the last follow-up"), (0.5, "no events by")]:
        with pytest.raises(NotEstimable, match=reason):
            nomogram(fitted(d), d, horizon)
    with pytest.raises(NotEstimable, match="no finite hazard ratio"):
        nomogram(fitted(d.assign(event=d.event & d.treated)), d, 5)
