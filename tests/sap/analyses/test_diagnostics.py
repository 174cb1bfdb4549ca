import numpy as np
import pytest

import sap
from sap import steps
from sap.analyses import imputed_covariates
from sap.analyses.checked_model import thinned
from sap.analyses.recorder import Recorder
from sap.plan.load import load_plan
from sap.results import Key
from tests.sap.analyses.diagnosed_trial import EVERYTHING, column, patients, plan, run
from tests.sap.stats.live_r import ask_r
from tests.studies import SUBJECTS_ONLY, analysis_data, problems_of, report_text, row, value


@pytest.mark.needs_r
def test_residuals_and_splines_are_those_of_r(tmp_path):
    d, out = patients(200), Recorder()
    path = plan(tmp_path, d.sample(frac=1, random_state=0), "linearity: true", "strata: site")
    steps.analyse(analysis_data(path), out, ["diagnostics"])
    r = ask_r(
        tmp_path,
        d,
        """library(survival); rcs <- function(x) Hmisc::rcspline.eval(x, nk = 3, inclx = TRUE)
        fit <- coxph(Surv(time, status) ~ arm + age + marker + score + grade + strata(site), d)
        curved <- update(fit, . ~ . - age + rcs(age)); bent <- update(fit, . ~ . - marker + rcs(marker))
        last <- function(fit) tail(coef(fit)^2 / diag(vcov(fit)), 1)
        zph <- cox.zph(fit, "log"); knots <- attr(rcs(d$age), "knots")
        ends <- Hmisc::rcspline.eval(c(max(d$age), median(d$age)), knots = knots, inclx = TRUE)
        contrast <- ends[1, ] - ends[2, ]; own <- grep("age", names(coef(curved)))
        list(deviance = residuals(fit, "deviance"), dfbeta = residuals(fit, "dfbeta")[, 1],
             se = sqrt(vcov(fit)[1, 1]), martingale = residuals(fit)[order(d$age)],
             schoenfeld = zph$y[order(zph$x), "marker"], log_time = sort(zph$x), knots = knots,
             chisq = c(last(curved), last(bent)), hr = exp(coef(curved)[[1]]),
             oldest = sum(contrast * coef(curved)[own]),
             oldest_se = sqrt(drop(contrast %*% vcov(curved)[own, own] %*% contrast)))""",
    )
    rows, series = out.at(endpoint="death", population="itt", arm="B"), out.results().series

    def points(analysis, name, variable=""):
        return series[Key(analysis, "death", "itt", "B", variable, statistic=name)]

    def close(expected):
        return pytest.approx(expected, rel=1e-5, abs=1e-7)

    residuals = rows.at(analysis="residuals")
    assert list(points("residuals", "deviance").y) == close(r["deviance"])
    assert list(points("residuals", "dfbeta").y) == close(r["dfbeta"])
    assert residuals.value("deviance_mean") == close(np.mean(r["deviance"]))
    assert residuals.value("deviance_sd") == close(np.std(r["deviance"], ddof=1))
    assert residuals.value("dfbetas_largest") == close(np.abs(r["dfbeta"]).max() / r["se"])
    assert list(points("schoenfeld_adjusted", "points", "marker").x) == close(r["log_time"])
    assert list(points("schoenfeld_adjusted", "points", "marker").y) == close(r["schoenfeld"])
    assert sorted(points("linearity", "points", "age").y) == close(sorted(r["martingale"]))
    tests = [rows.at(analysis="linearity", variable=name) for name in ("age", "marker")]
    assert [test.value("chisq") for test in tests] == close(r["chisq"])
    assert [test.value("nonlinear") for test in tests] == [1, 0]
    assert [tests[0].at(level=level).value("knot") for level in "123"] == close(r["knots"])
    assert rows.at(analysis="cox_splines").value("hr") == close(r["hr"])
    oldest = points("cox_splines", "shape", "age").iloc[-1]
    assert [oldest.y, oldest.upper] == close([r["oldest"], r["oldest"] + 1.959964 * r["oldest_se"]])


def test_the_listed_model_stays_linear_and_a_coarse_covariate_says_why_it_has_no_test(tmp_path):
    checked, plain = (run(tmp_path, patients(), keys) for keys in ("linearity: true", "residuals: false"))
    assert value(checked, "cox_adjusted", "hr") == value(plain, "cox_adjusted", "hr")
    assert value(checked, "cox_splines", "parameters") == value(plain, "cox_adjusted", "parameters") + 1
    assert "3 distinct values" in row(checked, "linearity", "p", variable="score").note
    assert "Linearity fails at the 5% level for age; score could not be tested" in report_text(checked)


@pytest.mark.parametrize(
    ("crossing", "settings", "step", "words"),
    [
        (False, "{weibull_fit: {B: poor}}", 1, "so the Cox model stands"),
        (
            True,
            "{weibull_fit: {B: adequate}}",
            2,
            "adequate, so the effect is described by a Weibull time ratio",
        ),
        (
            True,
            "{weibull_fit: {B: poor}}",
            3,
            "poor, so the effect is described by a difference in restricted",
        ),
        (True, "true", np.nan, "awaits a statistician's judgement, so both are given"),
        (True, "{alpha: 1e-100}", 1, "so the Cox model stands"),
    ],
)
def test_the_path_follows_the_test_and_the_recorded_judgement(tmp_path, crossing, settings, step, words):
    output = run(tmp_path, patients(crossing=crossing), f"fallback: {settings}", "margin: 1.3", adjust="")
    assert value(output, "fallback", "step") == pytest.approx(step, nan_ok=True)
    assert words in report_text(output)
    assert any("weibull_fit" in warning for warning in output.warnings) == np.isnan(step)
    assert value(output, "cox", "non_inferior") == (value(output, "cox", "upper") < 1.3)


def test_without_a_weibull_model_the_path_goes_on_to_restricted_means(tmp_path):
    d = patients(crossing=True)
    d.loc[0, ["time", "status"]] = 0
    output = run(tmp_path, d, "fallback: true", adjust="")
    assert value(output, "fallback", "step") == 3
    assert "The Weibull model cannot be fitted" in report_text(output)


@pytest.mark.needs_r
def test_imputed_fits_are_pooled_as_by_mice_with_the_outcome_among_the_predictors(tmp_path, monkeypatch):
    d, seen, impute = patients(), [], imputed_covariates.impute
    d.loc[::4, "marker"], d.loc[::9, "grade"], d.loc[::25, "site"] = np.nan, None, None
    monkeypatch.setattr(
        imputed_covariates, "impute", lambda *a, **k: [seen.append(each) or each for each in impute(*a, **k)]
    )
    output = run(tmp_path, d, "imputation: {imputations: 6}", "strata: site")
    stacked = d.loc[np.tile(d.index, 6)].assign(copy=np.repeat(range(6), len(d)))
    for name in ("marker", "grade", "site"):
        stacked[name] = np.concatenate([each[name].to_numpy() for each in seen])
    r = ask_r(
        tmp_path,
        stacked,
        """library(survival)
        fits <- lapply(split(d, d$copy), function(one)
            coxph(Surv(time, status) ~ arm + age + marker + score + grade + strata(site), one))
        pooled <- mice::pool.scalar(sapply(fits, function(fit) coef(fit)[[1]]),
            sapply(fits, function(fit) vcov(fit)[1, 1]), n = fits[[1]]$nevent, k = 6)
        first <- d[d$copy == 0, ]; curve <- survfit(Surv(time, status) ~ 1, first)
        with(pooled, list(log_hr = qbar, se = sqrt(t), df = df, missing_information = fmi,
            upper = exp(qbar + qt(0.975, df) * sqrt(t)),
            hazard = curve$cumhaz[match(first$time, curve$time)]))""",
    )
    assert list(seen[0].iloc[:, -1]) == pytest.approx(r.pop("hazard"))
    assert list(seen[0].iloc[:, -2]) == list(d.status == 1)
    assert {name: value(output, "cox_imputed", name) for name in r} == pytest.approx(r, rel=1e-5)
    assert value(output, "cox_imputed", "incomplete") == d.isna().any(axis=1).sum()
    assert value(output, "cox_imputed", "missing", variable="marker") == 75


def test_results_depend_on_the_seed_but_not_on_row_order_or_cores(tmp_path, monkeypatch):
    d, keys = patients(150), "imputation: {imputations: 6}, validation: {resamples: 60}, nomogram: true"
    d.loc[::4, "marker"] = np.nan
    monkeypatch.setattr(imputed_covariates, "WORTH_THREADS", 0)
    monkeypatch.setattr("joblib.cpu_count", lambda: 1)
    first = run(tmp_path, d, keys)
    monkeypatch.setattr("joblib.cpu_count", lambda: 3)
    assert run(tmp_path, d.sample(frac=1, random_state=1), keys).results.equals(first.results)
    other = run(tmp_path, d, keys, top=f"{SUBJECTS_ONLY}seed: 1")
    assert value(other, "cox_imputed", "hr") != value(first, "cox_imputed", "hr")
    assert not column(other, "validation", "optimism").equals(column(first, "validation", "optimism"))


def test_thinning_keeps_outliers():
    x, y = np.random.default_rng(0).normal(size=(2, 50_000))
    y[[5, 77]], y[9] = (12, -9), np.nan
    kept = thinned(x, y, 250)
    assert 100 < len(kept) <= 250
    assert {5, 77, 9} & set(kept) == {5, 77}


@pytest.mark.parametrize(
    ("keys", "adjust", "words"),
    [
        ("validation: {resamples: 20001}", "age", "less than or equal to 20000"),
        ("imputation: {imputations: 1001}", "age", "less than or equal to 1000"),
        ("validation: {resample: 100}", "age", "Did you mean 'resamples'"),
        ("validation: 500", "age", "must be true, false or a mapping"),
        ("validation: null", "age", "must be true, false or a mapping"),
        ("nomogram: true", "", "needs an adjusted model"),
        ("fallback: {weibull_fit: {A: poor}}", "", "not a declared experimental arm"),
        ("fallback: {weibull_fit: {B: good}}", "", "must be one of adequate, poor"),
    ],
)
def test_faulty_settings_are_refused_with_the_plan(tmp_path, keys, adjust, words):
    (problem,) = problems_of(load_plan, plan(tmp_path, patients(4), keys, adjust=adjust))
    assert words in str(problem)


def test_the_horizons_must_be_in_the_plan(tmp_path):
    path = plan(tmp_path, patients(4))
    text = path.read_text(encoding="utf-8").replace("landmarks:", "#").replace("rmst_horizon:", "#")
    path.write_text(text, encoding="utf-8")
    problems = " ".join(map(str, problems_of(load_plan, path)))
    assert "Add `horizon`" in problems
    assert "`rmst_horizon`" in problems


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda d: d.assign(status=0), "There is no nomogram. Not estimable: there are no events"),
        (lambda d: d.assign(status=d.status * (d.arm == "A")), "It has no results. Not estimable"),
        (lambda d: d.assign(status=d.status * (d.grade != "mid")), "grade=mid has no finite hazard ratio"),
        (lambda d: d.assign(marker=np.nan), "marker is missing for every patient"),
        (lambda d: d.assign(time=d.time / 10), "no patient is followed to the horizon"),
        (lambda d: d.assign(score=1), "score is the same for every patient"),
        (lambda d: d.assign(time=d.time.where(d.index > 9, 0)), "an event occurs at time zero"),
        (lambda d: d.head(8), "Not estimable"),
    ],
)
def test_what_the_data_cannot_give_says_why_and_is_still_drawn(tmp_path, change, words):
    output = run(tmp_path, change(patients(120)))
    assert words.lower() in report_text(output).lower()
    assert "schoenfeld-death-b" in output.figures


def test_each_arm_has_its_own_checks_even_if_empty_and_a_shell_has_them_all(tmp_path):
    three = SUBJECTS_ONLY.replace("experimental: B", "experimental: [B, C]")
    d = patients(120)
    d.loc[:5, ["arm", "site"]] = "C", None
    path = plan(tmp_path, d, EVERYTHING, "strata: site", top=three)
    output, shells = sap.run(path), sap.shells(path)
    assert "no patients" in row(output, "validation", "failed", arm="C").note
    assert value(output, "validation", "n", arm="B") == 114
    assert {"nomogram-death-b", "calibration-death-b"} <= set(output.figures) <= set(shells.figures)
    assert "nomogram-death-c" in shells.figures
    assert not any(claim in report_text(shells) for claim in ("stands.", "Linearity fails", "Chosen"))
