import pickle

import numpy as np
import pandas as pd
import pytest

from sap.stats.bootstrap import CoxBootstrap
from sap.stats.cox import cox
from sap.stats.estimate import NotEstimable
from sap.stats.model_matrix import model_matrix
from tests.sap.stats.live_r import ask_r

KNOTS = [40, 50, 58, 70]


def synthetic(n=240, seed=1, steps=1):
    """Times are whole numbers, `steps` to a year, so that they tie."""
    rng = np.random.default_rng(seed)
    d = pd.DataFrame({"age": rng.normal(55, 10, n).round()})
    for name, levels in {"arm": "ab", "grade": "xyz", "site": "pqr"}.items():
        d[name] = pd.Categorical(rng.choice(list(levels), n))
    ends = rng.exponential(10 / np.exp(0.03 * (d.age - 55) + 0.5 * (d.arm == "b"))), rng.uniform(0, 25, n)
    return d.assign(time=np.ceil(np.minimum(*ends) * steps), event=ends[0] <= ends[1])


def columns(d):
    return model_matrix(d[["age", "arm", "grade"]], splines={"age": KNOTS})


def validate(d, count=30, **options):
    bootstrap = CoxBootstrap(d.time, d.event, columns(d).values, **options)
    return bootstrap.combine([bootstrap.chunk(np.random.default_rng(0), count)])


def r_vector(values):
    return f"c({', '.join(map(str, values))})"


@pytest.mark.needs_r
@pytest.mark.parametrize(("ties", "stratified"), [("efron", True), ("breslow", False)])
def test_every_resample_equals_a_plain_loop_of_coxph_and_survfit(tmp_path, ties, stratified):
    d = synthetic()
    d["site"] = d.site if stratified else "p"
    bootstrap = CoxBootstrap(
        d.time, d.event, columns(d).values, strata=d.site, ties=ties, horizon=5, groups=4
    )
    x = pd.DataFrame(columns(d).values).add_prefix("x")
    r = ask_r(
        tmp_path,
        x.assign(time=d.time, event=d.event.astype(int), site=d.site),
        f"""library(survival); set.seed(1)
        rows <- t(replicate(6, sample(nrow(d), replace = TRUE)))
        optimism <- t(apply(rows, 1, function(i) {{
          fit <- coxph(Surv(time, event) ~ {" + ".join(x)} + strata(site), d[i, ], ties = "{ties}",
                       model = TRUE)
          lp <- drop(as.matrix(d[names(coef(fit))]) %*% coef(fit))
          steps <- subset(basehaz(fit, centered = FALSE), time <= 5)
          hazard <- if (nlevels(d$site) > 1) tapply(steps$hazard, steps$strata, max) else max(steps$hazard)
          d <- cbind(d, lp = round(lp, 10), s = exp(-c(hazard)[d$site] * exp(lp)))
          judge <- function(d) c(
            concordance(Surv(time, event) ~ lp + strata(site), d, reverse = TRUE)$concordance,
            coef(coxph(Surv(time, event) ~ lp + strata(site), d, ties = "{ties}")),
            sapply(split(d, cut(d$s, {r_vector([0, *bootstrap._calibration.cuts, 1])})), function(g) {{
              if (nrow(g)) c(summary(survfit(Surv(time, event) ~ 1, g), 5)$surv, NA)[1] - mean(g$s) else NA
            }}))
          unname(judge(d[i, ]) - judge(d))
        }}))
        list(rows = rows - 1, optimism = optimism)""",
    )
    np.testing.assert_allclose(bootstrap.chunk_of(r["rows"]), np.array(r["optimism"], float), atol=1e-7)


@pytest.mark.needs_r
def test_agrees_with_rms_on_identical_resamples(tmp_path):
    d = synthetic(steps=100_000)
    d["age"] += np.linspace(0, 0.9, len(d))
    bootstrap = CoxBootstrap(d.time, d.event, columns(d).values, horizon=500_000, groups=4)
    r = ask_r(
        tmp_path,
        d.astype({"event": int}),
        f"""library(rms); u <- 500000
        # rms stops its refits early, which moves the fourth decimal. Let them converge.
        refit <- coxphFit; formals(cph)$eps <- 1e-10
        assignInNamespace("coxphFit", function(..., eps, iter.max) refit(..., eps = 1e-10), "rms")
        assignInNamespace("cph", cph, "rms")
        fit <- cph(Surv(time, event) ~ rcs(age, {r_vector(KNOTS)}) + arm + grade, d,
                   x = TRUE, y = TRUE, surv = TRUE, time.inc = u, eps = 1e-10)
        set.seed(1); indices <- validate(fit, B = 10)[, "index.corrected"]
        cuts <- {r_vector([0, *bootstrap._calibration.cuts, 1])}
        set.seed(1); curve <- calibrate(fit, cmethod = "KM", u = u, cuts = cuts, B = 10)
        set.seed(1); rows <- t(replicate(10, sample(nrow(d), replace = TRUE)))
        c(as.list(indices), as.data.frame(unclass(curve)[, ]), list(rows = rows - 1))""",
    )
    result = bootstrap.combine([bootstrap.chunk_of(r["rows"])])
    assert [group.predicted for group in result.calibration] == pytest.approx(r["mean.predicted"])
    assert [group.observed.value for group in result.calibration] == pytest.approx(r["KM"])
    assert result.c_index.corrected == pytest.approx(0.5 + r["Dxy"] / 2)
    assert result.slope.corrected == pytest.approx(r["Slope"])
    assert [group.corrected for group in result.calibration] == pytest.approx(r["KM.corrected"])


def test_apparent_c_index_is_that_of_the_cox_fit():
    d = synthetic()
    expected = cox(d.time, d.event, columns(d), strata=d.site).concordance()
    assert validate(d, 2, strata=d.site).c_index.apparent == pytest.approx(expected, abs=1e-12)


def test_no_digit_depends_on_the_order_of_rows():
    d = synthetic()
    shuffled = d.sample(frac=1, random_state=0)
    assert repr(validate(d, strata=d.site, horizon=5)) == repr(
        validate(shuffled, strata=shuffled.site, horizon=5)
    )


def test_units_of_the_covariates_do_not_matter_and_it_pickles():
    d = synthetic()
    x = columns(d).values
    plain, rescaled = (
        CoxBootstrap(d.time, d.event, each, horizon=5) for each in (x, 1e7 + x * np.logspace(0, 8, 6))
    )
    chunks = [
        each.chunk(np.random.default_rng(0), 15) for each in (plain, pickle.loads(pickle.dumps(rescaled)))
    ]
    np.testing.assert_allclose(*chunks, atol=1e-6)


def test_resamples_without_a_finite_fit_are_counted_and_left_out():
    d = synthetic()
    with_event, without = d.index[d.event & (d.time < 5)][0], d.index[~d.event & (d.time > 9)][0]
    x = np.column_stack([d.age, d.index.isin([with_event, without])])
    bootstrap = CoxBootstrap(d.time, d.event, x)
    everyone = d.index.to_numpy()
    no_event = np.where(everyone == with_event, without, everyone)
    no_category = np.where(x[:, 1], np.argmin(x[:, 1]), everyone)
    no_events_at_all = np.resize(everyone[~d.event], len(d))
    result = bootstrap.combine([bootstrap.chunk_of([no_event, everyone, no_category, no_events_at_all])])
    assert (result.resamples, result.failed, result.c_index.resamples) == (4, 3, 1)
    assert "3 of 4 resamples" in result.notes[0]
    assert (result.c_index.optimism, result.slope.corrected) == pytest.approx((0, 1), abs=1e-9)
    unfitted = bootstrap.combine([bootstrap.chunk_of([no_event])])
    assert unfitted.c_index.apparent == result.c_index.apparent
    assert np.isnan(unfitted.c_index.corrected)


@pytest.mark.parametrize(("horizon", "reason"), [(99, "followed to the horizon"), (0.5, "no events by")])
def test_an_unusable_horizon_loses_only_the_calibration_curve(horizon, reason):
    result = validate(synthetic(), horizon=horizon)
    assert result.calibration == ()
    assert reason in result.notes[0]
    assert result.c_index == validate(synthetic()).c_index


def test_equal_predictions_stay_in_one_group():
    d = synthetic()
    bootstrap = CoxBootstrap(d.time, d.event, (d[["arm"]] == "b"), horizon=5, groups=10)
    curve = bootstrap.combine([bootstrap.chunk(np.random.default_rng(0), 5)]).calibration
    assert [group.patients for group in curve] == [(d.arm == "b").sum(), (d.arm == "a").sum()]


def test_a_model_that_cannot_be_fitted_says_why():
    d = synthetic()
    for x, reason in [
        ([d.age, 2 * d.age], "collinear"),
        ([d.age, 0 * d.age], "same for all"),
        ([d.event], "infinite"),
    ]:
        with pytest.raises(NotEstimable, match=reason):
            CoxBootstrap(d.time, d.event, np.column_stack(x))
    with pytest.raises(NotEstimable, match="no events"):
        CoxBootstrap(d.time, d.event & False, d[["age"]])
    with pytest.raises(ValueError, match="boolean"):
        CoxBootstrap(d.time, d.event * 2, d[["age"]])
