"""Follow-up times as every time-to-event method sees them: checked, and with near-equal times merged."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating]
Flags = NDArray[np.bool_]
Integers = NDArray[np.intp]

CENSORED, EVENT, COMPETING = 0, 1, 2
ROUND_OFF = math.sqrt(np.finfo(float).eps)


def time_tolerance(distinct: Floats) -> float:
    """Times closer than this differ only by round-off, absolutely or relative to their size."""
    return ROUND_OFF * max(1.0, float(distinct.mean())) if len(distinct) else ROUND_OFF


def merged_times(time: ArrayLike) -> Floats:
    """The times, with each run of near-equal ones replaced by its smallest."""
    values = np.asarray(time, dtype=float)
    if values.ndim != 1 or not (np.isfinite(values) & (values >= 0)).all():
        raise ValueError("times must be one column of finite numbers, none negative or missing")
    distinct = np.unique(values)
    apart = np.diff(distinct) > time_tolerance(distinct)
    if apart.all():
        return values
    kept = distinct[np.append(True, apart)]
    return kept[np.searchsorted(kept, values, side="right") - 1]


def _column(values: ArrayLike, name: str, n: int) -> np.ndarray:
    column = np.asarray(values)
    if column.shape != (n,):
        raise ValueError(f"{name} must have one value for each of the {n} times, not shape {column.shape}")
    return column


def flags(values: ArrayLike, name: str, n: int) -> Flags:
    """Only booleans pass, so that a status code cannot be mistaken for an event indicator."""
    column = _column(values, name, n)
    if n and column.dtype != bool:
        raise ValueError(f"{name} must be boolean, not {column.dtype}: compare it with its code first")
    return column.astype(bool, copy=False)


def statuses(values: ArrayLike, n: int) -> Integers:
    column = _column(values, "status", n)
    if not np.isin(column, (CENSORED, EVENT, COMPETING)).all():
        raise ValueError("status must be 0 (censored), 1 (event) or 2 (competing event)")
    return column.astype(np.intp)


def label_codes(labels: ArrayLike | None, name: str, n: int) -> tuple[Integers, list[object]]:
    """Each row's position among the sorted labels, and those labels. None is a single unnamed one."""
    if labels is None:
        return np.zeros(n, dtype=np.intp), [None]
    import pandas as pd

    codes, distinct = pd.factorize(_column(labels, name, n), sort=True)
    if (codes < 0).any():
        raise ValueError(f"{name} is missing for {(codes < 0).sum()} of {n} patients")
    return codes, distinct.tolist()


def rows_by_code(codes: Integers) -> list[Integers]:
    order = np.argsort(codes, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)


def tally(time: Floats, kind: Integers | Flags, kinds: int) -> tuple[Floats, Floats]:
    """The distinct times, and how many rows of each kind end at each: shape (times, kinds)."""
    distinct, position = np.unique(time, return_inverse=True)
    counts = np.bincount(position * kinds + kind, minlength=len(distinct) * kinds)
    return distinct, counts.reshape(-1, kinds).astype(float)


def from_here_on(values: Floats) -> Floats:
    """The sum of each row and all later ones: of those leaving, it is the number at risk."""
    return np.cumsum(values[::-1], axis=0)[::-1]


def just_before(steps: Floats, start: float) -> Floats:
    """The left limits of a step function that begins at `start`."""
    return np.concatenate([np.full((1, *steps.shape[1:]), start), steps[:-1]])


def ratio(numerator: ArrayLike, denominator: ArrayLike) -> Floats:
    """The quotient, and zero where the denominator is: an empty risk set contributes nothing."""
    top, bottom = np.broadcast_arrays(np.asarray(numerator, dtype=float), np.asarray(denominator))
    return np.divide(top, bottom, out=np.zeros(top.shape), where=bottom != 0)
