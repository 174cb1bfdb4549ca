"""Multiple imputation by chained equations, and Rubin's rules."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sap.stats.estimate import NotEstimable
from sap.stats.follow_up import Floats, Integers, flags, from_here_on, merged_times, tally
from sap.stats.student import StudentEstimate, student

__all__ = ["Pooled", "impute", "nelson_aalen", "pool"]

_RIDGE = 1e-6  # lets collinear predictors through
_GRID = 2.0**24  # predictions are matched in these steps per SD, so that round-off breaks no tie


def nelson_aalen(time: ArrayLike, event: ArrayLike) -> Floats:
    """The cumulative hazard at each patient's own time.

    With the event indicator, it is what a covariate of a Cox model is imputed from (White and Royston 2009).
    """
    times = merged_times(time)
    distinct, counts = tally(times, flags(event, "event", len(times)), 2)
    return np.cumsum(counts[:, 1] / from_here_on(counts.sum(axis=1)))[np.searchsorted(distinct, times)]


def impute(
    frame: pd.DataFrame, *, seed: int | Sequence[int], imputations: int = 20, iterations: int = 10
) -> list[pd.DataFrame]:
    """Completed copies of `frame`, each column imputed from all others; include auxiliary columns in it.

    Columns are numeric, boolean or Categorical. Every imputed value is one that was observed. If the index
    identifies the patients, their values do not depend on the order of the rows.
    """
    if imputations < 1 or iterations < 1:
        raise ValueError("imputations and iterations must each be at least 1")
    if not frame.isna().any(axis=None):
        return [frame.copy() for _ in range(imputations)]
    codes = [_codes(str(name), series) for name, series in frame.items()]
    order = np.lexsort((pd.factorize(frame.index, sort=True)[0], *codes))
    variables = []
    blocks: list[Floats] = [np.ones((1, len(frame)))]
    for dtype, values in zip(frame.dtypes, codes, strict=True):
        blocks.append(_predictors(values[order], dtype == "category"))
        stop = sum(map(len, blocks))
        variables.append(_Variable(values[order], dtype == "category", slice(stop - len(blocks[-1]), stop)))
    predictors = np.vstack(blocks)

    completed = []
    for stream in np.random.SeedSequence(seed).spawn(imputations):
        donors = _chain(predictors.copy(), variables, iterations, np.random.default_rng(stream))
        copy = frame.copy()
        for position, rows in donors.items():
            source = np.arange(len(frame))
            source[order[variables[position].missing]] = order[rows]
            copy.isetitem(position, frame.iloc[:, position].array.take(source))
        completed.append(copy)
    return completed


def _codes(name: str, series: pd.Series) -> Floats:
    if series.isna().all():
        raise NotEstimable(f"{name} is missing for every patient, so it cannot be imputed")
    if series.dtype == "category":
        return np.where(series.isna(), np.nan, series.cat.codes)
    if series.dtype.kind not in "biuf":
        raise ValueError(f"{name} must be numeric, boolean or a Categorical to take part in imputation")
    values = series.to_numpy(dtype=float, na_value=np.nan)
    if np.isinf(values).any():
        raise ValueError(f"{name} has infinite values")
    return values


def _predictors(values: Floats, categorical: bool) -> Floats:
    """A variable's standardised columns, as rows. What stands for missing values is replaced before use."""
    observed = ~np.isnan(values)
    rows = values == np.unique(values[observed])[1:, None] if categorical else values[None]
    spread = rows[:, observed].std(axis=1, keepdims=True)
    return (rows - rows[:, observed].mean(axis=1, keepdims=True)) / np.where(spread > 0, spread, 1)


class _Variable:
    def __init__(self, values: Floats, categorical: bool, own: slice) -> None:
        self.values, self.own = values, own  # `own` is its rows of the predictors
        self.missing, self.observed = np.flatnonzero(np.isnan(values)), np.flatnonzero(~np.isnan(values))
        self.levels = np.unique(values[self.observed]) if categorical else None

    def draw_donors(self, predictors: Floats, rng: np.random.Generator) -> Integers:
        """For each missing value, the row to copy it from."""
        weights = np.zeros(len(self.values))
        weights[self.observed] = rng.standard_exponential(len(self.observed))  # the Bayesian bootstrap
        others = np.delete(predictors, self.own, axis=0)
        if self.levels is None:
            return _match(others, predictors[self.own][0], weights, self.observed, self.missing, rng)
        # One yes-or-no question a level, each among those who answered no so far. No order is assumed.
        chosen, waiting = np.empty_like(self.missing), np.arange(len(self.missing))
        for level in self.levels[:-1]:
            at_level = self.values == level
            candidates = np.flatnonzero(self.values >= level)
            chosen[waiting] = _match(others, at_level, weights, candidates, self.missing[waiting], rng)
            waiting = waiting[~at_level[chosen[waiting]]]
            weights[at_level] = 0
        chosen[waiting] = np.argmax(self.values == self.levels[-1])
        return chosen


def _chain(
    predictors: Floats, variables: list[_Variable], iterations: int, rng: np.random.Generator
) -> dict[int, Integers]:
    incomplete = {position: each for position, each in enumerate(variables) if len(each.missing)}
    donors = {}
    # A lone incomplete variable has nothing to converge with. Round 0 draws the starting values.
    for round_ in range(1 + (iterations if len(incomplete) > 1 else 1)):
        for position, variable in incomplete.items():
            if round_:
                donors[position] = variable.draw_donors(predictors, rng)
            else:
                donors[position] = rng.choice(variable.observed, len(variable.missing))
            predictors[variable.own, variable.missing] = predictors[variable.own, donors[position]]
    return donors


def _match(
    x: Floats,
    y: np.ndarray,
    weights: Floats,
    donors: Integers,
    recipients: Integers,
    rng: np.random.Generator,
) -> Integers:
    """Predictive mean matching. The weights govern both the regression and the choice among near donors."""
    weighted = x * weights
    beta = np.linalg.solve(weighted @ x.T + _RIDGE * weights.sum() * np.eye(len(x)), weighted @ y)
    predicted = np.rint(np.clip(beta @ x, -1e3, 1e3) * _GRID).astype(np.int64)
    ascending, donors = np.divmod(np.sort(predicted[donors] * len(y) + donors), len(y))
    cumulative = np.concatenate([[0], np.cumsum(weights[donors])])

    def draw(start: Integers, stop: Integers) -> Integers:
        point = cumulative[start] + rng.random(len(start)) * (cumulative[stop] - cumulative[start])
        return np.clip(np.searchsorted(cumulative, point) - 1, start, stop - 1)

    near = min(max(len(donors) // 20, 3), 10, len(donors))
    start = np.searchsorted(ascending[:-near] + ascending[near:], 2 * predicted[recipients])
    matched = ascending[draw(start, start + near)]
    # All donors with the matched prediction have an equal claim, however many they are.
    return donors[
        draw(np.searchsorted(ascending, matched), np.searchsorted(ascending, matched, side="right"))
    ]


@dataclass(frozen=True)
class Pooled(StudentEstimate):
    missing_information: float = math.nan  # as a fraction


def pool(
    estimates: ArrayLike, standard_errors: ArrayLike, *, df: float = math.inf, level: float = 0.95
) -> Pooled:
    """Rubin's rules with Barnard and Rubin's (1999) degrees of freedom; `df` is that of complete data.

    Pool ratios on the log scale.
    """
    values, variances = (
        np.asarray(estimates, dtype=float),
        np.square(np.asarray(standard_errors, dtype=float)),
    )
    m = values.size
    if m < 2 or values.shape != (m,) or variances.shape != (m,):
        raise ValueError("pooling needs an estimate and a standard error from each of at least 2 imputations")
    if failed := int((~(np.isfinite(values) & np.isfinite(variances) & (variances > 0))).sum()):
        raise NotEstimable(f"there is no estimate in {failed} of {m} imputed data sets")
    between = (1 + 1 / m) * float(values.var(ddof=1))
    total = float(variances.mean()) + between
    share = between / total
    inverse_df = share**2 / (m - 1) + (1 + 2 / (df + 1)) / (df * (1 - share))
    pooled_df = 1 / inverse_df if inverse_df > 1e-15 else math.inf
    estimate = student(float(values.mean()), math.sqrt(total), pooled_df, level)
    return Pooled(**vars(estimate), missing_information=share + (1 - share) * 2 / (pooled_df + 3))
