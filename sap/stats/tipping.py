"""Tipping-point grids: the comparison of two arms under a range of assumptions about missing outcomes."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sap.stats.estimate import NotEstimable
from sap.stats.follow_up import Floats, flags
from sap.stats.imputation import pool
from sap.stats.model_matrix import ModelMatrix
from sap.stats.proportions import check_counts, difference_score
from sap.stats.regression import Design, linear
from sap.stats.student import Alternative, tail_probability

__all__ = ["TippingGrid", "binary_tipping", "continuous_tipping"]


@dataclass(frozen=True, eq=False)
class TippingGrid:
    experimental: Floats  # the assumption along the rows
    control: Floats  # and along the columns
    difference: Floats  # experimental less control
    p: Floats  # against the margin; NaN where there is no test


def binary_tipping(
    experimental: tuple[int, int, int],
    control: tuple[int, int, int],
    *,
    margin: float = 0.0,
    alternative: Alternative = "two-sided",
    most_steps: int = 51,
) -> TippingGrid:
    """Each arm is (events, patients with an outcome, patients without).

    The assumption is how many of those without had the event, from none to all, in at most `most_steps`
    even steps. The test is Miettinen and Nurminen's.
    """
    if not -1 < margin < 1 or most_steps < 2:
        raise ValueError("the margin must lie between -1 and 1, and there must be at least 2 steps")
    assumed, sizes = [], []
    for events, observed, missing in (experimental, control):
        check_counts((events, observed + missing), (events + missing, observed + missing))
        assumed.append(np.unique(np.rint(np.linspace(0, missing, most_steps))))
        sizes.append(observed + missing)
    events1, events0 = experimental[0] + assumed[0][:, None], control[0] + assumed[1]
    z = difference_score(events1, sizes[0], events0, sizes[1], margin)
    p = np.array([[tail_probability(cell, alternative) for cell in row] for row in z])
    if margin == 0:
        p[np.isin(events1 + events0, (0, sum(sizes)))] = np.nan
    return TippingGrid(assumed[0], assumed[1], events1 / sizes[0] - events0 / sizes[1], p)


def continuous_tipping(
    imputed: Sequence[tuple[ArrayLike, ModelMatrix]],
    column: int | str,
    missing: ArrayLike,
    experimental_shifts: ArrayLike,
    control_shifts: ArrayLike,
    *,
    margin: float = 0.0,
    alternative: Alternative = "two-sided",
) -> TippingGrid:
    """Adds each pair of shifts to the imputed outcomes, refits the linear model and pools by Rubin's rules.

    `imputed` has each imputation's outcome and model matrix, in which `column` is 1 in the experimental arm
    and 0 in control. `missing` marks the outcomes that were imputed.
    """
    first, second = np.asarray(experimental_shifts, dtype=float), np.asarray(control_shifts, dtype=float)
    # The fit is linear in the outcome, so three fits an imputation serve the whole grid.
    mixes = np.stack(np.broadcast_arrays(1.0, first[:, None], second), axis=-1)
    estimates, errors, df = [], [], math.inf
    for outcome, matrix in imputed:
        fit = linear(outcome, matrix)
        fit.coefficient(column)  # raises, with the reason, if there is none
        i = matrix.position(column)
        treated, absent = matrix.values[:, i], flags(missing, "missing", fit.n)
        if not np.isin(treated, (0, 1)).all():
            raise ValueError(f"{matrix.names[i]} must be 1 in the experimental arm and 0 in control")
        parts = np.array([np.asarray(outcome, dtype=float), absent * treated, absent * (1 - treated)])
        design = Design.of(parts, matrix)
        x, y, own = design.x[:, fit.fitted], parts.T[design.order], fit.fitted.index(i + 1)
        solver = np.linalg.pinv(x)
        beta = solver @ y
        residual_root = np.asarray(np.linalg.qr(y - x @ beta, mode="r"))
        spread = np.linalg.norm(mixes @ residual_root.T, axis=-1) / math.sqrt(fit.df)
        estimates.append(mixes @ beta[own] / design.scale[i])
        errors.append(spread * np.linalg.norm(solver[own]) / design.scale[i])
        df = min(df, fit.df)
    values, ses = np.stack(estimates, axis=-1), np.stack(errors, axis=-1)
    p = np.full(values.shape[:2], np.nan)
    for cell in np.ndindex(p.shape):
        with suppress(NotEstimable):
            p[cell] = pool(values[cell], ses[cell], df=df).p_against(margin, alternative)
    return TippingGrid(first, second, values.mean(axis=-1), p)
