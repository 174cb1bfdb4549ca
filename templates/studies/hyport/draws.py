"""Random draws and column types that the simulator shares. Time is in days from the trial's start."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

YEAR = 365.25
FIRST_DAY = np.datetime64("2010-01-04", "ns")
NO_YES = ("No", "Yes")


def draw_codes(rng: np.random.Generator, shares: Sequence[float], size: int) -> np.ndarray:
    limits = np.cumsum(shares)
    return np.searchsorted(limits / limits[-1], rng.random(size), side="right")


def draw_words(rng: np.random.Generator, shares: Mapping[str, float], where: np.ndarray) -> pd.Categorical:
    """A word for each true element of `where`, and a blank for the others."""
    return words(draw_codes(rng, list(shares.values()), len(where)), list(shares), where)


def words(codes: np.ndarray, levels: Sequence[str], where: Any = True) -> pd.Categorical:
    codes = np.where(where, codes.astype(np.int8), -1)
    return pd.Categorical.from_codes(codes, dtype=_category(tuple(levels)), validate=False)


@cache
def _category(levels: tuple[str, ...]) -> pd.CategoricalDtype:
    return pd.CategoricalDtype(levels)  # building these took half the time of a trial


def whole(values: np.ndarray, where: Any = True) -> pd.arrays.IntegerArray:
    """Whole numbers that may be blank."""
    blank = ~np.broadcast_to(where, values.shape)
    return pd.arrays.IntegerArray(np.where(blank, 0, values).astype(np.int64), blank)


def dates(days: np.ndarray, where: Any = True) -> np.ndarray:
    offsets = np.where(where, days, 0).astype("timedelta64[D]")
    return np.where(where, FIRST_DAY + offsets, np.datetime64("NaT"))


def in_order(table: pd.DataFrame, date: str) -> pd.DataFrame:
    return table.sort_values(["subject_id", date], kind="stable", ignore_index=True)
