import math

import numpy as np
import pandas as pd
import pytest

from sap.stats.estimate import NotEstimable
from sap.stats.imputation import impute, nelson_aalen, pool
from tests.sap.stats.live_r import ask_r

ESTIMATES = [1, 1.4, 0.8, 1.2, 1.6]


def test_pooling_uses_t_quantiles():
    result = pool(ESTIMATES, [0.3] * 5)  # R's mice
    assert (result.value, result.se**2, result.df) == pytest.approx((1.2, 0.21, 12.25))
    assert (result.lower, result.upper) == pytest.approx((0.2037978, 2.1962022))


@pytest.mark.needs_r
def test_pooling_agrees_with_mice_in_small_samples(tmp_path):
    rng = np.random.default_rng(0)
    d = pd.DataFrame(
        {"x": np.tile(rng.normal(size=12), 5), "y": rng.normal(size=60), "m": np.repeat(range(5), 12)}
    )
    r = ask_r(
        tmp_path,
        d,
        """fits <- lapply(split(d, d$m), function(d) lm(y ~ x, d)); pooled <- mice::pool(unname(fits))
        c(as.list(summary(pooled, conf.int = TRUE, conf.level = 0.9)[2, ]), fmi = pooled$pooled$fmi[2],
          list(each = sapply(fits, function(fit) coef(summary(fit))[2, 1:2])))""",
    )
    result = pool(*r["each"], df=10, level=0.9)
    obtained = [result.value, result.se, result.df, result.p, result.lower, result.missing_information]
    assert obtained == pytest.approx(
        [r[name] for name in ("estimate", "std.error", "df", "p.value", "5 %", "fmi")]
    )


def test_identical_estimates_pool_to_themselves_and_a_failed_one_is_not_skipped():
    result = pool([2.0] * 3, [0.5] * 3)
    assert (result.value, result.se, result.df, result.missing_information) == (2, 0.5, math.inf, 0)
    with pytest.raises(NotEstimable, match="1 of 3"):
        pool([2, math.nan, 1], [0.5] * 3)


def test_nelson_aalen_is_read_at_each_patients_own_time():
    hazard = nelson_aalen([5, 2, 9, 2, 1], [True, False, False, True, False])
    assert hazard == pytest.approx([1 / 4 + 1 / 2, 1 / 4, 1 / 4 + 1 / 2, 1 / 4, 0])


def synthetic(n, seed=0):
    """The complete data, and the same with gaps that depend on age (missing at random)."""
    rng = np.random.default_rng(seed)
    age = rng.normal(size=n)
    kind = (rng.gumbel(size=(n, 3)) + np.outer(age, [0, 1.5, -1.5])).argmax(axis=1)
    full = pd.DataFrame({"age": age, "score": age + 0.8 * (kind == 2) + rng.normal(size=n)})
    full["kind"] = pd.Categorical.from_codes(kind, ["z", "a", "m", "unused"])
    full["flag"] = pd.array(age + rng.logistic(size=n) > 0, dtype="boolean")
    full["nodes"] = pd.array(rng.poisson(np.exp(age / 2)), dtype="Int64")
    gaps = rng.random(full.shape) < np.where(age > 0, 0.5, 0.1)[:, None]
    gaps[:, 0] = False
    return full, full.mask(gaps)


def test_only_the_gaps_change_and_they_get_observed_values_of_the_same_type():
    _, d = synthetic(200)
    for completed in impute(d, seed=1, imputations=2):
        assert completed.notna().all(axis=None)
        pd.testing.assert_frame_equal(completed.mask(d.isna()), d)
        assert all(completed[name].isin(d[name].dropna()).all() for name in d)


def test_the_seed_and_not_the_order_of_rows_decides():
    d = synthetic(200)[1][["kind", "flag", "nodes"]]
    first, second = impute(d, seed=1, imputations=2)
    assert impute(d.sample(frac=1, random_state=0), seed=1, imputations=1)[0].sort_index().equals(first)
    assert not first.equals(second)
    assert not impute(d, seed=2, imputations=1)[0].equals(first)


def test_it_removes_the_bias_of_complete_cases():
    def statistics(d):
        both = d[["score", "flag", "nodes"]].astype(float).assign(a=(d.kind == "a").where(d.kind.notna()))
        return np.append(both.astype(float).mean(), d.score[d.kind == "m"].mean())

    full, d = synthetic(6000)
    imputed = np.mean([statistics(each) for each in impute(d, seed=1, imputations=5)], axis=0)
    assert (np.abs(imputed - statistics(full)) < np.abs(statistics(d) - statistics(full)) / 3).all()


def test_imputation_is_proper_even_when_all_predictions_tie():
    # With nothing to predict from, the pooled variance of a mean must be that of the observed values alone.
    values = np.random.default_rng(0).normal(size=400)
    d = pd.DataFrame({"y": np.where(np.arange(400) < 160, values, np.nan), "constant": 1})
    completed = np.array([each.y for each in impute(d, seed=1, imputations=400)])
    result = pool(completed.mean(axis=1), completed.std(axis=1, ddof=1) / 20)
    assert result.se == pytest.approx(d.y.sem(), rel=0.07)  # 3 Monte Carlo SE; a plain hot deck is 20% short


def test_sparse_columns_are_imputed_and_hopeless_ones_refused():
    d = pd.DataFrame({"x": [1, None, None], "kind": pd.Categorical([None, "a", "a"]), "age": [1, 2, 3]})
    assert impute(d, seed=0)[0][["x", "kind"]].to_numpy().tolist() == [[1, "a"]] * 3
    with pytest.raises(NotEstimable, match="x is missing for every patient"):
        impute(d.assign(x=math.nan), seed=0)
    with pytest.raises(ValueError, match="name must be numeric"):
        impute(d.assign(name="text"), seed=0)
